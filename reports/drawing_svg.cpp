// Writes a drawing as SVG. It uses no ids, so that any number can stand on one page.

#include <fmt/format.h>

#include <cmath>

#include "reports/drawing.hpp"
#include "reports/html.hpp"
#include "station/core/unicode_text.hpp"

namespace calstation::report {
namespace {

long in_tenths(double pixels) {
    return std::lround(10 * pixels);
}

void append_tenths(std::string& data, long tenths) {
    if (tenths < 0) data += '-';
    data += std::to_string(std::abs(tenths) / 10);
    if (tenths % 10 == 0) return;
    data += '.';
    data += static_cast<char>('0' + std::abs(tenths) % 10);
}

void append_command(std::string& data, char command, long x, long y) {
    data += command;
    append_tenths(data, x);
    if (y >= 0) data += ' ';
    append_tenths(data, y);
}

/// From each spot to the next, which is shorter than their places. They are rounded first, so no error adds
/// up.
std::string steps_along(const Path& path) {
    std::string data;
    for (std::size_t i = 1; i < path.size(); ++i) {
        append_command(data, 'l', in_tenths(path[i].x) - in_tenths(path[i - 1].x),
                       in_tenths(path[i].y) - in_tenths(path[i - 1].y));
    }
    return data;
}

std::string path_data(const std::vector<Path>& paths) {
    std::string data;
    for (const auto& path : paths) {
        if (path.empty()) continue;
        append_command(data, 'M', in_tenths(path[0].x), in_tenths(path[0].y));
        data += steps_along(path);
    }
    return data;
}

/// The same figure at each spot. It begins at `start` from the spot.
std::string repeated_figure(const Path& spots, Spot start, const std::string& figure) {
    std::string data;
    for (const auto& spot : spots) {
        append_command(data, 'M', in_tenths(spot.x + start.x), in_tenths(spot.y + start.y));
        data += figure;
    }
    return data;
}

std::string opacity_attribute(double opacity) {
    return opacity < 1 ? fmt::format(R"( opacity="{}")", opacity) : "";
}

std::string svg_element(const Lines& lines) {
    if (lines.paths.empty()) return "";
    const auto& stroke = lines.stroke;
    return fmt::format(
        R"(<path fill="none" stroke="#{:06x}" stroke-width="{}"{}{} d="{}"/>)", stroke.colour, stroke.width,
        stroke.dash > 0 ? fmt::format(R"( stroke-dasharray="{} {}")", stroke.dash, stroke.gap) : "",
        opacity_attribute(stroke.opacity), path_data(lines.paths));
}

std::string svg_element(const Areas& areas) {
    if (areas.paths.empty()) return "";
    return fmt::format(R"(<path fill="#{:06x}"{} d="{}"/>)", areas.colour, opacity_attribute(areas.opacity),
                       path_data(areas.paths));
}

std::string svg_element(const Symbols& symbols) {
    if (symbols.spots.empty()) return "";
    const double radius = symbols.radius;
    const auto outline = outline_of(symbols.shape, radius);
    if (outline.empty() && !symbols.is_hollow) {
        // A line of no length with round ends is the shortest way to write a dot.
        return fmt::format(R"(<path stroke="#{:06x}" stroke-width="{:.1f}" stroke-linecap="round" d="{}"/>)",
                           symbols.colour, 2 * radius, repeated_figure(symbols.spots, {}, "h0"));
    }
    const auto data = outline.empty()
                          ? repeated_figure(symbols.spots, {0, -radius},
                                            fmt::format("a{0:.1f} {0:.1f} 0 1 0 .1 0z", radius))
                          : repeated_figure(symbols.spots, outline[0], steps_along(outline) + "z");
    return fmt::format(R"(<path {}="#{:06x}" d="{}"/>)",
                       symbols.is_hollow ? R"(fill="none" stroke-width="1.2" stroke)" : "fill",
                       symbols.colour, data);
}

std::string svg_element(const Lettered& lettered) {
    const auto& [colour, anchor, is_bold] = lettered.lettering;
    const bool is_leftwards = begins_leftward(lettered.text);
    std::string attributes;
    if (anchor == Lettering::Anchor::middle) {
        attributes = R"( text-anchor="middle")";
    } else if ((anchor == Lettering::Anchor::right) != is_leftwards) {
        attributes = R"( text-anchor="end")";
    }
    if (is_leftwards) attributes += R"( direction="rtl")";
    if (is_bold) attributes += R"( font-weight="700")";
    return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" fill="#{:06x}"{}>{}</text>)", lettered.spot.x,
                       lettered.spot.y + letter_baseline, colour, attributes, escaped(lettered.text));
}

}  // namespace

std::string svg_of(const Drawing& drawing) {
    auto svg = fmt::format(R"(<svg viewBox="0 0 {:.0f} {:.0f}" font-family="DejaVu Sans,Verdana,sans-serif" )"
                           R"(font-size="{}" stroke-linejoin="round">)",
                           drawing.width, std::ceil(drawing.height), letter_size);
    for (const auto& item : drawing.items)
        svg += std::visit([](const auto& each) { return svg_element(each); }, item);
    return svg + "</svg>";
}

}  // namespace calstation::report
