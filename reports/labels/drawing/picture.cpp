#include "reports/labels/drawing/picture.hpp"

#include <QFontMetricsF>
#include <QPainter>
#include <QPainterPath>
#include <QRawFont>
#include <QTextLayout>
#include <algorithm>
#include <cmath>

#include "reports/graphics/fonts.hpp"
#include "station/core/error.hpp"

namespace calstation::label {
namespace {

constexpr double bar_height = 6;           // mm
constexpr double gap_beside_symbol = 0.5;  // mm, besides any quiet zone
constexpr qsizetype most_letters_in_a_line = 2000;

using ShapedLines = std::vector<report::ShapedLine>;

QRectF ink_of(const QList<QGlyphRun>& runs) {
    QRectF ink;
    for (const auto& run : runs) {
        const auto glyphs = run.glyphIndexes();
        const auto places = run.positions();
        for (qsizetype i = 0; i < glyphs.size(); ++i)
            ink |= run.rawFont().boundingRect(glyphs[i]).translated(places[i]);
    }
    return ink;
}

/// The largest size up to `wanted` at which the line needs no wrapping. If there is none, `wanted`.
int unwrapped_size(const FilledLine& line, int wanted, int least, int width) {
    for (int size = wanted; size >= least; --size) {
        if (QFontMetricsF(report::font_for(line.text, size, line.bold)).horizontalAdvance(line.text) <=
            width - 1)
            return size;
    }
    return wanted;
}

/// Sets the line from `top` down, wrapped to the area, and returns where the next begins.
double set_line(const FilledLine& line, int size, const QRect& area, double top, ShapedLines& text) {
    QTextLayout layout(line.text, report::font_for(line.text, size, line.bold));
    QTextOption option(Qt::AlignLeft | Qt::AlignAbsolute);
    option.setWrapMode(QTextOption::WrapAtWordBoundaryOrAnywhere);
    option.setUseDesignMetrics(true);
    layout.setTextOption(option);
    layout.setCacheEnabled(true);
    layout.beginLayout();
    for (auto row = layout.createLine(); row.isValid(); row = layout.createLine())
        row.setLineWidth(area.width());
    layout.endLayout();
    for (int i = 0; i < layout.lineCount(); ++i) {
        const auto row = layout.lineAt(i);
        if (row.naturalTextWidth() > area.width()) return HUGE_VAL;  // one letter is wider than the area
        // Fonts for other scripts ask for far more room than their letters take, so the ink decides.
        const auto runs = row.glyphRuns();
        const auto ink = ink_of(runs).translated(0, -row.ascent());
        const double baseline = std::ceil(top + std::max(0.86 * size, ink.isNull() ? 0 : 1 - ink.top()));
        text.push_back({line.text.mid(row.textStart(), row.textLength()).trimmed(), runs,
                        QPointF(area.left(), baseline - row.ascent())});
        top = baseline + std::max(0.26 * size, ink.isNull() ? 0 : ink.bottom());
    }
    return top;
}

/// Shrinks all lines together until they fit, and centres them between top and bottom.
std::optional<ShapedLines> fit_text(const Layout& layout, const std::vector<FilledLine>& lines,
                                    const QRect& area) {
    if (lines.empty()) return ShapedLines();
    const int least = layout.dots(least_text_size);
    if (area.width() < least) return {};
    for (double scale = 1;; scale *= 0.95) {
        ShapedLines text;
        double height = 0;
        bool can_shrink = false;
        for (const auto& line : lines) {
            const int wanted = std::max(least, layout.dots(line.size * scale));
            can_shrink = can_shrink || wanted > least;
            if (height > area.height()) continue;
            height = set_line(line, unwrapped_size(line, wanted, least, area.width()), area, height, text);
        }
        if (height <= area.height()) {
            for (auto& each : text) each.origin.ry() += area.top() + std::floor((area.height() - height) / 2);
            return text;
        }
        if (!can_shrink) return {};
    }
}

/// With its quiet zone.
QSize size_of(const Layout& layout, const Symbol& symbol, int module) {
    const int width = symbol.full_width() * module;
    return {width, symbol.is_linear() ? layout.dots(bar_height) : width};
}

/// `area` includes the quiet zone.
std::vector<QRect> modules_in(const QRect& area, const Symbol& symbol, int module) {
    const int height = symbol.is_linear() ? area.height() : module;
    int top = area.top() + (symbol.is_linear() ? 0 : symbol.quiet_zone * module);
    std::vector<QRect> dark;
    for (const auto& row : symbol.rows) {
        int left = area.left() + symbol.quiet_zone * module;
        bool follows_dark = false;
        for (const bool is_dark : row) {
            if (is_dark && follows_dark) dark.back().adjust(0, 0, module, 0);
            if (is_dark && !follows_dark) dark.emplace_back(left, top, module, height);
            follows_dark = is_dark;
            left += module;
        }
        top += height;
    }
    return dark;
}

/// The largest module to try. Beside text, a square symbol takes a third of the width if it can.
int preferred_module(const Layout& layout, const Symbol& symbol, const QRect& inner, bool has_text) {
    const int room = symbol.is_linear() ? inner.width() : std::min(inner.width(), inner.height());
    const int largest = room / symbol.full_width();
    if (!has_text) return largest;
    const int share = symbol.is_linear() ? layout.dots(0.38) : inner.width() / 3 / symbol.full_width();
    return std::min(largest, std::clamp(share, least_module_dots(layout), layout.dots(0.75)));
}

void require_room(const Layout& layout, const Symbol& symbol, const QRect& inner, int module) {
    const auto size = size_of(layout, symbol, module);
    if (size.width() <= inner.width() && size.height() <= inner.height()) return;
    const auto with_margins = [&](int dots) {
        return std::ceil(layout.millimetres(dots + 2 * inner.left() - 0.49));  // a size is rounded to dots
    };
    fail(
        Cause::input,
        "the {} alone needs a label of {} × {} mm, with its quiet zone and {} dots for each module, and this "
        "one is {} × {} mm; use a larger label{}",
        symbol.name, with_margins(size.width()), with_margins(size.height()), module, layout.width,
        layout.height,
        symbol.is_linear() ? R"(, shorter content, or symbology = "datamatrix")" : " or shorter content");
}

/// Bars go below the text, and a square symbol to the right of it.
std::optional<Picture> arrange_with(const Layout& layout, const std::vector<FilledLine>& lines,
                                    const Symbol& symbol, const QRect& inner, int module) {
    const auto size = size_of(layout, symbol, module);
    const auto spare = inner.size() - size;
    QRect place(inner.topLeft() + QPoint(spare.width() / 2, spare.height() / 2), size);
    auto area = inner;
    if (!lines.empty() && symbol.is_linear()) {
        place.moveBottom(inner.bottom());
        area.setHeight(spare.height() - layout.dots(gap_beside_symbol));
    } else if (!lines.empty()) {
        place.moveRight(inner.right());
        area.setWidth(spare.width() - layout.dots(gap_beside_symbol));
    }
    auto text = fit_text(layout, lines, area);
    if (!text) return {};
    return Picture{std::move(*text), modules_in(place, symbol, module)};
}

}  // namespace

void Picture::paint(QPainter& painter) const {
    for (const auto& each : text) report::draw_line(painter, each);
    // As one path, or a viewer that smooths edges would show seams between the rows.
    QPainterPath dark;
    for (const auto& each : modules) dark.addRect(each);
    painter.fillPath(dark, Qt::black);
}

std::optional<Picture> arrange(const Layout& layout, const std::vector<FilledLine>& lines,
                               const std::optional<Symbol>& symbol) {
    const auto is_endless = [](const FilledLine& line) { return line.text.size() > most_letters_in_a_line; };
    if (std::ranges::any_of(lines, is_endless)) return {};
    const int margin = layout.dots(layout.margin);
    const QRect inner(margin, margin, layout.dots(layout.width) - 2 * margin,
                      layout.dots(layout.height) - 2 * margin);
    if (!symbol) {
        auto text = fit_text(layout, lines, inner);
        if (!text) return {};
        return Picture{std::move(*text), {}};
    }
    const int least = layout.module ? layout.dots(*layout.module) : least_module_dots(layout);
    require_room(layout, *symbol, inner, least);
    const int most = layout.module ? least : preferred_module(layout, *symbol, inner, !lines.empty());
    for (int module = most; module >= least; --module) {
        if (auto picture = arrange_with(layout, lines, *symbol, inner, module)) return picture;
    }
    return {};
}

}  // namespace calstation::label
