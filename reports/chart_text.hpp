#pragma once

// Measures and wraps the texts of a chart. Any thread may, once `start_graphics` has been called.

#include <string>
#include <vector>

#include "reports/drawing.hpp"
#include "station/core/modules.hpp"

namespace calstation::report {

/// Of one line at `letter_size`.
inline ModuleFunction<double(const std::string& line, bool is_bold)> width_in_font{"graphics"};
inline double text_width(const std::string& line, bool is_bold = false) {
    return width_in_font(line, is_bold);
}

/// A text that is broken into lines.
struct Wrapped {
    std::vector<std::string> lines;
    double width = 0;  ///< of the widest
    bool is_bold = false;

    double height() const { return letter_line * static_cast<double>(lines.size()); }
};

/// Breaks between words, and within one only if it is wider than `room`. Nothing is left out, and control
/// characters are spelled out.
inline ModuleFunction<Wrapped(const std::string& text, double room, bool is_bold)> wrapped_in_font{
    "graphics"};
inline Wrapped wrapped(const std::string& text, double room, bool is_bold = false) {
    return wrapped_in_font(text, room, is_bold);
}

/// Adds its lines from `spot` down.
inline void add_text(Drawing& drawing, const Wrapped& text, Spot spot, Colour colour,
                     Lettering::Anchor anchor = Lettering::Anchor::left) {
    for (const auto& line : text.lines) {
        drawing.items.emplace_back(Lettered{line, spot, {colour, anchor, text.is_bold}});
        spot.y += letter_line;
    }
}

}  // namespace calstation::report
