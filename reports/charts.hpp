#pragma once

// Draws a `Plot` with Qt Charts: as SVG or as PNG.

#include "station/core/attachment.hpp"
#include "station/core/modules.hpp"

namespace calstation::report {

/// Makes the application object that Qt needs for fonts, with no display, unless there is one already.
inline ModuleFunction<void()> start_graphics{"graphics"};
/// Does the part of that start which needs no main thread: it loads Qt, and reads which fonts there are.
inline ModuleFunction<void()> preload_fonts{"graphics"};

constexpr int plot_width = 880;

/// An <svg> element that scales to its container.
inline ModuleFunction<std::string(const Plot& plot)> plot_svg{"graphics"};

/// These two give the bytes of a file that stands alone, on white.
inline std::string plot_svg_file(const Plot& plot) {
    return plot_svg(plot).insert(4, R"( xmlns="http://www.w3.org/2000/svg" style="background:white")");
}
inline ModuleFunction<std::string(const Plot& plot)> plot_png{"graphics"};

}  // namespace calstation::report
