#pragma once

#include <cstdint>
#include <string>

#include "station/formats/streams/bytes.hpp"

namespace calstation {

/// Reads the fields of a TDMS file's headers one after another, a block at a time. Nothing else may view the
/// bytes while it is in use.
class TdmsFields {
public:
    explicit TdmsFields(const Bytes& bytes) : bytes_(bytes) {}

    /// Goes to `at`. A field that then reaches beyond `end` is damage.
    void enter(std::size_t at, std::size_t end, bool is_big_endian);
    std::size_t at() const { return at_; }
    bool is_big_endian() const { return is_big_endian_; }

    /// The bytes last until the next field is read.
    std::string_view take(std::size_t count);
    void skip(std::size_t count);
    std::uint32_t u32();
    std::uint64_t u64();
    /// A length and that many bytes, less any zeros at their end.
    std::string_view text();

    [[noreturn]] void damaged(std::size_t at, const std::string& what) const;

private:
    const Bytes& bytes_;
    std::string_view block_;
    std::size_t block_at_ = 0;
    std::size_t at_ = 0;
    std::size_t end_ = 0;
    bool is_big_endian_ = false;
};

}  // namespace calstation
