#include "station/core/transcript.hpp"

#include <algorithm>
#include <bit>
#include <nlohmann/json.hpp>

#include "station/core/error.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/core/transcript_cbor.hpp"

namespace calstation {

namespace {

std::string legible_bytes(std::string_view bytes) {
    const auto is_text = [](unsigned char byte) {
        return (byte >= ' ' && byte < 127) || byte == '\r' || byte == '\n' || byte == '\t';
    };
    const bool as_text = std::ranges::all_of(bytes, is_text);
    std::string text;
    for (const char byte : bytes) {
        if (!as_text) {
            text += fmt::format("{}{:02X}", text.empty() ? "" : " ", static_cast<unsigned char>(byte));
        } else if (byte == '\r') {
            text += "\\r";
        } else if (byte == '\n') {
            text += "\\n";
        } else if (byte == '\\') {
            text += "\\\\";
        } else {
            text += byte;
        }
    }
    return text;
}

/// Each byte becomes the character of its number, so that any bytes are valid JSON and text stays legible.
std::string widened(std::string_view bytes) {
    std::string text;
    for (const unsigned char byte : bytes) {
        if (byte >= 0x80) text += static_cast<char>(0xC0 | byte >> 6);
        text += static_cast<char>(byte >= 0x80 ? 0x80 | (byte & 0x3F) : byte);
    }
    return text;
}

/// The inverse of `widened`.
std::string narrowed(const std::string& text) {
    std::string bytes;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const bool is_pair = (text[i] & 0x80) != 0;
        bytes += is_pair ? static_cast<char>((text[i] & 3) << 6 | (text[i + 1] & 0x3F)) : text[i];
        i += is_pair ? 1 : 0;
    }
    return bytes;
}

/// The first byte of each sort of item in CBOR, before its length is added.
enum class CborItem : std::uint8_t { text = 0x60, array = 0x80, float64 = 0xFB };

void append_big_endian(std::vector<std::uint8_t>& cbor, std::uint64_t number, int bytes) {
    for (int byte = bytes - 1; byte >= 0; --byte)
        cbor.push_back(static_cast<std::uint8_t>(number >> 8 * byte));
}

void append_cbor_head(std::vector<std::uint8_t>& cbor, CborItem item, std::uint64_t length) {
    const auto first = static_cast<std::uint8_t>(item);
    if (length < 24) return cbor.push_back(static_cast<std::uint8_t>(first + length));
    int power = 0;  // the length follows in 1, 2, 4 or 8 bytes
    while (power < 3 && length >> (8 << power) != 0) ++power;
    cbor.push_back(static_cast<std::uint8_t>(first + 24 + power));
    append_big_endian(cbor, length, 1 << power);
}

void append_cbor_text(std::vector<std::uint8_t>& cbor, std::string_view text) {
    append_cbor_head(cbor, CborItem::text, text.size());
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
    cbor.insert(cbor.end(), bytes, bytes + text.size());
}

}  // namespace

std::string describe(const Exchange& exchange) {
    using Kind = Exchange::Kind;
    const auto& [time, role, kind, bytes] = exchange;
    if (kind == Kind::opened) return role + " opened";
    if (kind == Kind::silence) return role + " is silent";
    if (kind == Kind::stopped) return bytes;
    if (kind == Kind::failed) return role + " ! " + bytes.substr(bytes.empty() ? 0 : 1);
    if (kind == Kind::observed)
        return role + " = " + (bytes.size() > 200 ? counted(bytes.size(), "byte") : bytes);
    return fmt::format("{} {} {}{}", role, kind == Kind::received ? '<' : '>', legible_bytes(bytes),
                       kind == Kind::heartbeat ? " (heartbeat)" : "");
}

Json transcript_json(const Transcript& transcript) {
    Json json = Json::array();
    for (const auto& [time, role, kind, bytes] : transcript)
        json.push_back(Json::array({time, role, std::string(1, static_cast<char>(kind)), widened(bytes)}));
    return json;
}

std::vector<std::uint8_t> transcript_cbor(const Transcript& transcript) {
    std::size_t size = 0;
    for (const auto& each : transcript) size += 24 + each.role.size() + each.bytes.size();
    std::vector<std::uint8_t> cbor;
    cbor.reserve(size);
    append_cbor_head(cbor, CborItem::array, transcript.size());
    for (const auto& [time, role, kind, bytes] : transcript) {
        append_cbor_head(cbor, CborItem::array, 4);
        cbor.push_back(static_cast<std::uint8_t>(CborItem::float64));
        append_big_endian(cbor, std::bit_cast<std::uint64_t>(time), 8);
        append_cbor_text(cbor, role);
        append_cbor_text(cbor, std::string(1, static_cast<char>(kind)));
        if (std::ranges::any_of(bytes, [](char byte) { return (byte & 0x80) != 0; })) {
            append_cbor_text(cbor, widened(bytes));
        } else {
            append_cbor_text(cbor, bytes);
        }
    }
    return cbor;
}

Transcript parse_transcript(const Json& json) {
    Transcript transcript;
    for (const auto& entry : json) {
        transcript.push_back({entry.at(0), entry.at(1),
                              static_cast<Exchange::Kind>(entry.at(2).get<std::string>().at(0)),
                              narrowed(entry.at(3))});
    }
    return transcript;
}

}  // namespace calstation
