#include "reports/graphics/pages.hpp"

#include <QPainter>
#include <QPainterPath>
#include <QPdfWriter>
#include <QTextLayout>
#include <algorithm>

#include <utility>
#include "reports/graphics/fonts.hpp"
#include "reports/graphics/pdf_text.hpp"
#include "station/core/text.hpp"

namespace calstation::report {

namespace {

constexpr double foot_height = 36;
constexpr double leading = 1.3;

QFont font_of(const QString& text, const Text& style) {
    return font_for(text, style.size, style.bold);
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

QString Pages::shown(const std::string& text) const {
    return with_codes_for_missing(without_controls(text), without_font_);
}

double Pages::width_of(const Text& text) const {
    const auto whole = shown(text.text);
    return QFontMetricsF(font_of(whole, text), &writer_).horizontalAdvance(whole) + 2 * padding + 2;
}

std::vector<Pages::Line> Pages::wrap(const Box& box) const {
    std::vector<Line> lines;
    QTextOption option;
    option.setWrapMode(QTextOption::WrapAtWordBoundaryOrAnywhere);
    for (const auto& each : box.texts) {
        for (const auto& paragraph :
             each.text.empty() ? std::vector<std::string>() : split(each.text, '\n')) {
            const auto whole = shown(paragraph);
            const auto font = font_of(whole, each);
            const auto direction = whole.isRightToLeft() ? Qt::RightToLeft : Qt::LeftToRight;
            QTextLayout layout(whole, font, &writer_);
            layout.setTextOption(option);
            layout.beginLayout();
            for (auto line = layout.createLine(); line.isValid(); line = layout.createLine()) {
                line.setLineWidth(box.width - 2 * padding);
                // A name stays beside its caption. A paragraph that is wrapped keeps to its own side.
                const bool is_wrapped = line.textLength() < whole.size();
                lines.push_back({whole.mid(line.textStart(), line.textLength()).trimmed(),
                                 {"", each.size, each.bold, each.colour},
                                 font,
                                 direction,
                                 box.to_the_right || (is_wrapped && direction == Qt::RightToLeft)});
            }
            layout.endLayout();
        }
    }
    return lines;
}

void Pages::draw(QPainter& painter, const QPointF& start, const Line& line) const {
    painter.setFont(line.font);
    painter.setPen(line.style.colour);
    if (line.direction == Qt::LeftToRight && is_in_simple_scripts(line.text))
        return painter.drawText(start, line.text);
    QTextLayout layout(line.text, line.font, &writer_);
    QTextOption option(Qt::AlignLeft | Qt::AlignAbsolute);
    option.setTextDirection(line.direction);
    option.setWrapMode(QTextOption::NoWrap);
    layout.setTextOption(option);
    layout.beginLayout();
    auto only = layout.createLine();
    only.setLineWidth(width_);
    layout.endLayout();
    draw_line(painter, {line.text, only.glyphRuns(), start - QPointF(0, only.ascent())});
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
                    line->is_to_the_right
                        ? band.boxes[i].width - band.boxes[i].inset - 2 * padding -
                              QFontMetricsF(line->font, &writer_).horizontalAdvance(line->text)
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
            [this, placed, look = band.look, area = QRectF(0, 0, width_, bottom)](QPainter& painter) {
                decorate(painter, look, area);
                for (const auto& [point, line] : placed) draw(painter, point, line);
            });
        if (more) turn();
    }
}

void Pages::print(const std::string& running, const std::string& mark) {
    QPainter painter(&writer_);
    QPainterPath outline;  // not text, which would get into what is copied from the page
    outline.addText(0, 0, font_of("", {"", 130, true}), QString::fromStdString(mark));
    const Text foot_style{"", 12, false, QColor(0x52606D)};
    const auto whole = shown(running);
    const auto font = font_of(whole, foot_style);
    const Line foot_line{QFontMetricsF(font, &writer_).elidedText(whole, Qt::ElideRight, width_ - 150),
                         foot_style, font};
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
        painter.setFont(font_of("", foot_style));
        const double baseline = foot.top() + QFontMetricsF(painter.font(), &writer_).ascent();
        draw(painter, {foot.left(), baseline}, foot_line);
        painter.setFont(font_of("", foot_style));
        painter.drawText(foot, Qt::AlignRight, QString("Page %1 of %2").arg(page + 1).arg(pages_.size()));
    }
}

}  // namespace calstation::report
