#pragma once

// The four channels of a polygraph chart, as the tester plays them.

#include <array>
#include <string_view>

#include "firmware/tester/protocol.hpp"

namespace calstation::chart {

constexpr std::array<std::string_view, 4> channels = {"thoracic", "abdominal", "cardio", "gsr"};
constexpr std::size_t cardio = 2;
constexpr std::size_t gsr = 3;

constexpr double full_scale = 10000;  ///< chart units
constexpr double rate = 60;           ///< Hz
constexpr double ohm_per_unit = 409.6;
constexpr std::array<double, 3> millimetres_per_unit = {50.8e-4, 50.8e-4, 5e-4};  ///< of each carriage

/// The levels between which a channel may move, in chart units.
struct Range {
    double low = 0;
    double high = full_scale;
};
using Ranges = std::array<Range, channels.size()>;

/// What the tester can reach. The ladder starts at 1 kΩ, which is 2.44 units.
constexpr Ranges reach = {{{}, {}, {}, {3, full_scale}}};

/// The most that a motor travels in one sample, at 3000 rpm.
constexpr std::array<double, 3> longest_step = {wire::tester::largest_step(0), wire::tester::largest_step(1),
                                                wire::tester::largest_step(2)};

/// The place of a channel in `channels`, or `channels.size()`.
constexpr std::size_t index_of(std::string_view name) {
    std::size_t index = 0;
    while (index < channels.size() && channels[index] != name) ++index;
    return index;
}

}  // namespace calstation::chart
