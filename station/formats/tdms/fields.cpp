#include "station/formats/tdms/fields.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/formats/tdms/types.hpp"

namespace calstation {

void TdmsFields::enter(std::size_t at, std::size_t end, bool is_big_endian) {
    at_ = at;
    end_ = end;
    is_big_endian_ = is_big_endian;
}

std::string_view TdmsFields::take(std::size_t count) {
    constexpr std::size_t block_size = 8192;
    const auto from = at_;
    skip(count);
    if (from < block_at_ || at_ > block_at_ + block_.size()) {
        block_ = bytes_.view(from, std::max(count, block_size));
        block_at_ = from;
    }
    return block_.substr(from - block_at_, count);
}

void TdmsFields::skip(std::size_t count) {
    if (count > end_ - at_) damaged(at_, "a field reaches beyond the end of its header");
    at_ += count;
}

std::uint32_t TdmsFields::u32() {
    return static_cast<std::uint32_t>(tdms_unsigned(take(4), is_big_endian_));
}

std::uint64_t TdmsFields::u64() {
    return tdms_unsigned(take(8), is_big_endian_);
}

std::string_view TdmsFields::text() {
    auto bytes = take(u32());
    while (bytes.ends_with('\0')) bytes.remove_suffix(1);
    return bytes;
}

void TdmsFields::damaged(std::size_t at, const std::string& what) const {
    fail(Cause::input, "{}: the TDMS file is cut or damaged at byte {}: {}; copy or export it again",
         bytes_.name(), at, what);
}

}  // namespace calstation
