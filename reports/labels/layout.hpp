#pragma once

// What a label is to look like, as its TOML says.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "station/formats/toml_value.hpp"

namespace calstation::label {

/// The kind of barcode.
enum class Symbology { datamatrix, qr, code128, none };

/// Text is never made smaller than this, in mm. At 203 dpi it is 16 dots, the least for a Chinese character.
constexpr double least_text_size = 2;

/// One line of text.
struct Line {
    std::string text;   ///< in a layout, with fields such as {serial}
    double size = 2.8;  ///< mm: the height of its font, unless it must shrink
    bool bold = false;

    bool operator==(const Line&) const = default;
};

/// As it is made, it is the layout that needs no set-up. Lengths are in mm.
struct Layout {
    double width = 57;
    double height = 32;
    double margin = 1.5;
    int dpi = 203;
    int copies = 1;
    std::optional<std::vector<Line>> lines;  ///< else the usual ones for a pass or a calibration
    Symbology symbology = Symbology::datamatrix;
    std::string content;           ///< of the symbol, with fields; if empty, what names the unit
    std::optional<double> module;  ///< the narrowest bar or a square's side; else what suits the label

    /// The nearest whole number of the printer's dots.
    int dots(double millimetres) const;
    double millimetres(double dots) const { return dots * 25.4 / dpi; }

    bool operator==(const Layout&) const = default;
};

/// A module is never smaller: two dots, and 0.19 mm.
int least_module_dots(const Layout& layout);

/// Reads a table, and refuses any mistake that can be seen without a record.
Layout read_layout(const TomlValue& table);
Layout load_layout(const std::filesystem::path& file);

/// TOML that `parse_layout` reads back.
std::string layout_text(const Layout& layout);
/// `name` is for messages.
Layout parse_layout(std::string_view text, const std::string& name);

}  // namespace calstation::label
