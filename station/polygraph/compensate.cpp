#include "station/polygraph/compensate.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/signal/linear_system.hpp"

namespace calstation {

namespace {

/// Where the response has fallen to this, the inverse gives up: it never amplifies more than 25-fold.
constexpr double weakest_response = 0.02;
/// Hz, at which the inverse fades. Charts hold little above it, and the drives could not follow.
constexpr double bellows_band = 4;
constexpr double cuff_band = 13;

/// The share of an error that one refinement takes back. All of it would also learn all of the chart's noise.
constexpr double learning_share = 0.8;
/// Of the top speed, so that rounding cannot pass it.
constexpr double usable_speed = 0.98;

std::vector<double> invert(const TransferFunction& response, Compensation::Method method, Samples wanted,
                           std::size_t channel) {
    const double band = channel == chart::cardio ? cuff_band : bellows_band;
    const double at_rest = response.at(0).real();
    if (!is_stable(response) || !(at_rest > 0))
        fail(Cause::input, "only a stable response with a positive gain can be compensated");
    const auto unit = series(response, {{1 / at_rest}});
    if (method == Compensation::Method::published)
        return simulate(stable_inverse(unit, 1e5), wanted, Conversion::first_order_hold);
    return respond(
        [&](double frequency) {
            const auto gain = unit.at(frequency);
            const double penalty = weakest_response * weakest_response;
            return conj(gain) * (1 + penalty) / (norm(gain) + penalty) / (1 + std::pow(frequency / band, 12));
        },
        wanted);
}

/// Shrinks and shifts, but never clips. Returns the share of the amplitude that is left.
double fit_into(std::vector<double>& values, chart::Range travel, double longest_step) {
    const auto [least, most] = std::ranges::minmax(values);
    double gain = std::min(1.0, (travel.high - travel.low) / (most - least));
    for (std::size_t i = 1; i < values.size(); ++i)
        gain = std::min(gain, usable_speed * longest_step / std::abs(values[i] - values[i - 1]));
    const double half = gain * (most - least) / 2;
    const double middle = std::min(std::max((most + least) / 2, travel.low + half), travel.high - half);
    for (double& value : values)
        value = std::clamp(middle + gain * (value - (most + least) / 2), travel.low,
                           travel.high);  // against rounding
    return gain;
}

}  // namespace

Compensated compensate(const Recording& wanted, const Compensation& compensation,
                       const chart::Ranges& travel) {
    Compensated result{wanted};
    for (auto& [name, unit, values] : result.command.channels) {
        const auto found = compensation.responses.find(name);
        const auto index = chart::index_of(name);
        if (found == compensation.responses.end() || index >= chart::gsr) continue;
        // The signal is to end where it does, and not return to its start.
        const auto size = values.size();
        values.resize(size + static_cast<std::size_t>(2 * wanted.rate), double{values.back()});
        values = invert(found->second, compensation.method, {values, wanted.rate}, index);
        values.resize(size);
        result.amplitudes[name] = fit_into(values, travel[index], chart::longest_step[index]);
    }
    return result;
}

std::vector<double> corrected_command(const Channel& command, Values error, const TransferFunction& response,
                                      chart::Range travel) {
    const auto index = chart::index_of(command.name);
    const double longest_step = usable_speed * chart::longest_step.at(index);
    auto values = invert(response, Compensation::Method::regularised, {error, chart::rate}, index);
    for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] = std::clamp(command.values[i] + learning_share * values[i], travel.low, travel.high);
        if (i > 0)
            values[i] = std::clamp(values[i], values[i - 1] - longest_step, values[i - 1] + longest_step);
    }
    return values;
}

std::string response_name(const std::string& channel, const std::string& tester) {
    return fmt::format("{} response on {}", channel, tester.empty() ? "the tester" : tester);
}

}  // namespace calstation
