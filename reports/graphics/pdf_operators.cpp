#include "reports/graphics/pdf_operators.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

namespace calstation::report {
namespace {

/// With six decimals at most, which hold any multiple of 1/64, and a space after it. A PDF has no exponents.
void append_operand(std::string& content, double number) {
    constexpr long million = 1000000;
    const long millionths = std::lround(std::abs(number) * million);
    std::array<char, 32> digits{'-'};
    char* end =
        std::to_chars(digits.data() + (number < 0 ? 1 : 0), digits.data() + 22, millionths / million).ptr;
    if (millionths % million != 0) {
        char* point = end;
        end = std::to_chars(point, point + 7, million + millionths % million).ptr;
        *point = '.';
        while (end[-1] == '0') --end;
    }
    *end = ' ';
    content.append(digits.data(), static_cast<std::size_t>(end + 1 - digits.data()));
}

void append_operator(std::string& content, std::initializer_list<double> operands, std::string_view name) {
    for (const double each : operands) append_operand(content, each);
    content += name;
}

std::string operands_of_colour(QRgb colour) {
    std::string operands;
    append_operator(operands, {qRed(colour) / 255.0, qGreen(colour) / 255.0, qBlue(colour) / 255.0}, "");
    return operands;
}

}  // namespace

const PdfOperators::Stencil& PdfOperators::stencil_of(const PlainShape& shape) {
    const auto [found, is_new] = stencils_.try_emplace(&shape);
    auto& stencil = found->second;
    if (!is_new) return stencil;
    const auto& face = faces_[shape.is_bold ? 1 : 0];
    stencil.font = fmt::format("/F{} {} ", face.object, shape.size);
    for (const auto& letter : shape.letters) {
        if (letter.step != 0) append_operator(stencil.letters, {letter.step}, "0 Td");
        stencil.letters += '<';
        if (letter.character == '0') stencil.digits.emplace_back(letter.byte, stencil.letters.size());
        stencil.letters += face.codes.at(letter.character);
        stencil.letters += ">Tj\n";
    }
    for (std::size_t digit = 0; !stencil.digits.empty() && digit < stencil.digit_codes.size(); ++digit)
        stencil.digit_codes[digit] = face.codes.at(static_cast<char16_t>('0' + digit));
    return stencil;
}

const std::string& PdfOperators::colour_operands(QRgb colour) {
    auto& operands = colours_[colour];
    if (operands.empty()) operands = operands_of_colour(colour);
    return operands;
}

void PdfOperators::set(std::string& in_force, const std::string& operands, std::string_view name,
                       std::string& content) {
    if (in_force == operands) return;
    in_force = operands;
    content += operands;
    content += name;
}

void PdfOperators::write_text(const PlacedText& text, std::string& content) {
    const auto& stencil = stencil_of(*text.line.shape);
    set(fill_, colour_operands(text.colour), "rg\n", content);
    content += "BT\n";
    set(font_, stencil.font, "Tf\n", content);
    content += "1 0 0 -1 ";  // the page's y goes downwards
    append_operator(content, {text.x, text.y}, "Tm\n");
    const auto start = content.size();
    content += stencil.letters;
    for (const auto& [in_text, in_letters] : stencil.digits) {
        const auto& code = stencil.digit_codes[static_cast<std::size_t>(text.line.text[in_text] - '0')];
        code.copy(&content[start + in_letters], code.size());
    }
    content += "ET\n";
}

void PdfOperators::write_outline(const PlacedOutline& outline, std::string& content) {
    const auto& box = outline.box;
    if (outline.kind == PlacedOutline::area) {
        set(fill_, colour_operands(outline.colour), "rg\n", content);
        return append_operator(content, {box.x(), box.y(), box.width(), box.height()}, "re f\n");
    }
    set(stroke_, colour_operands(outline.colour), "RG\n", content);
    append_operator(content, {outline.thickness}, "w\n");
    if (outline.kind == PlacedOutline::frame)
        return append_operator(content, {box.x(), box.y(), box.width(), box.height()}, "re S\n");
    append_operator(content, {box.left(), box.top()}, "m\n");
    append_operator(content, {box.right(), box.bottom()}, "l S\n");
}

void PdfOperators::write(std::span<const Placed> items, std::string& content) {
    for (auto* in_force : {&font_, &fill_, &stroke_}) in_force->clear();
    content +=
        "q /GSa gs 2 J 2 j [] 0 d\n";  // opaque, with the square ends and cut corners of Qt's usual pen
    for (const auto& item : items) {
        if (const auto* text = std::get_if<PlacedText>(&item)) write_text(*text, content);
        if (const auto* outline = std::get_if<PlacedOutline>(&item)) write_outline(*outline, content);
    }
    content += "Q\n";
}

std::string form_object(int number, const QPainterPath& outline, QRgb colour) {
    auto content = operands_of_colour(colour) + "rg\n";
    for (int i = 0; i < outline.elementCount(); ++i) {
        const auto element = outline.elementAt(i);
        append_operator(content, {element.x, element.y}, "");
        if (element.isMoveTo()) content += "m\n";
        if (element.isLineTo()) content += "l\n";
        if (i >= 2 && outline.elementAt(i - 2).isCurveTo()) content += "c\n";  // after its third point
    }
    content += outline.fillRule() == Qt::OddEvenFill ? "f*\n" : "f\n";
    const auto box = outline.controlPointRect().adjusted(-2, -2, 2, 2);
    std::string entries = "/Type /XObject /Subtype /Form /Resources << >> /BBox [";
    append_operator(entries, {box.left(), box.top(), box.right(), box.bottom()}, "] ");
    return stream_object(number, content, entries);
}

}  // namespace calstation::report
