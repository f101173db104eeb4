#include "instruments/kinds/calibrator.hpp"

#include <cmath>
#include <utility>

#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation {
namespace {

/// A quantity has its own unit. A plain number is in the row's `unit`, so that 100 mV never becomes 100 V.
double read_calibrator_nominal(const lua::Arg& row, Calibrator::Mode mode) {
    const std::string unit = Multimeter::unit_of(mode);
    const auto nominal = row["nominal"];
    auto given = lua::read_quantity(nominal).unit;
    if (given.empty()) given = canonical_unit(row["unit"].text_or(unit));
    const auto conversion = find_conversion(given, unit);
    if (!conversion)
        fail(Cause::script, "the mode {} needs {}, not '{}'", Multimeter::name_of(mode), unit, given);
    return (*conversion)(nominal.number());
}

/// Without a `mode`, volts and amperes are DC unless there is a frequency.
Calibrator::Mode read_calibrator_mode(const lua::Arg& row) {
    using enum Calibrator::Mode;
    if (const auto mode = row["mode"]) return static_cast<Calibrator::Mode>(mode.choice(Multimeter::modes()));
    auto unit = lua::read_quantity(row["nominal"]).unit;
    if (unit.empty()) unit = canonical_unit(row["unit"].text_or(""));
    const bool is_ac = row["frequency"].in("Hz").number_or(0) > 0;
    for (const auto mode :
         {is_ac ? ac_volts : dc_volts, is_ac ? ac_current : dc_current, resistance, frequency}) {
        if (find_conversion(unit, Multimeter::unit_of(mode))) return mode;
    }
    fail(Cause::script, "the point needs a mode, or a value in V, A, ohm or Hz");
}

/// In a table it is a column of no known meaning, so a cell with a unit comes as text: "100 mV".
double read_calibrator_amplitude(const lua::Arg& amplitude) {
    if (!amplitude.is(LUA_TSTRING)) return amplitude.in("V").number();
    auto text = amplitude.text();
    std::erase(text, ' ');
    if (text.ends_with('V')) text.pop_back();
    const auto volts = parse_prefixed(text);
    if (!volts) amplitude.wrong_type("a voltage, such as 100 mV");
    return *volts;
}

/// A row of a table has other keys too, which are none of the calibrator's business.
Calibrator::Output read_calibrator_output(const lua::Arg& row) {
    Calibrator::Output output;
    output.mode = read_calibrator_mode(row);
    output.value = read_calibrator_nominal(row, output.mode);
    output.frequency = row["frequency"].in("Hz").maybe_number();
    if (output.mode == Calibrator::Mode::temperature) output.sensor = read_sensor(row["sensor"]);
    if (output.mode == Calibrator::Mode::frequency && row["amplitude"])
        output.amplitude = read_calibrator_amplitude(row["amplitude"]);

    // A table may fill in the frequency of every row.
    const double without_meaning = output.mode == Calibrator::Mode::frequency ? output.value : 0;
    if (!Multimeter::is_ac(output.mode) && output.frequency == without_meaning) output.frequency.reset();
    return output;
}

int source_from_calibrator(Calibrator& calibrator, lua::Call& call) {
    const auto output = read_calibrator_output(call.next("the point"));
    call.finish();
    return call.give(lua::Quantity{calibrator.source(output), Multimeter::unit_of(output.mode)});
}

void put_calibrator_in_standby(Calibrator& calibrator, lua::Call& call) {
    call.finish();
    calibrator.standby();
}

int tell_calibrator_connection(Calibrator& calibrator, lua::Call& call) {
    const auto row = call.next("the point");
    call.finish();
    try {
        return call.give(calibrator.connection(read_calibrator_output(row)));
    } catch (const Error& error) {
        if (!row.is(LUA_TTABLE) || !row["name"]) throw;
        fail(error.cause(), "the point '{}': {}", row["name"].text(), error.what());
    }
}

/// The largest are wider than any model's, which its driver checks.
SafeRange calibrator_limit(const DriverContext& context, const char* name, double largest) {
    return SafeRange::from_among(context.setup, {"volts", "amps"}, name, {-largest, largest});
}

/// "50 mA" for 0.05 A, and "10 kΩ" for 10000 Ω.
std::string level_as_keyed_in(double value, const std::string& unit) {
    const double size = std::abs(value);
    const auto with_prefix = [&](const char* prefix, double scaled) {
        return with_unit(format_number(scaled, 12), prefix + unit);
    };
    if ((unit == "V" || unit == "A") && size > 0 && size < 1) return with_prefix("m", value * 1e3);
    if (unit == "ohm" && size >= 1e6) return with_prefix("M", value / 1e6);
    if (unit == "ohm" && size >= 1e3) return with_prefix("k", value / 1e3);
    return with_unit(format_in_full(value), unit);
}

}  // namespace

std::optional<double> Calibrator::Output::volts() const {
    if (mode == Mode::frequency) return amplitude;
    if (mode == Mode::dc_volts || mode == Mode::ac_volts) return value;
    return {};
}

std::string Calibrator::Output::text() const {
    const auto level = level_as_keyed_in(value, Multimeter::unit_of(mode));
    switch (mode) {
        case Mode::dc_volts:
        case Mode::dc_current: return level + " DC";
        case Mode::ac_volts:
        case Mode::ac_current:
            return fmt::format("{} AC at {} Hz", level, format_in_full(frequency.value_or(0)));
        case Mode::resistance: return level + " on two wires";
        case Mode::resistance_4w: return level + " on four wires";
        case Mode::frequency: return fmt::format("{} at {} V AC", level, format_in_full(amplitude));
        case Mode::temperature: return fmt::format("{} as {}", level, name_of_sensor(sensor));
    }
    return {};
}

Calibrator::Calibrator(const DriverContext& context)
    : context_(context),
      volts_(calibrator_limit(context, "volts", 1100)),
      amps_(calibrator_limit(context, "amps", 120)),
      error_(context) {}

void Calibrator::check(const Output& output) const {
    const auto& mode = Multimeter::name_of(output.mode);
    const bool is_ac = Multimeter::is_ac(output.mode);
    if (is_ac && !(output.frequency > 0.0))
        context_.fail(Cause::refused, "the mode {} needs a frequency above 0", mode);
    if (!is_ac && output.frequency)
        context_.fail(Cause::refused, "the mode {} takes no frequency, but {} Hz is given", mode,
                      *output.frequency);
    const bool is_sine = is_ac || output.mode == Mode::frequency;
    if ((is_sine && (output.value <= 0 || output.amplitude <= 0)) ||
        (output.is_resistance() && output.value < 0))
        context_.fail(Cause::refused, "it cannot give out {}", output.text());

    if (const auto volts = output.volts()) volts_.enforce(context_, "an output", *volts, "V");
    if (output.is_current()) amps_.enforce(context_, "an output", output.value, "A");
    check_model_gives(output);
}

std::string Calibrator::terminals(const Output& output) const {
    if (output.is_current()) return "the calibrator's current output";
    if (output.volts()) return "the calibrator's voltage output";
    return output.is_resistance() ? "the calibrator's resistance output"
                                  : "the calibrator's temperature output";
}

std::string Calibrator::connection(const Output& output) const {
    check(output);
    std::string input = "volts";
    if (output.is_current()) input = "current";
    if (output.is_resistance()) input = Multimeter::words_for(output.mode);
    if (output.mode == Mode::temperature) input = name_of_sensor(output.sensor);
    return fmt::format("Connect the meter's input for {} to {}.", input, terminals(output));
}

void Calibrator::have_hazard_confirmed(const Output& output) {
    const double volts = output.volts().value_or(0);
    if (std::abs(volts) <= highest_harmless_volts) return;
    make_safe();  // the operator may want to touch the leads before answering
    const double hertz = output.mode == Mode::frequency ? output.value : output.frequency.value_or(0);
    const auto& role = context_.setup.role;
    const Prompt prompt{
        .id = role + ".hazard",
        .text = fmt::format("HAZARDOUS VOLTAGE: the {} is to give out {}. Are the leads rated for it, and is "
                            "everybody clear of them?",
                            role, output.text()),
        .values = {{"volts", volts}, {"frequency", hertz}},
        .is_hazard = true};
    if (context_.host.ask(prompt) != Value(true))
        context_.fail(Cause::aborted, "the operator did not allow {}, so it stays in standby", output.text());
}

void Calibrator::request(Setting setting) const {
    setting.name = "output";
    setting.is_switch = true;
    context_.settings.request(std::move(setting));
}

Uncertain Calibrator::source(const Output& output) {
    try {
        check(output);
        auto setting = output_setting(output);
        setting.value = output.text();
        setting.switch_off = [this] { standby(); };
        // Within `apply`, so that not even a retry that restores the setting can go without asking.
        setting.apply = [this, output, apply = std::move(setting.apply)] {
            have_hazard_confirmed(output);
            apply();
        };
        request(std::move(setting));
    } catch (const Error& error) {
        // A script can catch any other and go on, perhaps to a prompt that has the leads moved.
        if (error.cause() == Cause::instrument) {
            try {
                make_safe();
            } catch (const Error&) {
                // The end of the run tries again, and says so if it fails.
            }
        }
        throw;
    }
    if (context_.under_test) return output.value;
    return output.value + error_.at(output.value, Multimeter::unit_of(output.mode),
                                    {.mode = Multimeter::name_of(output.mode),
                                     .accuracy = specification(output),
                                     .frequency = output.frequency});
}

void Calibrator::standby() {
    auto setting = standby_setting();
    setting.value = "standby";
    setting.is_off = true;
    request(std::move(setting));
}

InstrumentKind calibrator_kind() {
    return {
        .name = "calibrator",
        .help = "A [source of known values](instruments.md#calibrators) for a multimeter.",
        .accepts = implements<Calibrator>,
        .methods = {
            method("source(point: table): quantity",
                   "Gives out a row of `points.load`, or a table with `mode`, `nominal`, and for AC "
                   "`frequency`. With no `mode`, the unit of the value decides. It waits for the output to "
                   "settle, and returns the value with the "
                   "calibrator's accuracy. Above 33 V it first asks the operator.",
                   Effect::changes_settings, source_from_calibrator),
            method("standby()", "Switches the output off.", Effect::changes_settings,
                   put_calibrator_in_standby),
            method(
                "connection(point: table): string",
                "How the leads must go for that point, as a sentence for a prompt. It refuses a point that "
                "is beyond the calibrator or the fixture's limits, and sets nothing.",
                Effect::tells_status, tell_calibrator_connection),
        }};
}

}  // namespace calstation
