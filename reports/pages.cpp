#include "reports/pages.hpp"

#include <QPainter>
#include <QPainterPath>
#include <QPdfWriter>
#include <QTextLayout>
#include <algorithm>

#include <utility>
#include "station/core/text.hpp"

namespace calstation::report {

namespace {

constexpr double foot_height = 36;
constexpr double leading = 1.3;

QFont font_of(const Text& text) {
    QFont font("DejaVu Sans");
    font.setPixelSize(text.size);
    font.setBold(text.bold);
    font.setLetterSpacing(QFont::AbsoluteSpacing,
                          1.0 / 64);  // no ligatures, or a digest with "ff" could not be copied
    font.setHintingPreference(QFont::PreferNoHinting);
    return font;
}

void decorate(QPainter& painter, Band::Look look, const QRectF& area) {
    if (look == Band::shaded) painter.fillRect(area, QColor(0xEEF1F4));
    if (look == Band::ruled) {
        painter.setPen(QPen(QColor(0xD5DAE0), 0.6));
    } else {
        painter.setPen(QPen(QColor(0x1F2933), look == Band::framed ? 2.5 : 1));
    }
    if (look == Band::framed) painter.drawRect(area);
    // Within the band, or the shading of the next would cover it.
    const auto ruled = area.adjusted(0, 0, 0, -1);
    if (look == Band::ruled || look == Band::heading)
        painter.drawLine(ruled.bottomLeft(), ruled.bottomRight());
}

}  // namespace

Pages::Pages(QPdfWriter& writer)
    : writer_(writer), width_(writer.width()), height_(writer.height() - foot_height) {}

double Pages::width_of(const Text& text) const {
    return QFontMetricsF(font_of(text), &writer_)
               .horizontalAdvance(QString::fromStdString(printable(text.text))) +
           2 * padding + 2;
}

std::vector<Pages::Line> Pages::wrap(const Box& box) const {
    std::vector<Line> lines;
    QTextOption option;
    option.setWrapMode(QTextOption::WrapAtWordBoundaryOrAnywhere);
    for (const auto& each : box.texts) {
        for (const auto& paragraph :
             each.text.empty() ? std::vector<std::string>() : split(each.text, '\n')) {
            const auto whole = QString::fromStdString(printable(paragraph));
            QTextLayout layout(whole, font_of(each), &writer_);
            layout.setTextOption(option);
            layout.beginLayout();
            for (auto line = layout.createLine(); line.isValid(); line = layout.createLine()) {
                line.setLineWidth(box.width - 2 * padding);
                lines.push_back({whole.mid(line.textStart(), line.textLength()).trimmed(),
                                 {"", each.size, each.bold, each.colour}});
            }
            layout.endLayout();
        }
    }
    return lines;
}

void Pages::turn() {
    pages_.emplace_back();
    y_ = 0;
    auto heading = std::exchange(heading_, {});
    for (const auto& band : heading) add(band);
    if (y_ < height_ / 2) heading_ = std::move(heading);
}

void Pages::need(double height) {
    if (y_ > 0 && y_ + height > height_) turn();
}

void Pages::add(double height, const std::function<void(QPainter&)>& paint) {
    need(height);
    pages_.back().emplace_back(std::exchange(y_, y_ + height), paint);
}

void Pages::add(const Band& band) {
    const double edge = band.look == Band::framed ? 10 : 3;
    std::vector<std::vector<Line>> rest;
    double tallest = 0;
    for (const auto& box : band.boxes) {
        double height = 2 * edge;
        for (const auto& line : rest.emplace_back(wrap(box))) height += leading * line.style.size;
        tallest = std::max(tallest, height);
    }
    need(std::min(tallest, height_ / 2));
    for (bool more = true; more;) {
        more = false;
        std::vector<std::pair<QPointF, Line>> placed;
        double bottom = 0;
        double x = 0;
        for (std::size_t i = 0; i < rest.size(); x += band.boxes[i++].width) {
            double y = edge;
            auto line = rest[i].begin();
            for (; line != rest[i].end() && y_ + y + leading * line->style.size + edge <= height_ + 0.01;
                 ++line) {
                const double indent =
                    band.boxes[i].to_the_right
                        ? band.boxes[i].width - band.boxes[i].inset - 2 * padding -
                              QFontMetricsF(font_of(line->style), &writer_).horizontalAdvance(line->text)
                        : 0;
                placed.emplace_back(QPointF(x + padding + indent, y + line->style.size), *line);
                y += leading * line->style.size;
            }
            rest[i].erase(rest[i].begin(), line);
            more = more || !rest[i].empty();
            bottom = std::max(bottom, y + edge);
        }
        pages_.back().emplace_back(
            std::exchange(y_, y_ + bottom),
            [placed, look = band.look, area = QRectF(0, 0, width_, bottom)](QPainter& painter) {
                decorate(painter, look, area);
                for (const auto& [point, line] : placed) {
                    painter.setFont(font_of(line.style));
                    painter.setPen(line.style.colour);
                    painter.drawText(point, line.text);
                }
            });
        if (more) turn();
    }
}

void Pages::print(const std::string& running, const std::string& mark) {
    QPainter painter(&writer_);
    QPainterPath outline;  // not text, which would get into what is copied from the page
    outline.addText(0, 0, font_of({"", 130, true}), QString::fromStdString(mark));
    for (std::size_t page = 0; page < pages_.size(); ++page) {
        if (page > 0) writer_.newPage();
        painter.fillPath(QTransform()
                             .translate(width_ / 2, height_ / 2)
                             .rotate(-45)
                             .map(outline.translated(-outline.boundingRect().center())),
                         QColor(0xF0F0F0));
        for (const auto& [y, paint] : pages_[page]) {
            painter.save();
            painter.translate(0, y);
            paint(painter);
            painter.restore();
        }
        const QRectF foot(padding, height_ + 14, width_ - 2 * padding, foot_height - 14);
        painter.setFont(font_of({"", 12}));
        painter.setPen(QColor(0x52606D));
        painter.drawText(foot, Qt::AlignLeft,
                         painter.fontMetrics().elidedText(QString::fromStdString(printable(running)),
                                                          Qt::ElideRight, static_cast<int>(width_) - 150));
        painter.drawText(foot, Qt::AlignRight, QString("Page %1 of %2").arg(page + 1).arg(pages_.size()));
    }
}

}  // namespace calstation::report
