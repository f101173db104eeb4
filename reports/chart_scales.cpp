#include "reports/chart_scales.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "reports/axes.hpp"
#include "station/core/measurement.hpp"
#include "station/core/units.hpp"

namespace calstation::report {
namespace {

double magnitude_of(const Extent& extent) {
    return std::max(std::abs(extent.low), std::abs(extent.high));
}

/// Its values differ by no more than the noise of arithmetic.
bool is_one_value(const Extent& extent) {
    return extent.length() <= 1e-14 * magnitude_of(extent) || extent.length() < 1e-29;
}

int decade_of(double value) {
    return static_cast<int>(std::floor(std::log10(value) + 1e-9));
}

std::string tick_label(double value, double step, double magnitude) {
    const int decimals = std::max(0, -decade_of(step));
    if (magnitude < 1e12 && (magnitude >= 1e-3 || decimals <= 6))
        return fmt::format("{:.{}f}", value, decimals);
    if (value == 0) return "0";
    return fmt::format("{:.{}e}", value, std::max(0, decade_of(std::abs(value)) - decade_of(step)));
}

std::vector<Tick> ticks_at_each(double step, const Extent& extent, Ruling ruling) {
    std::vector<Tick> ticks;
    const auto last = std::llround(std::floor(extent.high / step + 1e-9));
    for (auto index = std::llround(std::ceil(extent.low / step - 1e-9)); index <= last; ++index) {
        const double value = static_cast<double>(index) * step;
        ticks.push_back({value, ruling == Ruling::decades ? power_of_ten(std::lround(value))
                                                          : tick_label(value, step, magnitude_of(extent))});
    }
    return ticks;
}

}  // namespace

void Extent::take(double value) {
    if (holds(value) || !is_reading(value)) return;
    low = std::min(low, value);
    high = std::max(high, value);
}

Extent with_those_near(const Extent& data, std::vector<double> others, double least_share) {
    std::erase_if(others, [&](double value) { return data.holds(value) || !is_reading(value); });
    const bool takes_all = data.is_empty() || is_one_value(data);
    if (!takes_all)
        std::ranges::sort(others, {},
                          [&](double value) { return std::max(data.low - value, value - data.high); });
    auto extent = data;
    for (const double value : others) {
        auto wider = extent;
        wider.take(value);
        if (takes_all || data.length() >= least_share * wider.length()) extent = wider;
    }
    return extent;
}

Extent with_room(const Extent& extent, double share, double lone_room) {
    if (extent.is_empty()) return {0, 1};
    double room = share * extent.length();
    if (is_one_value(extent)) {
        const double magnitude = magnitude_of(extent);
        room = magnitude < 1e-25 ? 1 : magnitude / 100;
        if (lone_room > 1e-12 * magnitude) room = lone_room;
    }
    return {extent.low - room, extent.high + room};
}

double Scale::pinned(double value) const {
    return (*this)(std::clamp(value, extent.low, extent.high));
}

std::vector<Tick> round_ticks(const Extent& extent, Ruling ruling, int wanted) {
    const double least_step = ruling == Ruling::number ? 0 : 1;
    std::vector<Tick> ticks;
    // One tick alone gives no scale.
    for (int count = std::max(wanted, 1); ticks.size() < 2 && count < wanted + 6; ++count) {
        const double step = round_span(0, extent.length(), count).step;
        ticks = ticks_at_each(std::max(step, least_step), extent, ruling);
    }
    return ticks;
}

std::string value_label(double value, const Extent& extent) {
    if (!is_reading(value) || value == 0) return format_number(value);
    return format_number(value,
                         std::clamp(decade_of(std::abs(value)) - decade_of(extent.length()) + 4, 6, 15));
}

}  // namespace calstation::report
