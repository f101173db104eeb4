#include "instruments/kinds/tester.hpp"

#include "instruments/base/instrument_setup.hpp"

namespace calstation {
namespace {

/// Where the fixture states nothing, the tester is as good as the default limits of its own checks.
const Accuracy usual_travel_accuracy{.limit = {.percent = 0.5}, .linearity = ErrorLimit{.offset = 50}};
const Accuracy usual_ladder_accuracy{.limit = {.percent = 0.5, .offset = 64}};

/// A move that takes the whole tick T is a straight line. One that takes no time is a step, which sharpens
/// the signal by T²/24.
constexpr double most_sharpening = 1 / (24 * chart::rate * chart::rate);

}  // namespace

Tester::Tester(const DriverContext& context)
    : Gauge(context), time_base_(read_time_base(context, resonator_percent)) {
    const auto stated = context.setup.settings.find("travel_accuracy");
    const auto accuracies = stated ? read_accuracies(*stated) : std::vector{usual_travel_accuracy};
    for (std::size_t axis = 0; axis < chart::gsr; ++axis) carriage_errors_.emplace_back(context, accuracies);
}

PlaybackError Tester::playback_error(std::size_t channel) {
    if (channel == chart::gsr) {
        const auto ladder_error = [this](double level) {
            return stated_error().at(level * chart::ohm_per_unit, unit(),
                                     {.accuracy = usual_ladder_accuracy}) /
                   chart::ohm_per_unit;
        };
        return {ladder_error, time_base_};
    }
    const auto carriage_error = [this, channel](double level) {
        return carriage_errors_.at(channel).at(level, "",
                                               {fmt::format("{} travel", chart::channels[channel])});
    };
    const auto within = [&](const char* what, double half_width) {
        constexpr auto shape = Influence::Shape::rectangular;
        const auto& role = context().setup.role;
        const auto influence =
            Influence::make({.name = fmt::format("{} of {}", what, role), .shape = shape, .standard = role});
        return Uncertain(0, {{influence, half_width / Influence::divisor(shape)}});
    };
    const auto delay = delay_of(channel);
    return {carriage_error, time_base_, delay.expected + within("the timing", delay.half_width),
            within("the shape of the moves", most_sharpening)};
}

}  // namespace calstation
