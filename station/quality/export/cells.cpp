#include "station/quality/export/cells.hpp"

#include <fmt/format.h>

#include <cmath>

#include "station/core/text.hpp"

namespace calstation::exporting {

std::string legible_text(std::string_view text) {
    if (is_ascii(text)) return std::string(text);
    const auto valid = valid_utf8(text);
    std::string legible;
    for (std::string_view rest = valid; !rest.empty();) {
        const auto byte = static_cast<unsigned char>(rest.front());
        const bool is_no_character = rest.starts_with("\xEF\xBF\xBE") || rest.starts_with("\xEF\xBF\xBF");
        if (is_no_character) {
            legible += "\uFFFD";
        } else if ((byte < 0x20 && byte != '\t' && byte != '\n' && byte != '\r') || byte == 0x7F) {
            legible += fmt::format("\\x{:02x}", byte);
        } else {
            legible += rest.front();
        }
        rest.remove_prefix(is_no_character ? 3 : 1);
    }
    return legible;
}

Cell text_cell(std::string_view text) {
    if (text.empty()) return {};
    return legible_text(text);
}

Cell number_cell(std::optional<double> number) {
    if (!number) return {};
    if (std::isnan(*number)) return std::string("nan");
    if (std::isinf(*number)) return std::string(*number > 0 ? "inf" : "-inf");
    return *number;
}

Cell value_cell(const Value& value) {
    if (const auto* number = std::get_if<double>(&value)) return number_cell(*number);
    if (const auto* whole = std::get_if<std::int64_t>(&value)) return *whole;
    if (const auto* truth = std::get_if<bool>(&value)) return *truth;
    if (const auto* text = std::get_if<std::string>(&value)) return text_cell(*text);
    return {};
}

Cell measured_cell(const Value& value) {
    const auto* number = std::get_if<double>(&value);
    if (number != nullptr && std::isfinite(*number) && !is_reading(*number))
        return fmt::format("overload ({})", *number);
    return value_cell(value);
}

}  // namespace calstation::exporting
