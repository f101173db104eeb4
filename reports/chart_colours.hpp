#pragma once

// The colours and lines of plots and charts.

#include <array>

#include "reports/drawing.hpp"

namespace calstation::report {

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
constexpr std::array<Colour, 6> trace_colours = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9};

constexpr Colour text_colour = 0x1F2933;
constexpr Colour quiet_colour = 0x52606D;
constexpr Colour grid_colour = 0xE4E7EB;
constexpr Colour axis_colour = 0x9AA5B1;
constexpr Colour limit_colour = 0xB42318;
/// The ground of what needs a look.
constexpr Colour highlight_colour = 0xFFF3CD;

constexpr Stroke limit_stroke{limit_colour, 1.8, 8, 4};
constexpr Stroke control_limit_stroke{0x5B3FC4, 1.4, 2, 2.5};
constexpr Stroke reference_stroke{text_colour, 1};
constexpr Stroke mark_stroke{quiet_colour, 1, 4, 3};

}  // namespace calstation::report
