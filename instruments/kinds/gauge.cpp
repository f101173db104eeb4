#include "instruments/kinds/gauge.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "instruments/kinds/multimeter.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation {

namespace {

// The other parts of an error are numbered by their places along the range.
constexpr double gain_part = INFINITY;
constexpr double offset_part = -INFINITY;

int read_plain(Gauge& gauge, lua::Call& call) {
    return call.give(gauge.read());
}

int read_quantity(Gauge& gauge, lua::Call& call) {
    const auto samples = call.options()["samples"];
    auto value = gauge.reading(samples ? samples.whole(1, 100000) : 1);
    return call.give(lua::Quantity{std::move(value), gauge.unit()});
}

void expect_unit(Gauge& gauge, lua::Call& call) {
    gauge.expect(call.next("the unit").text());
}

InstrumentKind gauge_in(const char* name, const char* unit, const char* help) {
    return {.name = name, .help = help, .accepts = implements<Gauge>, .extends = "gauge", .unit = unit};
}

}  // namespace

Gauge::Gauge(const DriverContext& context)
    : context_(context), resolution_(context.setup.settings.number("resolution", 0)) {
    const auto& settings = context.setup.settings;
    if (resolution_ < 0) settings.require("resolution").refuse("it cannot be negative");
    if (const auto given = settings.find("accuracy")) accuracies_ = read_accuracies(*given);
}

void Gauge::expect(const std::string& unit) {
    if (canonical_unit(unit) != this->unit())
        context_.fail(Cause::refused, "it reads in '{}', but '{}' is needed", this->unit(), unit);
}

std::vector<double> Gauge::read_many(std::size_t count) {
    std::vector<double> values(count);
    for (double& value : values) value = read();
    return values;
}

std::shared_ptr<const Influence> Gauge::influence(const std::string& name, Influence::Shape shape,
                                                  double part) {
    auto& known = influences_[{name, part}];
    if (!known) known = Influence::make({name, shape, INFINITY, context_.setup.role});
    return known;
}

Uncertain Gauge::error_of(double value, const Conditions& conditions) {
    using Shape = Influence::Shape;
    const auto* accuracy =
        find_accuracy(accuracies_, conditions.mode, conditions.range.value_or(std::abs(value)));
    if (accuracy == nullptr && conditions.accuracy) accuracy = &*conditions.accuracy;
    const auto range = conditions.range || accuracy == nullptr ? conditions.range : accuracy->range;

    auto name = "the accuracy of " + context_.setup.role;
    if (range)
        name += fmt::format(" on {}{}", with_unit(format_number(*range), unit()),
                            conditions.mode == "ac_volts" ? " AC" : "");
    // Readings of different things on one instrument have no error in common.
    if (!conditions.mode.empty() && (!range || std::ranges::count(Multimeter::modes(), conditions.mode) == 0))
        name += " in " + conditions.mode;
    if (accuracy == nullptr) return {0, {{influence(name, Shape::unknown, 0), 0}}};

    const auto shape = accuracy->k ? Shape::normal : Shape::rectangular;
    const double divisor = accuracy->k.value_or(Influence::divisor(shape));
    const double gain = accuracy->percent / 100 * value / divisor;
    const double floor = accuracy->percent_of_range / 100 * accuracy->range.value_or(0) + accuracy->offset;
    const double whole = std::abs(gain) + floor / divisor;
    std::vector<Uncertain::Term> terms = {{influence(name, shape, gain_part), gain}};
    if (floor == 0) return {0, terms};

    // A data sheet does not say how the rest varies across the range. Half of its variance is taken as common
    // to all readings, and half as shared only by neighbours: so it cancels between readings that are close,
    // but neither vanishes from a wide difference nor averages out of a fit.
    const double half = std::sqrt((whole * whole - gain * gain) / 2);
    const double place = value / (range ? *range / 8 : 200 * floor);
    const double knot = std::floor(place);
    const double turn = (place - knot) * std::numbers::pi / 2;
    terms.push_back({influence(name, shape, offset_part), half});
    terms.push_back({influence(name, shape, knot), half * std::cos(turn)});
    terms.push_back({influence(name, shape, knot + 1), half * std::sin(turn)});
    return {0, terms};
}

Uncertain Gauge::reading(std::size_t samples) {
    const auto& role = context_.setup.role;
    const auto values = read_many(samples);
    if (!std::ranges::all_of(values, is_reading)) {
        context_.fail(Cause::instrument,
                      "it reports an overload or no reading; check the leads and the range");
    }
    auto result = from_repeats(values, {"the scatter of " + role});
    const auto found = conditions(result.value());
    if (const double step = std::max(resolution_, found.resolution); step > 0) {
        const auto rounding = Influence::make({"the resolution of " + role, Influence::Shape::rectangular});
        result = result + Uncertain(0, {{rounding, step / std::sqrt(12)}});
    }
    // What the unit under test shows is the thing to be judged; its error is no doubt of ours.
    return context_.under_test ? result : result + error_of(result.value(), found);
}

std::vector<std::string> gauge_keys(std::vector<std::string> own) {
    own.insert(own.end(), {"accuracy", "resolution", "under_test"});
    return own;
}

std::vector<InstrumentKind> gauge_kinds() {
    const InstrumentKind gauge = {
        .name = "gauge",
        .help = "An instrument that reads one number at a time, in any unit.",
        .accepts = implements<Gauge>,
        .methods = {
            method("read(): number", "A new reading, always as a plain number.", Effect::reads_plain_values,
                   read_plain),
            method("reading(options?: { samples?: integer }): quantity",
                   "The mean of new readings, as a [quantity](uncertainty.md) with its unit and uncertainty.",
                   Effect::reads_quantity, read_quantity),
            method("expect(unit: string)", "Makes it read in that unit, or refuses.",
                   Effect::changes_settings, expect_unit),
        }};
    return {gauge,
            gauge_in("encoder", "deg", "Any gauge that reads in degrees."),
            gauge_in("force_gauge", "N", "Any gauge that reads in N."),
            gauge_in("indicator", "mm", "Any gauge that reads in mm."),
            gauge_in("manometer", "mmHg", "Any gauge that reads in mmHg."),
            gauge_in("thermometer", "degC", "Any gauge that reads in °C.")};
}

}  // namespace calstation
