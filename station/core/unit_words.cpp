#include "station/core/unit_words.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>

#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// The second comes last, so that "US" is the microsiemens.
constexpr std::array prefixed_symbols = {"V", "A", "ohm", "S", "W", "N", "Pa", "Hz", "m", "g", "s"};
constexpr std::array plain_symbols = {"°C", "°F", "K", "min", "h", "d", "bar", "psi", "mmHg"};

/// The first usual symbol for which `fits` holds.
template <typename Test>
std::optional<std::string> find_symbol(const Test& fits) {
    for (const std::string symbol : plain_symbols) {
        if (fits(symbol)) return symbol;
    }
    for (const std::string symbol : prefixed_symbols) {
        for (const std::string prefix : {"", "m", "u", "n", "p", "k", "M", "G"}) {
            if (fits(prefix + symbol)) return prefix + symbol;
        }
    }
    return {};
}

/// "Volt" for "Volt DC", and "degC" for "degrees C".
std::string without_remark(std::string_view unit) {
    std::string text(trim(unit));
    if (const auto unbroken = text.find("\u00A0"); unbroken != std::string::npos)
        text.replace(unbroken, 2, 1, ' ');
    for (const std::string_view remark : {" dc", " ac", " rms", " 2w", " 4w"}) {
        if (lower(text).ends_with(remark)) text.erase(text.size() - remark.size());
    }
    for (const std::string_view like_degree : {"\u00BA", "\u02DA"}) {
        if (text.starts_with(like_degree)) text.replace(0, like_degree.size(), "°");
    }
    if (text.ends_with("OHMS")) text.pop_back();
    for (const std::string_view degrees : {"degrees ", "degree ", "deg. ", "deg ", "deg.", "deg_", "° "}) {
        if (!lower(text).starts_with(degrees)) continue;
        const auto scale = text.substr(degrees.size());
        return scale.size() == 1 ? "deg" + upper(scale) : scale;
    }
    return text;
}

/// The table takes a space for a product, which would make a unit of many a phrase.
bool is_phrase(const std::string& unit) {
    return unit.find(' ') != std::string::npos && !canonical_unit(unit).ends_with(" ohm");
}

}  // namespace

bool is_bench_unit(std::string_view text) {
    const auto unit = usual_spelling(text);
    if (is_phrase(unit) || is_label(unit)) return false;
    for (const auto* measured : {"Pa", "N", "K", "S", "W", "V", "ohm"}) {
        if (find_conversion(unit, measured)) return true;
    }
    // Short words are more often names than units of anything else, such as "ch" for a centihour.
    return find_symbol([&](const std::string& symbol) { return symbol == canonical_unit(unit); }).has_value();
}

std::string usual_spelling(std::string_view unit) {
    auto text = without_remark(unit);
    const auto is_lower = [](unsigned char letter) { return std::islower(letter) != 0; };
    const bool is_word = text.size() >= 3 && text.find_first_of("/*^") == std::string::npos;
    const bool is_in_one_case = std::ranges::none_of(text, is_lower) || text == lower(text);
    if (text.size() < 2 || (!is_word && !is_in_one_case)) return text;
    std::optional<std::string> symbol;
    if (is_label(text)) {
        // Where only the letter case tells milli from mega, the text stays a label.
        const auto spelt = lower(canonical_unit(text));
        const bool is_open = spelt.size() > 1 && spelt[0] == 'm' && spelt != "mmhg" && spelt != "min";
        if (!is_open)
            symbol =
                find_symbol([&](const std::string& each) { return lower(canonical_unit(each)) == spelt; });
    } else if (is_word) {
        symbol = find_symbol([&](const std::string& each) {
            const auto conversion = find_conversion(text, each);
            return conversion && conversion->changes_nothing();
        });
    }
    if (symbol && canonical_unit(*symbol) == canonical_unit(text)) return text;
    return symbol.value_or(is_label(text) ? std::string(trim(unit)) : text);
}

}  // namespace calstation
