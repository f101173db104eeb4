#include "reports/graphics/pages.hpp"

#include <QPainter>
#include <QPainterPath>
#include <QPdfWriter>
#include <QTextLayout>
#include <algorithm>
#include <cmath>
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

/// Qt's text keeps to a grid of 1/64 pixel.
double on_text_grid(double place) {
    return std::trunc(place * 64) / 64;
}

}  // namespace

Pages::Pages(QPdfWriter& writer)
    : writer_(writer), width_(writer.width()), height_(writer.height() - foot_height), shapes_(writer) {}

QString Pages::shown(const std::string& text) const {
    return with_codes_for_missing(without_controls(text), without_font_);
}

double Pages::width_of(const Text& text) const {
    if (text.text.empty()) return 2 * padding + 2;
    if (const auto* shape = shapes_.find(text.text, text.size, text.bold))
        return shape->width + 2 * padding + 2;
    const auto whole = shown(text.text);
    return QFontMetricsF(font_of(whole, text), &writer_).horizontalAdvance(whole) + 2 * padding + 2;
}

double Pages::width_of(const Line& line) const {
    if (const auto* plain = std::get_if<PlainLine>(&line.letters)) return plain->shape->width;
    const auto& shaped = std::get<ShapedText>(line.letters);
    return QFontMetricsF(shaped.font, &writer_).horizontalAdvance(shaped.text);
}

Pages::Line Pages::line_of(const ShapedText& shaped, const Text& style) const {
    // A paragraph with Urdu in it has another font, even in its lines of digits.
    if (shaped.direction == Qt::LeftToRight && shaped.font.families().front() == plain_family) {
        auto text = shaped.text.toStdString();
        if (const auto* shape = shapes_.find(text, style.size, style.bold))
            return {PlainLine{shape, std::move(text)}, style.size, style.colour.rgb()};
    }
    return {shaped, style.size, style.colour.rgb()};
}

void Pages::wrap(const std::string& paragraph, const Text& style, const Box& box,
                 std::vector<Line>& lines) const {
    const double room = box.width - 2 * padding;
    // Qt counts what the last letter overhangs, so a line that only just fits is left to it.
    const auto* shape = shapes_.find(paragraph, style.size, style.bold);
    if (shape != nullptr && shape->is_trimmed && shape->width + style.size / 8.0 <= room) {
        lines.push_back({PlainLine{shape, paragraph}, style.size, style.colour.rgb(), box.to_the_right});
        return;
    }
    QTextOption option;
    option.setWrapMode(QTextOption::WrapAtWordBoundaryOrAnywhere);
    const auto whole = shown(paragraph);
    const auto font = font_of(whole, style);
    const auto direction = whole.isRightToLeft() ? Qt::RightToLeft : Qt::LeftToRight;
    QTextLayout layout(whole, font, &writer_);
    layout.setTextOption(option);
    layout.beginLayout();
    for (auto line = layout.createLine(); line.isValid(); line = layout.createLine()) {
        line.setLineWidth(room);
        // A name stays beside its caption. A paragraph that is wrapped keeps to its own side.
        const bool is_wrapped = line.textLength() < whole.size();
        lines.push_back(
            line_of({whole.mid(line.textStart(), line.textLength()).trimmed(), font, direction}, style));
        lines.back().is_to_the_right = box.to_the_right || (is_wrapped && direction == Qt::RightToLeft);
    }
    layout.endLayout();
}

void Pages::wrap(const Box& box, std::vector<Line>& lines) const {
    for (const auto& each : box.texts) {
        if (each.text.find('\n') != std::string::npos) {
            for (const auto& paragraph : split(each.text, '\n')) wrap(paragraph, each, box, lines);
        } else if (!each.text.empty()) {
            wrap(each.text, each, box, lines);
        }
    }
}

void Pages::place(std::size_t page, double top, const QPointF& start, const Line& line) {
    if (const auto* plain = std::get_if<PlainLine>(&line.letters))
        return content_.add(
            page, PlacedText{*plain, on_text_grid(start.x()), top + on_text_grid(start.y()), line.colour});
    content_.add(page, PlacedPicture{top, [this, start, line](QPainter& painter) {
                                         painter.setPen(QColor(line.colour));
                                         draw(painter, start, std::get<ShapedText>(line.letters));
                                     }});
}

void Pages::decorate(Band::Look look, double height) {
    const auto add_outline = [&](PlacedOutline::Kind kind, const QRectF& area, QRgb colour,
                                 double thickness) {
        content_.add(content_.last_page(), PlacedOutline{kind, area, colour, thickness});
    };
    const QRectF whole(0, y_, width_, height);
    // Within the band, or the shading of the next would cover it.
    const QRectF rule(0, y_ + height - 1, width_, 0);
    switch (look) {
        case Band::plain: return;
        case Band::ruled: return add_outline(PlacedOutline::line, rule, 0xD5DAE0, 0.6);
        case Band::shaded: return add_outline(PlacedOutline::area, whole, 0xEEF1F4, 0);
        case Band::heading: return add_outline(PlacedOutline::line, rule, 0x1F2933, 1);
        case Band::framed: return add_outline(PlacedOutline::frame, whole, 0x1F2933, 2.5);
    }
}

void Pages::draw(QPainter& painter, const QPointF& start, const ShapedText& shaped) const {
    painter.setFont(shaped.font);
    if (shaped.direction == Qt::LeftToRight && is_in_simple_scripts(shaped.text))
        return painter.drawText(start, shaped.text);
    QTextLayout layout(shaped.text, shaped.font, &writer_);
    QTextOption option(Qt::AlignLeft | Qt::AlignAbsolute);
    option.setTextDirection(shaped.direction);
    option.setWrapMode(QTextOption::NoWrap);
    layout.setTextOption(option);
    layout.beginLayout();
    auto only = layout.createLine();
    only.setLineWidth(width_);
    layout.endLayout();
    draw_line(painter, {shaped.text, only.glyphRuns(), start - QPointF(0, only.ascent())});
}

void Pages::turn() {
    content_.begin_page();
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
    content_.add(content_.last_page(), PlacedPicture{std::exchange(y_, y_ + height), paint});
}

void Pages::add(const Band& band) {
    /// The lines of a box that are still to be placed, and those of them that go on this page.
    struct Rest {
        std::size_t first;
        std::size_t fitting_end;
        std::size_t end;
    };
    const double edge = band.look == Band::framed ? 10 : 3;
    std::vector<Line> lines;
    std::vector<Rest> rests;
    lines.reserve(2 * band.boxes.size());
    rests.reserve(band.boxes.size());
    double tallest = 0;
    for (const auto& box : band.boxes) {
        const auto first = lines.size();
        wrap(box, lines);
        rests.push_back({first, first, lines.size()});
        double height = 2 * edge;
        for (auto each = first; each < lines.size(); ++each) height += leading * lines[each].size;
        tallest = std::max(tallest, height);
    }
    need(std::min(tallest, height_ / 2));
    while (true) {
        double bottom = 0;
        for (auto& [first, fitting_end, end] : rests) {
            double y = edge;
            for (; fitting_end < end && y_ + y + leading * lines[fitting_end].size + edge <= height_ + 0.01;
                 ++fitting_end)
                y += leading * lines[fitting_end].size;
            bottom = std::max(bottom, y + edge);
        }
        decorate(band.look, bottom);
        double x = 0;
        for (std::size_t i = 0; i < rests.size(); x += band.boxes[i++].width) {
            const auto& box = band.boxes[i];
            for (double y = edge; rests[i].first < rests[i].fitting_end; ++rests[i].first) {
                const auto& line = lines[rests[i].first];
                const double indent =
                    line.is_to_the_right ? box.width - box.inset - 2 * padding - width_of(line) : 0;
                place(content_.last_page(), y_, {x + padding + indent, y + line.size}, line);
                y += leading * line.size;
            }
        }
        y_ += bottom;
        if (std::ranges::all_of(rests, [](const Rest& rest) { return rest.first == rest.end; })) return;
        turn();
    }
}

void Pages::print(const std::string& running, const std::string& mark) {
    QPainterPath outline;  // not text, which would get into what is copied from the page
    outline.addText(0, 0, font_of("", {"", 130, true}), QString::fromStdString(mark));
    content_.set_mark(QTransform()
                          .translate(width_ / 2, height_ / 2)
                          .rotate(-45)
                          .map(outline.translated(-outline.boundingRect().center())),
                      0xF0F0F0);
    const Text style{"", 12, false, QColor(0x52606D)};
    const auto whole = shown(running);
    const auto font = font_of(whole, style);
    const auto foot =
        line_of({QFontMetricsF(font, &writer_).elidedText(whole, Qt::ElideRight, width_ - 150), font}, style);
    const auto usual_font = font_of("", style);
    const double baseline = height_ + 14 + QFontMetricsF(usual_font, &writer_).ascent();
    const auto count = content_.last_page() + 1;
    for (std::size_t page = 0; page < count; ++page) {
        const auto number = line_of({QString("Page %1 of %2").arg(page + 1).arg(count), usual_font}, style);
        place(page, 0, {padding, baseline}, foot);
        place(page, 0, {width_ - padding - width_of(number), baseline}, number);
    }
    content_.print(writer_, shapes_);
}

}  // namespace calstation::report
