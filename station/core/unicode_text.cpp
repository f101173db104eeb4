#include "station/core/unicode_text.hpp"

#include <fmt/format.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <new>
#include <vector>

#include "station/core/text.hpp"

namespace calstation {
namespace {

icu::UnicodeString icu_text(std::string_view text) {
    return icu::UnicodeString::fromUTF8({text.data(), static_cast<std::int32_t>(text.size())});
}

std::vector<UChar32> code_points_of(const icu::UnicodeString& text) {
    std::vector<UChar32> points;
    points.reserve(static_cast<std::size_t>(text.length()));
    for (std::int32_t at = 0; at < text.length(); at = text.moveIndex32(at, 1))
        points.push_back(text.char32At(at));
    return points;
}

bool is_leftward(UChar32 point) {
    const auto direction = u_charDirection(point);
    return direction == U_RIGHT_TO_LEFT || direction == U_RIGHT_TO_LEFT_ARABIC;
}

/// The embeddings, overrides and isolates of Unicode's bidirectional algorithm, and its own ends of lines.
bool rearranges_text(UChar32 point) {
    return (point >= 0x2028 && point <= 0x202E) || (point >= 0x2066 && point <= 0x2069);
}

}  // namespace

bool has_leftward_letter(std::string_view text) {
    return std::ranges::any_of(code_points_of(icu_text(text)), is_leftward);
}

bool begins_leftward(std::string_view text) {
    for (const auto point : code_points_of(icu_text(text))) {
        if (is_leftward(point)) return true;
        if (u_charDirection(point) == U_LEFT_TO_RIGHT) return false;
    }
    return false;
}

std::string with_controls_spelled_out(const std::string& text) {
    auto plain = printable(text);
    if (is_ascii(plain)) return plain;
    icu::UnicodeString shown;
    for (const auto point : code_points_of(icu_text(plain))) {
        if (rearranges_text(point)) {
            shown.append(icu_text(fmt::format("[U+{:04X}]", point)));
        } else {
            shown.append(point);
        }
    }
    std::string bytes;
    shown.toUTF8String(bytes);
    return bytes;
}

std::u16string comparable_name(std::string_view name) {
    UErrorCode status = U_ZERO_ERROR;
    const auto* forms = icu::Normalizer2::getNFKCInstance(status);
    if (forms == nullptr) throw std::bad_alloc();  // its data are built into the library
    icu::UnicodeString folded;
    for (const auto point : code_points_of(forms->normalize(icu_text(name), status))) {
        if (u_isUWhiteSpace(point) == 0 && u_charType(point) != U_FORMAT_CHAR)
            folded.append(u_foldCase(point, U_FOLD_CASE_DEFAULT));
    }
    return {folded.getBuffer(), static_cast<std::size_t>(folded.length())};
}

}  // namespace calstation
