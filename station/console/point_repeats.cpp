#include "station/console/point_repeats.hpp"

#include <algorithm>

namespace calstation::console {

bool PointRepeats::request(int table, const std::string& row) {
    const std::lock_guard lock(mutex_);
    if (!is_open_ || table != table_) return false;
    if (std::ranges::count(requested_, row) == 0) requested_.push_back(row);
    return true;
}

void PointRepeats::release() {
    const std::lock_guard lock(mutex_);
    is_released_ = true;
}

int PointRepeats::open_table() {
    const std::lock_guard lock(mutex_);
    is_open_ = true;
    has_typed_reading_ = is_released_ = false;
    requested_.clear();
    return ++table_;
}

void PointRepeats::close_table() {
    const std::lock_guard lock(mutex_);
    is_open_ = false;
}

void PointRepeats::note_typed_reading() {
    const std::lock_guard lock(mutex_);
    has_typed_reading_ = true;
}

std::optional<std::string> PointRepeats::answer(const Prompt& offer) {
    const std::lock_guard lock(mutex_);
    std::erase_if(requested_,
                  [&](const std::string& row) { return std::ranges::count(offer.choices, row) == 0; });
    if (!requested_.empty()) {
        auto row = requested_.front();
        requested_.pop_front();
        return row;
    }
    const bool needs_a_look = has_typed_reading_ || failed_rows(offer) > 0;
    if (is_open_ && needs_a_look && !is_released_) return std::nullopt;
    is_open_ = false;
    return go_on;
}

std::size_t failed_rows(const Prompt& offer) {
    const auto found = offer.values.find("failed");
    return found == offer.values.end() ? 0 : static_cast<std::size_t>(number_in(found->second).value_or(0));
}

}  // namespace calstation::console
