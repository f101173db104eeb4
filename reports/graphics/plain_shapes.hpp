#pragma once

// Shapes each distinct text of a PDF once. Qt would do so to measure it, again to wrap it and again to draw
// it.

#include <QRawFont>
#include <array>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

class QPaintDevice;

namespace calstation::report {

/// Its digits are equally wide, and none is kerned with any character. So texts that differ only in their
/// digits have the same shape.
constexpr const char* plain_family = "DejaVu Sans";

/// A plain text as Qt has shaped it: one that goes from left to right, with a glyph of the usual font for
/// each character.
struct PlainShape {
    /// One character.
    struct Letter {
        char16_t character = 0;  ///< '0' for any digit
        std::size_t byte = 0;    ///< where it begins in the text
        double step = 0;         ///< from the letter before it
    };
    std::vector<Letter> letters;
    double width = 0;
    int size = 0;
    bool is_bold = false;
    bool is_trimmed = true;  ///< it has no space at either end
};

/// A text with its shape.
struct PlainLine {
    const PlainShape* shape = nullptr;
    std::string text;
};

/// The shapes of one document's texts.
class PlainShapes {
public:
    explicit PlainShapes(QPaintDevice& device) : device_(device) {}

    /// Null unless the text is plain. The shape lasts as long as this does.
    const PlainShape* find(std::string_view text, int size, bool is_bold);

    /// The usual font in one weight, and all the characters that have been shaped in it.
    struct Face {
        QRawFont font;
        std::set<char16_t> characters;
    };
    /// The regular one, and the bold one.
    const std::array<Face, 2>& faces() const { return faces_; }

private:
    std::optional<PlainShape> shape(const std::string& pattern, int size, bool is_bold);

    QPaintDevice& device_;
    std::array<Face, 2> faces_;
    std::unordered_map<std::string, std::optional<PlainShape>> shapes_;
    std::string key_;  ///< kept for its memory
};

}  // namespace calstation::report
