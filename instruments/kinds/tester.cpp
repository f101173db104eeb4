#include "instruments/kinds/tester.hpp"

#include "instruments/base/instrument_setup.hpp"

namespace calstation {
namespace {

/// Where the fixture states nothing, the tester is as good as the default limits of its own checks.
const Accuracy usual_travel_accuracy{.limit = {.percent = 0.5}, .linearity = ErrorLimit{.offset = 50}};
const Accuracy usual_ladder_accuracy{.limit = {.percent = 0.5, .offset = 64}};

/// The ladder changes at a tick, and the moves go out to the drives one after another within it.
constexpr double widest_carriage_delay = 0.5 / chart::rate;

}  // namespace

Tester::Tester(const DriverContext& context)
    : Gauge(context), time_base_(read_time_base(context, resonator_percent)) {
    const auto stated = context.setup.settings.find("travel_accuracy");
    const auto accuracies = stated ? read_accuracies(*stated) : std::vector{usual_travel_accuracy};
    constexpr auto shape = Influence::Shape::rectangular;
    for (std::size_t axis = 0; axis < chart::gsr; ++axis) {
        carriage_errors_.emplace_back(context, accuracies);
        const auto timing = Influence::make(
            {.name = "the timing of " + context.setup.role, .shape = shape, .standard = context.setup.role});
        carriage_delays_.push_back({0, {{timing, widest_carriage_delay / Influence::divisor(shape)}}});
    }
}

PlaybackError Tester::playback_error(std::size_t channel) {
    if (channel == chart::gsr) {
        const auto ladder_error = [this](double level) {
            return stated_error().at(level * chart::ohm_per_unit, unit(), {.accuracy = usual_ladder_accuracy}) /
                   chart::ohm_per_unit;
        };
        return {ladder_error, time_base_};
    }
    const auto carriage_error = [this, channel](double level) {
        return carriage_errors_.at(channel).at(level, "", {fmt::format("{} travel", chart::channels[channel])});
    };
    return {carriage_error, time_base_, carriage_delays_.at(channel)};
}

}  // namespace calstation
