#include "instruments/kinds/stated_error.hpp"

#include <algorithm>
#include <cmath>

#include "instruments/base/instrument_setup.hpp"
#include "instruments/kinds/multimeter.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

Influence::Shape shape_of_error(const Accuracy& accuracy) {
    return accuracy.k ? Influence::Shape::normal : Influence::Shape::rectangular;
}

SpreadError::Size size_of_error(const Accuracy& accuracy, const ErrorLimit& limit) {
    const double divisor = accuracy.k.value_or(Influence::divisor(shape_of_error(accuracy)));
    return {limit.percent / 100 / divisor, constant_part(accuracy, limit) / divisor};
}

}  // namespace

StatedError::StatedError(const DriverContext& context) : context_(context) {
    const auto& settings = context.setup.settings;
    if (const auto given = settings.find("accuracy"))
        accuracies_ = read_accuracies(*given, settings.number("resolution", 0));
}

std::optional<Accuracy> StatedError::at_ambient(Accuracy accuracy) const {
    const auto room = context_.host.ambient_temperature();
    if (!room || !accuracy.ambient) return accuracy;
    const auto [coldest, warmest] = *accuracy.ambient;
    const double beyond = std::max(coldest - *room, *room - warmest);
    if (beyond <= 0) return accuracy;

    const auto& step = accuracy.per_kelvin;
    const bool is_known = step && *room >= accuracy.operating[0] && *room <= accuracy.operating[1];
    context_.host.remark_once(
        fmt::format("{}: the room is at {} °C, and its accuracy holds from {} to {} °C, so {}",
                    context_.setup.role, *room, coldest, warmest,
                    is_known ? "that is widened by its temperature coefficient" : "its error is unknown"));
    if (!is_known) return {};
    accuracy.limit.percent += beyond * step->percent;
    accuracy.limit.percent_of_range += beyond * step->percent_of_range;
    accuracy.limit.offset += beyond * step->offset;
    return accuracy;
}

Uncertain StatedError::unknown(const std::string& name) {
    const auto [entry, is_new] = unknowns_.try_emplace(name);
    if (is_new)
        entry->second = {
            0, {{Influence::make({name, Influence::Shape::unknown, INFINITY, context_.setup.role}), 0}}};
    return entry->second;
}

SpreadError& StatedError::spread(const std::string& name, const Accuracy& accuracy) {
    if (const auto found = spreads_.find(name); found != spreads_.end()) return found->second;
    return spreads_.emplace(name, Influence{name, shape_of_error(accuracy), INFINITY, context_.setup.role})
        .first->second;
}

Uncertain StatedError::at(double value, const std::string& unit, const Conditions& conditions) {
    const auto certified = by_certificate(value, unit, conditions);
    if (!certified) return by_accuracy(value, unit, conditions);
    context_.host.corrected(value, value + certified->value());
    return *certified;
}

Uncertain StatedError::by_accuracy(double value, const std::string& unit, const Conditions& conditions) {
    const auto* stated = find_accuracy(accuracies_, conditions.mode,
                                       conditions.range.value_or(std::abs(value)), conditions.frequency);
    if (stated == nullptr && conditions.accuracy) stated = &*conditions.accuracy;
    const auto range = stated != nullptr && stated->range ? stated->range : conditions.range;

    auto subject = context_.setup.role;
    if (range)
        subject += fmt::format(" on {}{}", with_unit(format_number(*range), unit),
                               conditions.mode.starts_with("ac_") ? " AC" : "");
    // Readings of different things on one instrument have no error in common.
    if (!conditions.mode.empty() && (!range || std::ranges::count(Multimeter::modes(), conditions.mode) == 0))
        subject += " in " + conditions.mode;
    const auto name = "the accuracy of " + subject;
    if (stated == nullptr) return unknown(name);
    const auto accuracy = at_ambient(*stated);
    if (!accuracy) return unknown(name + " at this room temperature");

    const auto size = size_of_error(*accuracy, accuracy->limit);
    if (!accuracy->linearity) return spread(name, *accuracy).at(value, size, range);
    return spread(name, *accuracy).straight_at(value, size) +
           spread("the linearity of " + subject, *accuracy)
               .at(value, size_of_error(*accuracy, *accuracy->linearity), range);
}

}  // namespace calstation
