#include "station/formats/tdms/types.hpp"

#include <bit>
#include <cmath>

namespace calstation {
namespace {

/// The 80 bits of the x87: a sign, 15 of exponent, and 64 of significand with its leading one.
double tdms_extended(std::string_view bytes, bool is_big_endian) {
    const auto head = tdms_unsigned(bytes.substr(is_big_endian ? 0 : 8, 2), is_big_endian);
    const auto significand = tdms_unsigned(bytes.substr(is_big_endian ? 2 : 0, 8), is_big_endian);
    const auto exponent = static_cast<int>(head & 0x7FFF);
    const double sign = (head & 0x8000) != 0 ? -1 : 1;
    if (exponent == 0x7FFF) return significand << 1 == 0 ? sign * INFINITY : NAN;
    return sign * std::ldexp(static_cast<double>(significand), exponent - 16383 - 63);
}

double tdms_real(std::string_view bytes, bool is_big_endian) {
    if (bytes.size() == 10) return tdms_extended(bytes, is_big_endian);
    const auto bits = tdms_unsigned(bytes, is_big_endian);
    if (bytes.size() == 4) return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    return std::bit_cast<double>(bits);
}

double tdms_signed(std::string_view bytes, bool is_big_endian) {
    const auto spare = 64 - 8 * bytes.size();
    return static_cast<double>(static_cast<std::int64_t>(tdms_unsigned(bytes, is_big_endian) << spare) >>
                               spare);
}

}  // namespace

std::optional<TdmsType> tdms_type(std::uint32_t code) {
    using enum TdmsType::Kind;
    switch (code) {
        case 0x00: return TdmsType{none, 0};
        case 0x01: return TdmsType{signed_whole, 1};
        case 0x02: return TdmsType{signed_whole, 2};
        case 0x03: return TdmsType{signed_whole, 4};
        case 0x04: return TdmsType{signed_whole, 8};
        case 0x05: return TdmsType{unsigned_whole, 1};
        case 0x06: return TdmsType{unsigned_whole, 2};
        case 0x07: return TdmsType{unsigned_whole, 4};
        case 0x08: return TdmsType{unsigned_whole, 8};
        // The second code of each pair is "with unit"; the unit itself is a property.
        case 0x09:
        case 0x19: return TdmsType{real, 4};
        case 0x0A:
        case 0x1A: return TdmsType{real, 8};
        case 0x0B:
        case 0x1B: return TdmsType{real, 10};
        case 0x20: return TdmsType{text, 0};
        case 0x21: return TdmsType{boolean, 1};
        case 0x44: return TdmsType{timestamp, 16};
        case 0x08000C: return TdmsType{complex, 8};
        case 0x10000D: return TdmsType{complex, 16};
        default: return std::nullopt;
    }
}

std::uint64_t tdms_unsigned(std::string_view bytes, bool is_big_endian) {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i)
        value = value << 8 | static_cast<unsigned char>(bytes[is_big_endian ? i : bytes.size() - 1 - i]);
    return value;
}

// A timestamp is one number of 128 bits, with the point in its middle.
double tdms_whole_seconds(std::string_view bytes, bool is_big_endian) {
    return tdms_signed(bytes.substr(is_big_endian ? 0 : 8, 8), is_big_endian);
}

double tdms_number(TdmsType type, std::string_view bytes, bool is_big_endian, double origin) {
    using enum TdmsType::Kind;
    switch (type.kind) {
        case signed_whole: return tdms_signed(bytes, is_big_endian);
        case unsigned_whole: return static_cast<double>(tdms_unsigned(bytes, is_big_endian));
        case real: return tdms_real(bytes, is_big_endian);
        case boolean: return bytes[0] != 0 ? 1 : 0;
        case timestamp: {
            const auto fraction = tdms_unsigned(bytes.substr(is_big_endian ? 8 : 0, 8), is_big_endian);
            return tdms_whole_seconds(bytes, is_big_endian) - origin +
                   static_cast<double>(fraction) * 0x1p-64;
        }
        case none:
        case text:
        case complex: break;
    }
    return NAN;
}

}  // namespace calstation
