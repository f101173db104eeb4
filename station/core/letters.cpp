#include "station/core/letters.hpp"

#include <unicode/uchar.h>
#include <unicode/unorm2.h>

#include <algorithm>
#include <boost/locale/utf.hpp>
#include <iterator>
#include <vector>

#include "station/core/text.hpp"

namespace calstation {
namespace {

/// One code point, and its UTF-8.
struct EncodedCharacter {
    UChar32 point;
    std::string bytes;
};

std::vector<EncodedCharacter> characters_of(std::string_view text) {
    const auto valid = valid_utf8(text);
    std::vector<EncodedCharacter> characters;
    for (auto next = valid.begin(); next != valid.end();) {
        const auto start = next;
        const auto point = boost::locale::utf::utf_traits<char>::decode(next, valid.end());
        characters.push_back({static_cast<UChar32>(point), {start, next}});
    }
    return characters;
}

bool is_in_categories(UChar32 point, std::uint32_t categories) {
    return (U_GET_GC_MASK(point) & categories) != 0;
}

/// Joiners, marks of direction, and the like. Some count as letters, such as the Hangul filler.
bool is_invisible(UChar32 point) {
    return u_hasBinaryProperty(point, UCHAR_DEFAULT_IGNORABLE_CODE_POINT) != 0;
}

std::size_t columns_of(UChar32 point) {
    const auto jamo = u_getIntPropertyValue(point, UCHAR_HANGUL_SYLLABLE_TYPE);
    const bool ends_syllable = jamo == U_HST_VOWEL_JAMO || jamo == U_HST_TRAILING_JAMO;
    if (ends_syllable || is_in_categories(point, U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK)) return 0;
    const auto width = u_getIntPropertyValue(point, UCHAR_EAST_ASIAN_WIDTH);
    return width == U_EA_WIDE || width == U_EA_FULLWIDTH ? 2 : 1;
}

UChar32 in_usual_width(UChar32 point) {
    const auto type = u_getIntPropertyValue(point, UCHAR_DECOMPOSITION_TYPE);
    if (type != U_DT_WIDE && type != U_DT_NARROW) return point;
    UErrorCode status = U_ZERO_ERROR;
    const auto* forms = unorm2_getNFKCInstance(&status);
    UChar usual = 0;
    return unorm2_getRawDecomposition(forms, point, &usual, 1, &status) == 1 ? usual : point;
}

}  // namespace

std::string file_name_part(std::string_view text) {
    // Two such parts, a date, an id and an ending stay within the 255 bytes of a name, also as a draft.
    constexpr std::size_t most_bytes = 90;
    constexpr std::size_t most_characters = 60;
    std::string name;
    std::size_t count = 0;
    std::size_t last_letter = 0;
    for (const auto& [point, bytes] : characters_of(first_bytes(text, 4 * most_bytes))) {
        const bool follows_letter = !name.empty() && name.back() != '-';
        const bool is_mark = follows_letter && is_in_categories(point, U_GC_M_MASK) && !is_invisible(point);
        const bool is_letter = is_in_categories(point, U_GC_L_MASK | U_GC_ND_MASK) && !is_invisible(point);
        if (!is_mark) last_letter = name.size();
        name += is_letter || is_mark ? bytes : "-";
        // A letter that would lose its vowel or its accent goes with it.
        if (++count > most_characters || name.size() > most_bytes) return name.substr(0, last_letter);
    }
    return name;
}

std::string file_name_start(std::string_view text) {
    auto name = file_name_part(text);
    if (name.empty() || name.front() == '-') name.replace(0, 1, "_");
    return name;
}

std::string_view first_bytes(std::string_view text, std::size_t most) {
    if (text.size() <= most) return text;
    while (most > 0 && (text[most] & 0xC0) == 0x80) --most;
    return text.substr(0, most);
}

std::string without_case_or_width(std::string_view text) {
    std::string plain;
    for (const auto& each : characters_of(text)) {
        const auto point = u_foldCase(in_usual_width(each.point), U_FOLD_CASE_DEFAULT);
        boost::locale::utf::utf_traits<char>::encode(static_cast<boost::locale::utf::code_point>(point),
                                                     std::back_inserter(plain));
    }
    return plain;
}

std::size_t terminal_columns(std::string_view text) {
    if (std::ranges::all_of(text, [](char byte) { return (byte & 0x80) == 0; })) return text.size();
    std::size_t columns = 0;
    for (const auto& each : characters_of(text)) columns += columns_of(each.point);
    return columns;
}

}  // namespace calstation
