#include "instruments/kinds/gauge.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "instruments/kinds/catalogue.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/scripting/binding/quantity_units.hpp"

namespace calstation {

namespace {

/// Each script keeps the unit that it expects of a gauge, since sockets may share that.
std::string expected_unit_key(const Gauge& gauge) {
    return "unit of " + gauge.context().setup.role;
}

/// In the unit that the script or the kind expects.
lua::Quantity in_expected_unit(const Gauge& gauge, lua::Call& call, const lua::Quantity& reading) {
    lua_getfield(call.state(), LUA_REGISTRYINDEX, expected_unit_key(gauge).c_str());
    const auto expected = lua::Arg(call.state(), -1, "the unit").text_or(unit_of_kind(gauge.context().kind));
    const auto conversion = find_conversion(reading.unit, expected);
    if (!conversion) return reading;
    auto converted = lua::in_unit(call.state(), reading, expected);
    if (!conversion->changes_nothing() && expected == unit_of_kind(gauge.context().kind))
        converted.gauge_unit = reading.unit;
    return converted;
}

int read_plain(Gauge& gauge, lua::Call& call) {
    double value = gauge.read();
    if (!is_reading(value) && !is_overload(value)) value = std::copysign(overload_reading, value);
    lua::Quantity reading{value, gauge.unit_of_plain_values()};
    if (is_reading(value)) reading = in_expected_unit(gauge, call, reading);
    lua::push_plain_value(call.state(), reading.value.value(), reading.unit);
    return 1;
}

int read_quantity(Gauge& gauge, lua::Call& call) {
    const auto options = call.options();
    const auto samples = options["samples"] ? options["samples"].whole(1, 100000) : 1;
    auto value = options["may_overload"].truth_or(false) ? gauge.reading_unless_overloaded(samples)
                                                         : gauge.reading(samples);
    if (!value) return call.give(std::optional<double>());
    return call.give(in_expected_unit(gauge, call, {std::move(*value), gauge.unit()}));
}

void expect_unit(Gauge& gauge, lua::Call& call) {
    const auto unit = canonical_unit(call.next("the unit").text());
    gauge.expect(unit);
    lua::push(call.state(), unit);
    lua_setfield(call.state(), LUA_REGISTRYINDEX, expected_unit_key(gauge).c_str());
}

InstrumentKind gauge_in(const char* name, const char* unit, const char* help) {
    return {.name = name, .help = help, .accepts = implements<Gauge>, .extends = "gauge", .unit = unit};
}

}  // namespace

Gauge::Gauge(const DriverContext& context)
    : context_(context), error_(context), resolution_(context.setup.settings.number("resolution", 0)) {
    const auto& settings = context.setup.settings;
    if (resolution_ < 0) settings.require("resolution").refuse("it cannot be negative");
}

void Gauge::expect(const std::string& unit) {
    if (!find_conversion(this->unit(), unit))
        context_.fail(Cause::refused, "it reads in '{}', but '{}' is needed", this->unit(), unit);
}

std::vector<double> Gauge::read_many(std::size_t count) {
    std::vector<double> values(count);
    for (double& value : values) value = read();
    return values;
}

std::string Gauge::unit_of_plain_values() const {
    return context_.settings.has_function_by_raw_command() ? "" : unit();
}

Uncertain Gauge::reading(std::size_t samples) {
    auto result = reading_unless_overloaded(samples);
    if (!result)
        context_.fail(Cause::instrument,
                      "it reports an overload or no reading; check the leads and the range");
    return std::move(*result);
}

std::optional<Uncertain> Gauge::reading_unless_overloaded(std::size_t samples) {
    const auto& role = context_.setup.role;
    const auto values = read_many(samples);
    if (!std::ranges::all_of(values, is_reading)) return {};
    auto result = from_repeats(values, {"the scatter of " + role});
    const auto found = conditions(result.value());
    if (const double step = std::max(resolution_, found.resolution); step > 0) {
        const auto rounding = Influence::make({"the resolution of " + role, Influence::Shape::rectangular});
        result = result + Uncertain(0, {{rounding, step / std::sqrt(12)}});
    }
    // What the unit under test shows is the thing to be judged; its error is no doubt of ours.
    return context_.under_test ? result : result + error_.at(result.value(), unit(), found);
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
            method("read(): number",
                   "A new reading as a plain number, with no unit or uncertainty; or an "
                   "[overload](units.md#overloads).",
                   Effect::reads_plain_values, read_plain),
            method("reading(options?: { samples?: integer, may_overload?: boolean }): quantity",
                   "The mean of new readings, as a [quantity](uncertainty.md) with its unit and uncertainty. "
                   "A meter takes the `samples` in a [burst](bursts.md). An overload is an error; with "
                   "`may_overload` it gives nil.",
                   Effect::reads_quantity, read_quantity),
            method("expect(unit: string)",
                   "Makes it read in that unit from now on, converted if need be. A gauge of another "
                   "dimension is refused.",
                   Effect::changes_settings, expect_unit),
        }};
    return {gauge,
            gauge_in("encoder", "deg", "Any gauge of angles. It reads in degrees."),
            gauge_in("force_gauge", "N", "Any gauge of force. It reads in N."),
            gauge_in("indicator", "mm", "Any gauge of length. It reads in mm."),
            gauge_in("manometer", "mmHg", "Any gauge of pressure. It reads in mmHg."),
            gauge_in("thermometer", "degC", "Any gauge of temperature. It reads in °C.")};
}

}  // namespace calstation
