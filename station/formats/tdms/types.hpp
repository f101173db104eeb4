#pragma once

// The data types of TDMS, and their values as numbers.

#include <cstdint>
#include <optional>
#include <string_view>

namespace calstation {

/// How one value of a channel or a property is stored.
struct TdmsType {
    enum class Kind { none, signed_whole, unsigned_whole, real, boolean, timestamp, text, complex };

    Kind kind = Kind::none;
    std::size_t size = 0;  ///< bytes; 0 for text, whose length varies

    bool is_number() const { return kind != Kind::none && kind != Kind::text && kind != Kind::complex; }
    bool operator==(const TdmsType&) const = default;
};

/// Nothing if the code is unknown, or the size of its values is.
std::optional<TdmsType> tdms_type(std::uint32_t code);

/// Up to eight bytes as one number.
std::uint64_t tdms_unsigned(std::string_view bytes, bool is_big_endian);

/// The whole seconds of a timestamp, since 1904.
double tdms_whole_seconds(std::string_view bytes, bool is_big_endian);

/// The value of a type that is a number. A timestamp is counted from `origin`, in whole seconds since 1904,
/// because a double that held the date too would lose all below a microsecond.
double tdms_number(TdmsType type, std::string_view bytes, bool is_big_endian, double origin = 0);

}  // namespace calstation
