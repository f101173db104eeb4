#include "instruments/kinds/multimeter.hpp"

#include <array>

#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"

namespace calstation {
namespace {

/// The ways in which one mode is named.
struct MeterModeNames {
    const char* name;
    const char* unit;
    const char* function;
    const char* words;
};

/// In the order of `Multimeter::Mode`.
constexpr std::array<MeterModeNames, 8> meter_mode_names = {{
    {"dc_volts", "V", "VOLT:DC", "DC volts"},
    {"ac_volts", "V", "VOLT:AC", "AC volts"},
    {"resistance", "ohm", "RES", "two-wire resistance"},
    {"resistance_4w", "ohm", "FRES", "four-wire resistance"},
    {"dc_current", "A", "CURR:DC", "DC current"},
    {"ac_current", "A", "CURR:AC", "AC current"},
    {"frequency", "Hz", "FREQ", "frequency"},
    {"temperature", "degC", "TEMP", "temperature"},
}};

const MeterModeNames& names_of_meter_mode(Multimeter::Mode mode) {
    return meter_mode_names.at(static_cast<std::size_t>(mode));
}

Multimeter::Configuration read_meter_configuration(const lua::Arg& options) {
    Multimeter::Configuration configuration;
    configuration.mode = static_cast<Multimeter::Mode>(options["mode"].choice(Multimeter::modes()));
    configuration.range = options["range"].in(Multimeter::unit_of(configuration.mode)).maybe_number();
    if (const auto nplc = options["nplc"]) configuration.nplc = nplc.number_within(0.02, 100);
    configuration.frequency = options["frequency"].in("Hz").maybe_number();
    configuration.sensor = read_sensor(options["sensor"]);
    return configuration;
}

void configure_meter(Multimeter& meter, lua::Call& call) {
    meter.configure(read_meter_configuration(call.options()));
}

void check_meter_configuration(Multimeter& meter, lua::Call& call) {
    meter.check(read_meter_configuration(call.options()));
}

int tell_if_meter_is_read_by_hand(Multimeter& meter, lua::Call& call) {
    return call.give(meter.is_read_by_hand());
}

}  // namespace

const std::vector<std::string>& Multimeter::modes() {
    static const std::vector<std::string> names = names_of(meter_mode_names);
    return names;
}

const char* Multimeter::unit_of(Mode mode) {
    return names_of_meter_mode(mode).unit;
}

const char* Multimeter::words_for(Mode mode) {
    return names_of_meter_mode(mode).words;
}

const char* Multimeter::Configuration::function() const {
    return names_of_meter_mode(mode).function;
}

void Multimeter::check(const Configuration& configuration) {
    setting_for(configuration);
}

void Multimeter::configure(const Configuration& configuration) {
    const bool has_frequency = configuration.is_ac() && configuration.frequency;
    const double frequency = configuration.frequency.value_or(0);
    // How a meter under test reads there may be just what is asked.
    if (has_frequency && frequency < lowest_frequency() && !context().under_test) {
        context().fail(Cause::refused,
                       "it cannot read AC below {} Hz, and the frequency is {} Hz; use a digitiser",
                       lowest_frequency(), frequency);
    }
    auto setting = setting_for(configuration);
    setting.purpose = Setting::Purpose::measuring;
    setting.name = Setting::mode;
    setting.value = configuration.name();
    if (configuration.range) setting.value += fmt::format(", range {}", *configuration.range);
    if (configuration.nplc != Configuration().nplc)
        setting.value += fmt::format(", nplc {}", configuration.nplc);
    if (has_frequency) setting.value += fmt::format(", at {} Hz", frequency);
    if (configuration.mode == Mode::temperature) setting.value += ", sensor " + configuration.sensor;
    setting.detail = configuration;
    context().settings.request(std::move(setting));
}

std::string Multimeter::unit() const {
    if (context().settings.requested(Setting::mode) == nullptr) return "";
    return unit_of(configuration().mode);
}

void Multimeter::expect(const std::string& unit) {
    for (const auto mode :
         {Mode::dc_volts, Mode::resistance, Mode::dc_current, Mode::frequency, Mode::temperature}) {
        if (find_conversion(unit, unit_of(mode))) return configure({mode});
    }
    context().fail(Cause::refused, "a multimeter cannot read in '{}'", unit);
}

const Multimeter::Configuration& Multimeter::configuration() const {
    const auto* setting = context().settings.requested(Setting::mode);
    if (setting == nullptr) context().fail(Cause::script, "configure the multimeter before reading it");
    return std::any_cast<const Configuration&>(setting->detail);
}

std::string read_sensor(const lua::Arg& sensor) {
    static const std::vector<std::string> sensors = {
        Multimeter::pt100, "B", "E", "J", "K", "N", "R", "S", "T"};
    const auto given = lower(sensor.text_or(Multimeter::pt100));
    for (const auto& known : sensors) {
        if (lower(known) == given) return known;
    }
    return sensors.at(sensor.choice(sensors));
}

std::string name_of_sensor(const std::string& sensor) {
    return sensor == Multimeter::pt100 ? "a Pt100" : "a thermocouple of type " + sensor;
}

InstrumentKind multimeter_kind() {
    return {
        .name = "multimeter",
        .help = "A gauge that reads volts, ohms, amperes, hertz or °C, once it is configured.",
        .accepts = implements<Multimeter>,
        .extends = "gauge",
        .methods = {
            method("configure(options: { mode: string, range?: number, nplc?: number, frequency?: number, "
                   "sensor?: string })",
                   "`mode` is `dc_volts`, `ac_volts`, `resistance`, `resistance_4w`, `dc_current`, "
                   "`ac_current`, `frequency` or `temperature`, [if the meter has "
                   "it](instruments.md#a-multimeters-modes). The range is automatic unless given. `nplc` is "
                   "the mains cycles to integrate over, 10 by default. The [filter and the accuracy of "
                   "AC](instruments.md#what-the-drivers-set) need the `frequency`. The `sensor` of a "
                   "temperature is `Pt100`, unless it is the letter of a thermocouple.",
                   Effect::changes_settings, configure_meter),
            method("check(options: { mode: string, range?: number, nplc?: number, frequency?: number, "
                   "sensor?: string })",
                   "Refuses a mode or a sensor that the meter lacks, as `configure` would, but sets nothing.",
                   Effect::tells_status, check_meter_configuration),
            method("is_read_by_hand(): boolean", "Whether the operator types each reading.",
                   Effect::tells_status, tell_if_meter_is_read_by_hand),
        }};
}

}  // namespace calstation
