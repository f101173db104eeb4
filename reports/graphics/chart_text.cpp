#include "reports/chart_text.hpp"

#include <QFontMetricsF>
#include <QTextBoundaryFinder>
#include <algorithm>
#include <array>

#include "reports/graphics/fonts.hpp"
#include "station/core/text.hpp"

namespace calstation::report {
namespace {

using AsciiWidths = std::array<double, 128>;

AsciiWidths measured_ascii(bool is_bold) {
    const QFontMetricsF metrics(font_for("", letter_size, is_bold));
    AsciiWidths widths{};
    for (std::size_t code = ' '; code < widths.size(); ++code)
        widths[code] = metrics.horizontalAdvance(QChar(static_cast<char16_t>(code)));
    return widths;
}

/// The places after which a line may end, in order. The last is the end of the text.
std::vector<qsizetype> boundaries_in(const QString& text, QTextBoundaryFinder::BoundaryType type) {
    std::vector<qsizetype> places;
    QTextBoundaryFinder finder(type, text);
    for (auto place = finder.toNextBoundary(); place > 0; place = finder.toNextBoundary())
        places.push_back(place);
    return places;
}

/// The last of `places` after `start` that `fits`, or else `start`.
template <typename Fits>
qsizetype last_that_fits(const std::vector<qsizetype>& places, qsizetype start, Fits fits) {
    // No line is this long, and measuring all of a huge word again for each of its lines would be slow.
    constexpr qsizetype longest_line = 1000;
    const auto first = std::ranges::upper_bound(places, start);
    const auto end =
        std::partition_point(first, std::ranges::upper_bound(places, start + longest_line), fits);
    return end == first ? start : *(end - 1);
}

double measure_line(const std::string& line, bool is_bold) {
    if (!is_ascii(line)) {
        const auto text = QString::fromStdString(line);
        return QFontMetricsF(font_for(text, letter_size, is_bold)).horizontalAdvance(text);
    }
    // Nearly all text is ASCII, and shaping it would take most of a chart's time.
    static const std::array widths = {measured_ascii(false), measured_ascii(true)};
    double width = 0;
    for (const char letter : line) width += widths[is_bold ? 1 : 0][static_cast<unsigned char>(letter)];
    return width;
}

Wrapped wrap_text(const std::string& text, double room, bool is_bold) {
    const auto whole = without_controls(text).trimmed();
    if (whole.isEmpty()) return {};
    const auto part = [&](qsizetype start, qsizetype end) {
        return whole.mid(start, end - start).trimmed().toStdString();
    };
    if (const double width = measure_line(whole.toStdString(), is_bold); width <= room)
        return {{whole.toStdString()}, width, is_bold};

    const auto words = boundaries_in(whole, QTextBoundaryFinder::Line);
    const auto letters = boundaries_in(whole, QTextBoundaryFinder::Grapheme);
    std::vector<qsizetype> joints;  // as in supply_rail.ripple
    for (const auto place : letters) {
        if (whole[place - 1] == '_' || whole[place - 1] == '.') joints.push_back(place);
    }
    Wrapped result{.is_bold = is_bold};
    for (qsizetype start = 0; start < whole.size();) {
        const auto fits = [&](qsizetype end) { return measure_line(part(start, end), is_bold) <= room; };
        auto end = last_that_fits(words, start, fits);
        if (end == start) end = last_that_fits(joints, start, fits);
        if (end == start) end = last_that_fits(letters, start, fits);
        if (end == start) end = *std::ranges::upper_bound(letters, start);
        if (auto line = part(start, end); !line.empty()) {
            result.width = std::max(result.width, measure_line(line, is_bold));
            result.lines.push_back(std::move(line));
        }
        start = end;
    }
    return result;
}

const ModuleBody width_in_font_body(width_in_font, measure_line);
const ModuleBody wrapped_in_font_body(wrapped_in_font, wrap_text);

}  // namespace
}  // namespace calstation::report
