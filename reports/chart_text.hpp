#pragma once

// Measures and wraps the texts of a chart. Any thread may, once `start_graphics` has been called.

#include <string>
#include <vector>

#include "reports/drawing.hpp"

namespace calstation::report {

/// Of one line at `letter_size`.
double text_width(const std::string& line, bool is_bold = false);

/// A text that is broken into lines.
struct Wrapped {
    std::vector<std::string> lines;
    double width = 0;  ///< of the widest
    bool is_bold = false;

    double height() const { return letter_line * static_cast<double>(lines.size()); }
};

/// Breaks between words, and within one only if it is wider than `room`. Nothing is left out, and control
/// characters are spelled out.
Wrapped wrapped(const std::string& text, double room, bool is_bold = false);

/// Adds its lines from `spot` down.
void add_text(Drawing& drawing, const Wrapped& text, Spot spot, Colour colour,
              Lettering::Anchor anchor = Lettering::Anchor::left);

}  // namespace calstation::report
