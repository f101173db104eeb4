#pragma once

// Writes plain text and outlines as the operators of a PDF's page (ISO 32000-1, 8 and 9).

#include <array>
#include <map>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "reports/graphics/page_content.hpp"

namespace calstation::report {

/// A font as Qt has embedded it.
struct EmbeddedFace {
    int object = 0;
    std::map<char16_t, std::string> codes;  ///< four hexadecimal digits for each character
};
/// The regular one, and the bold one.
using EmbeddedFaces = std::array<EmbeddedFace, 2>;

/// It uses no font of Qt's, so each thread can have one.
class PdfOperators {
public:
    explicit PdfOperators(const EmbeddedFaces& faces) : faces_(faces) {}

    /// Appends them to `content`, and leaves its graphics state as it was. None of them is a picture.
    void write(std::span<const Placed> items, std::string& content);

private:
    /// The operators that show a shape's letters, with zeros for its digits.
    struct Stencil {
        std::string font;
        std::string letters;
        std::vector<std::pair<std::size_t, std::size_t>> digits;  ///< places in the text, and in `letters`
        std::array<std::string, 10> digit_codes;
    };
    const Stencil& stencil_of(const PlainShape& shape);
    const std::string& colour_operands(QRgb colour);
    void write_text(const PlacedText& text, std::string& content);
    void write_outline(const PlacedOutline& outline, std::string& content);
    /// Writes the operator unless that is in force already.
    static void set(std::string& in_force, const std::string& operands, std::string_view name,
                    std::string& content);

    const EmbeddedFaces& faces_;
    std::unordered_map<const PlainShape*, Stencil> stencils_;
    std::map<QRgb, std::string> colours_;
    std::string font_;  ///< these three are in force
    std::string fill_;
    std::string stroke_;
};

/// A form that fills the outline.
std::string form_object(int number, const QPainterPath& outline, QRgb colour);

}  // namespace calstation::report
