#pragma once

// A chart once it is laid out: shapes and texts at their places, in pixels from the top left. The same
// drawing is written as SVG and painted in a PDF and in the console.

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace calstation::report {

/// As 0xRRGGBB.
using Colour = std::uint32_t;

/// A place in a drawing.
struct Spot {
    double x = 0;
    double y = 0;
};
using Path = std::vector<Spot>;

/// How a line is drawn.
struct Stroke {
    Colour colour = 0;
    double width = 1;
    double dash = 0;  ///< 0 for a solid line
    double gap = 0;
    double opacity = 1;
};

/// Open lines of one look.
struct Lines {
    Stroke stroke;
    std::vector<Path> paths;
};

/// Filled polygons of one colour.
struct Areas {
    Colour colour = 0;
    std::vector<Path> paths;
    double opacity = 1;
};

/// Small signs of one look, each centred on its spot.
struct Symbols {
    enum class Shape { circle, square, triangle, diamond, cross, wedge };

    Shape shape = Shape::circle;
    Colour colour = 0;
    double radius = 3;
    bool is_hollow = false;
    Path spots;
};

/// How a text is set.
struct Lettering {
    /// Which part of the text lies at its spot.
    enum class Anchor { left, middle, right };

    Colour colour = 0x1F2933;
    Anchor anchor = Anchor::left;
    bool is_bold = false;
};

/// One line of text, which is valid UTF-8 and has no control characters.
struct Lettered {
    std::string text;
    Spot spot;  ///< at the top of the line
    Lettering lettering;
};

constexpr int letter_size = 12;
constexpr double letter_line = 16;      ///< from one line to the next
constexpr double letter_baseline = 12;  ///< below the top of a line

/// Later items cover earlier ones. It is built from the top down, so `height` is also where the next part
/// goes.
struct Drawing {
    double width = 0;
    double height = 0;
    std::vector<std::variant<Lines, Areas, Symbols, Lettered>> items;
};

/// The corners of a symbol around the origin. A circle has none.
Path outline_of(Symbols::Shape shape, double radius);
Path rectangle(double left, double top, double right, double bottom);
/// Where the text begins, if it is `width` wide.
double left_of(const Lettered& text, double width);

/// An <svg> element that scales to its container.
std::string svg_of(const Drawing& drawing);

}  // namespace calstation::report
