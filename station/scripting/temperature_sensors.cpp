// The libraries `pt100` and `thermocouple`.

#include <string>
#include <vector>

#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/metrology/platinum.hpp"
#include "station/metrology/thermocouple.hpp"
#include "station/scripting/binding/quantity_units.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/plain_readings.hpp"

namespace calstation::lua {
namespace {

constexpr const char* temperature_sensors_section = "Temperature sensors";

/// A plain number is in `unit`, unless it has come unchanged from a gauge that reads in another.
Uncertain sensor_value_in(const Arg& given, const std::string& unit) {
    auto value = in_unit(given.state(), read_quantity(given), unit).value;
    if (given.is(LUA_TNUMBER)) value = plain_reading_in(given.state(), value.value(), unit);
    if (!is_reading(value.value()))
        fail(Cause::refused, "the sensor's value is an overload or no number; check its leads");
    return value;
}

Uncertain sensor_celsius(const Arg& given) {
    if (read_quantity(given).origin == Quantity::Origin::difference)
        fail(Cause::refused, "a temperature is needed here, and not a difference of two");
    return sensor_value_in(given, "degC");
}

Platinum read_platinum(const Arg& options) {
    Platinum platinum;
    if (const auto r0 = options["r0"]) platinum.r0 = sensor_value_in(r0, "ohm");
    if (const auto a = options["a"]) platinum.a = read_quantity(a).value;
    if (const auto b = options["b"]) platinum.b = read_quantity(b).value;
    if (const auto c = options["c"]) platinum.c = read_quantity(c).value;
    if (platinum.r0.value() <= 0) options["r0"].wrong_type("a resistance above 0");
    return platinum;
}

int pt100_resistance(Call& call) {
    const auto celsius = sensor_celsius(call.next("the temperature"));
    return call.give(Quantity{read_platinum(call.options()).function().signal(celsius), "ohm"});
}

int pt100_temperature(Call& call) {
    const auto ohms = sensor_value_in(call.next("the resistance"), "ohm");
    return call.give(Quantity{read_platinum(call.options()).temperature(ohms), "degC"});
}

int pt100_sensitivity(Call& call) {
    const double celsius = sensor_celsius(call.next("the temperature")).value();
    const double slope = read_platinum(call.options()).function().sensitivity(celsius);
    return call.give(Quantity{slope, canonical_unit("ohm/K")});
}

int pt100_tolerance(Call& call) {
    const auto& grade = platinum_classes()[call.next("the class").choice(names_of(platinum_classes()))];
    const double celsius = sensor_celsius(call.next("the temperature")).value();
    return call.give(Quantity{grade.tolerance(celsius), "K", Quantity::Origin::difference});
}

const Thermocouple& next_thermocouple(Call& call) {
    return thermocouples()[call.next("the type").choice(names_of(thermocouples()))];
}

Uncertain read_cold_junction(Call& call) {
    const auto junction = call.options()["junction"];
    return junction ? sensor_celsius(junction) : Uncertain(0);
}

int thermocouple_emf(Call& call) {
    const auto& type = next_thermocouple(call);
    const auto celsius = sensor_celsius(call.next("the temperature"));
    return call.give(Quantity{type.emf(celsius, read_cold_junction(call)), "mV"});
}

int thermocouple_temperature(Call& call) {
    const auto& type = next_thermocouple(call);
    const auto millivolts = sensor_value_in(call.next("the voltage"), "mV");
    return call.give(Quantity{type.temperature(millivolts, read_cold_junction(call)), "degC"});
}

int thermocouple_sensitivity(Call& call) {
    const auto& type = next_thermocouple(call);
    const double celsius = sensor_celsius(call.next("the temperature")).value();
    return call.give(Quantity{type.function().sensitivity(celsius), canonical_unit("mV/K")});
}

void open_temperature_sensors(Context& context) {
    const std::string own =
        "options?: { r0?: number|quantity, a?: number|quantity, b?: number|quantity, c?: number|quantity }";
    const std::vector<Declaration> platinum = {
        {"resistance(temperature: number|quantity, " + own + "): quantity",
         "The ohms of a [platinum thermometer](temperature-sensors.md) from −200 to 850 °C. `r0` is 100 Ω, "
         "and `a`, `b` and `c` are those of IEC 60751, unless given. A plain temperature is in °C.",
         pt100_resistance},
        {"temperature(resistance: number|quantity, " + own + "): quantity",
         "The temperature in °C at which it has that resistance.", pt100_temperature},
        {"sensitivity(temperature: number|quantity, " + own + "): quantity", "Its slope there, in Ω/K.",
         pt100_sensitivity},
        {"tolerance(class: 'AA'|'A'|'B'|'C', temperature: number|quantity): quantity",
         "The kelvins by which a thermometer of that class may be off.", pt100_tolerance},
    };
    const std::vector<Declaration> couples = {
        {"emf(type: string, temperature: number|quantity, options?: { junction?: number|quantity }): "
         "quantity",
         "The millivolts of a [thermocouple](temperature-sensors.md) of type B, E, J, K, N, R, S or T, by "
         "ITS-90. Its cold `junction` is at 0 °C unless given.",
         thermocouple_emf},
        {"temperature(type: string, emf: number|quantity, options?: { junction?: number|quantity }): "
         "quantity",
         "The temperature in °C at which it gives that voltage. A plain voltage is in mV.",
         thermocouple_temperature},
        {"sensitivity(type: string, temperature: number|quantity): quantity", "Its slope there, in mV/K.",
         thermocouple_sensitivity},
    };
    context.interpreter.define({"pt100", temperature_sensors_section, platinum});
    context.interpreter.define({"thermocouple", temperature_sensors_section, couples});
}

const Registered<LibraryOpener> temperature_sensors_opener({"temperature sensors", open_temperature_sensors});

}  // namespace
}  // namespace calstation::lua
