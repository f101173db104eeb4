// Checks the last signature of a PDF. It must cover every byte of the file but its own digits. Whatever a
// viewer then makes of the file has been signed, so the file's objects need not be parsed.

#include <openssl/crypto.h>

#include <array>
#include <sstream>

#include "reports/signing/cms.hpp"
#include "reports/signing/found_signature.hpp"
#include "station/core/text.hpp"

namespace calstation::signing {

namespace {

/// The two signed parts of a file: the start and the length of each.
using ByteRange = std::array<std::size_t, 4>;

constexpr std::string_view byte_range_key = "/ByteRange";

std::optional<ByteRange> byte_range_at(const std::string& pdf, std::size_t place) {
    constexpr std::size_t longest = 200;
    std::istringstream text(pdf.substr(place + byte_range_key.size(), longest));
    ByteRange range{};
    char opening = 0;
    char closing = 0;
    text >> opening >> range[0] >> range[1] >> range[2] >> range[3] >> closing;
    if (!text || opening != '[' || closing != ']') return {};
    return range;
}

/// The bytes of "<30820a…>", and nothing if the gap holds anything else.
std::optional<std::string> bytes_in_gap(std::string_view gap) {
    if (!gap.starts_with('<') || !gap.ends_with('>') || gap.size() % 2 != 0) return {};
    const auto digits = gap.substr(1, gap.size() - 2);
    if (digits.find_first_not_of("0123456789abcdef") != std::string_view::npos &&
        digits.find_first_not_of("0123456789ABCDEF") != std::string_view::npos)
        return {};
    const auto value = [&](std::size_t at) {
        return OPENSSL_hexchar2int(static_cast<unsigned char>(digits[at]));
    };
    std::string bytes(digits.size() / 2, '\0');
    for (std::size_t i = 0; i < bytes.size(); ++i)
        bytes[i] = static_cast<char>(16 * value(2 * i) + value(2 * i + 1));
    return bytes;
}

/// From "/M (D:20300131235959+01'00')" in the object that holds the gap.
std::optional<std::time_t> pdf_signing_time(std::string_view content, std::size_t gap) {
    const auto start = content.rfind(" obj", gap);
    if (start == std::string_view::npos) return {};
    const auto object = content.substr(start, content.find("endobj", gap) - start);
    for (const std::string_view key : {"/M (D:", "/M(D:"}) {
        const auto at = object.find(key);
        if (at == std::string_view::npos) continue;
        const auto rest = object.substr(at + key.size());
        std::string text(rest.substr(0, rest.find(')')));
        std::erase(text, '\'');
        return parse_generalized_time(text);
    }
    return {};
}

}  // namespace

FoundSignature find_pdf_signature(const std::string& pdf) {
    const auto place = pdf.rfind(byte_range_key);
    if (place == std::string::npos)
        return pdf.find("/Adobe.PPKLite") == std::string::npos ? FoundSignature()
                                                               : broken_signature(damaged_signature);
    const auto range = byte_range_at(pdf, place);
    if (!range) return broken_signature(damaged_signature);
    const auto [start, gap_start, gap_end, rest] = *range;
    if (gap_end > pdf.size() || rest > pdf.size() - gap_end)
        return broken_signature("it is shorter than it was when it was signed");
    if (const auto added = pdf.size() - gap_end - rest; added > 0)
        return broken_signature("it has " + counted(added, "byte") + " more than its signature covers");
    const auto der = gap_start < gap_end
                         ? bytes_in_gap(std::string_view(pdf).substr(gap_start, gap_end - gap_start))
                         : std::nullopt;
    if (start != 0 || !der) return broken_signature("its signature does not cover the whole document");

    const auto content = pdf.substr(0, gap_start) + pdf.substr(gap_end);
    auto found = check_cms_signature(*der, content);
    found.time = pdf_signing_time(content, gap_start);
    return found;
}

}  // namespace calstation::signing
