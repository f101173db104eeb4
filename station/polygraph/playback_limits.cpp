#include "station/polygraph/playback_limits.hpp"

#include <fmt/format.h>

#include <cmath>

#include "station/core/units.hpp"

namespace calstation {

std::string playback_obstacle(const Recording& signal, const chart::Ranges& travel) {
    if (signal.size() == 0) return "the signal is empty";
    if (signal.rate != chart::rate)
        return fmt::format("the signal has {} samples a second, and the tester plays {}", signal.rate,
                           chart::rate);
    for (const auto& [name, unit, values] : signal.channels) {
        const auto index = chart::index_of(name);
        if (index == chart::channels.size()) return fmt::format("the tester has no channel '{}'", name);
        const auto [low, high] = travel[index];
        for (std::size_t i = 0; i < values.size(); ++i) {
            const auto when = [&] { return format_number(static_cast<double>(i) / signal.rate, 5); };
            const double level = std::round(values[i]);
            if (!(level >= low && level <= high)) {
                return fmt::format(
                    "{} is {} at {} s, outside its limits of {} to {} chart units; rescale a recording "
                    "(--set rescale=true, or --rescale for play), or use a smaller amplitude",
                    name, format_number(values[i]), when(), low, high);
            }
            if (i == 0 || index == chart::gsr) continue;
            const double step = std::abs(level - std::round(values[i - 1]));
            if (const double largest = chart::longest_step[index]; step > largest) {
                return fmt::format(
                    "{} jumps by {} units at {} s, and its motor travels at most {} in one sample; smooth "
                    "the signal",
                    name, step, when(), largest);
            }
        }
    }
    return "";
}

}  // namespace calstation
