#include "reports/axes.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/units.hpp"

namespace calstation::report {

namespace {

/// Which of 1, 2, 5 and 10 times `decade` makes a step of about `rough`.
int step_in_decades(double rough, double decade) {
    if (rough <= 1.2 * decade) return 1;
    if (rough <= 2.5 * decade) return 2;
    if (rough <= 6 * decade) return 5;
    return 10;
}

}  // namespace

Span round_span(double low, double high, int ticks) {
    if (!(low <= high)) return {0, 1, 0.5};
    if (high - low <= 1e-9 * std::abs(high) || high - low < 1e-30) {
        const double pad = std::abs(high) < 1e-30 ? 1 : std::abs(high) / 10;
        low -= pad;
        high += pad;
    }
    const double rough = (high - low) / ticks;
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    const double step = decade * step_in_decades(rough, decade);
    return {step * std::floor(low / step + 1e-9), step * std::ceil(high / step - 1e-9), step};
}

std::string power_of_ten(long exponent) {
    if (exponent < 3 || exponent > 11) return format_number(std::pow(10, exponent));
    return format_number(std::pow(10, exponent % 3)) + "kMG"[exponent / 3 - 1];
}

Trace drawable(const Trace& trace, bool log_x, bool log_y, std::size_t columns) {
    std::vector<std::size_t> usable;
    for (std::size_t i = 0; i < trace.x.size(); ++i) {
        if (is_reading(trace.x[i]) && is_reading(trace.y[i]) && (!log_x || trace.x[i] > 0) &&
            (!log_y || trace.y[i] > 0))
            usable.push_back(i);
    }
    Trace result{trace.name, trace.style};
    const auto keep = [&](std::size_t i) {
        result.x.push_back(trace.x[i]);
        result.y.push_back(trace.y[i]);
    };
    const auto strip =
        static_cast<long>(usable.size() <= 2 * columns ? 1 : (usable.size() + columns - 1) / columns);
    for (auto first = usable.begin(); first != usable.end();) {
        const auto last = first + std::min(strip, usable.end() - first);
        const auto [lowest, highest] = std::minmax_element(
            first, last, [&](std::size_t a, std::size_t b) { return trace.y[a] < trace.y[b]; });
        keep(std::min(*lowest, *highest));
        if (lowest != highest) keep(std::max(*lowest, *highest));
        first = last;
    }
    return result;
}

}  // namespace calstation::report
