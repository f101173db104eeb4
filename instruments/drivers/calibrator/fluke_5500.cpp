// The drivers `5500a`, `5502a`, `5520a` and `5522a`: Fluke's multi-product calibrators. They keep to IEEE
// 488.2, but have commands of their own in place of SCPI's.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "instruments/base/driver.hpp"
#include "instruments/drivers/calibrator/fluke_5520a_specification.hpp"
#include "instruments/kinds/calibrator.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// An output in the terms of the commands OUT and FUNC?.
struct FlukeOutput {
    const char* function;
    double amplitude;
    std::string unit;
    double frequency = 0;

    /// Without its 0 HZ, DC would keep the frequency of the output before it.
    std::string text() const {
        const auto level = fmt::format("{} {}", format_in_full(amplitude), unit);
        return unit == "V" || unit == "A" ? fmt::format("{}, {} HZ", level, format_in_full(frequency))
                                          : level;
    }
};

FlukeOutput in_fluke_terms(const Calibrator::Output& output) {
    using enum Calibrator::Mode;
    switch (output.mode) {
        case dc_volts: return {"DCV", output.value, "V"};
        case ac_volts: return {"ACV", output.value, "V", output.frequency.value_or(0)};
        case dc_current: return {"DCI", output.value, "A"};
        case ac_current: return {"ACI", output.value, "A", output.frequency.value_or(0)};
        case resistance:
        case resistance_4w: return {"RES", output.value, "OHM"};
        case frequency: return {"ACV", output.amplitude, "V", output.value};
        case temperature: break;
    }
    return {output.sensor == Multimeter::pt100 ? "RTD" : "TC_OUT", output.value, "CEL"};
}

/// OUT? gives the amplitude and its unit, the same of a second output, and the frequency.
std::optional<FlukeOutput> parse_fluke_output(const std::string& line) {
    const auto fields = split(line, ',');
    if (fields.size() != 5) return {};
    const auto amplitude = parse_number(trim(fields[0]));
    const auto frequency = parse_number(trim(fields[4]));
    if (!amplitude || !frequency) return {};
    return FlukeOutput{"", *amplitude, std::string(trim(fields[1])), *frequency};
}

/// A calibrator of the Fluke 5500 family. It is left in local, so that its STBY key always works.
class Fluke5500 final : public Calibrator {
public:
    explicit Fluke5500(const DriverContext& context)
        : Calibrator(context),
          scpi_(context, {.baud = 9600, .flow = Flow::xon_xoff}, "\n",
                read_scpi_dialect(context.setup, {.error_query = "ERR?"})),
          model_(upper(context.setup.driver)),
          specified_as_(context.setup.settings.text("specification", model_)),
          has_fresh_ohms_zero_(context.setup.settings.truth("fresh_ohms_zero", false)),
          calibrated_at_(context.setup.settings.number("calibration_temperature", 23)) {
        const auto& settings = context.setup.settings;
        if (const auto given = settings.find("specification"); given && upper(specified_as_) != "5520A")
            given->refuse("only that of the \"5520A\" is built in; give any other as accuracy");
        if (!(calibrated_at_ >= 15 && calibrated_at_ <= 35)) {
            settings.require("calibration_temperature")
                .refuse("the temperature on its certificate is needed here, from 15 to 35 °C");
        }
    }

    Identity connect() override { return scpi_.connect(model_); }
    Scpi* raw_port() override { return &scpi_; }

    std::vector<std::string> safe_messages() const override { return {scpi_.message("STBY")}; }
    void make_safe() override {
        scpi_.command("STBY");
        if (scpi_.query_number("OPER?") != 0) context().fail(Cause::instrument, "its output is still on");
    }

private:
    static constexpr double settling_limit = 30;  // s
    /// From here up it cannot compensate for the leads.
    static constexpr double uncompensated_ohms = 110e3;

    bool is_5500a() const { return model_ == "5500A"; }
    bool needs_20a_terminal(const Output& output) const {
        return output.is_current() && std::abs(output.value) >= 3 && !is_5500a();
    }
    static bool is_thermocouple(const Output& output) {
        return output.mode == Mode::temperature && output.sensor != Multimeter::pt100;
    }

    /// As ZCOMP names it; empty for an output that has none.
    static std::string compensation(const Output& output) {
        if (output.mode == Mode::resistance) return output.value < uncompensated_ohms ? "WIRE2" : "NONE";
        const bool is_pt100 = output.mode == Mode::temperature && !is_thermocouple(output);
        return output.mode == Mode::resistance_4w || is_pt100 ? "WIRE4" : "";
    }

    void check_model_gives(const Output& output) const override {
        const auto refuse_above = [&](double size, double most, const char* unit) {
            if (std::abs(size) <= most) return;
            context().fail(Cause::refused, "a {} gives at most {}, and not {}", model_,
                           with_unit(format_in_full(most), unit), output.text());
        };
        refuse_above(output.volts().value_or(0), 1020, "V");
        refuse_above(in_fluke_terms(output).frequency, 2e6, "Hz");
        if (output.is_current()) refuse_above(output.value, is_5500a() ? 11 : 20.5, "A");
        if (output.is_resistance()) refuse_above(output.value, is_5500a() ? 330e6 : 1.1e9, "ohm");
        if (output.mode == Mode::resistance_4w && output.value >= uncompensated_ohms) {
            context().fail(Cause::refused, "it has four wires only below 110 kΩ; give {} the mode resistance",
                           with_unit(format_in_full(output.value), "ohm"));
        }
    }

    std::string terminals(const Output& output) const override {
        if (needs_20a_terminal(output)) return "the calibrator's 20A and AUX LO terminals";
        if (output.is_current()) return "the calibrator's AUX terminals";
        if (is_thermocouple(output)) return "the calibrator's TC jack, with wire of that type";
        if (compensation(output) == "WIRE4")
            return "the calibrator's NORMAL terminals, and its sense input to AUX";
        if (compensation(output) == "WIRE2")
            return "the calibrator's NORMAL terminals, and with a second pair of leads to AUX";
        return "the calibrator's NORMAL terminals, with nothing on AUX";
    }

    std::optional<Accuracy> specification(const Output& output) const override {
        if (upper(specified_as_) != "5520A") return {};
        auto accuracy = fluke_5520a_accuracy(output, has_fresh_ohms_zero_);
        if (!accuracy) return {};
        accuracy->ambient = {calibrated_at_ - 5, calibrated_at_ + 5};
        accuracy->per_kelvin = {.percent = accuracy->limit.percent / 10,
                                .offset = accuracy->limit.offset / 10};
        accuracy->operating = {0, 50};
        return accuracy;
    }

    Setting standby_setting() override {
        return {.apply = [this] { scpi_.command("STBY"); },
                .read_backs = {scpi_.read_back("output", "OPER?", {"OFF"})},
                .commands = {"STBY"}};
    }

    Setting output_setting(const Output& output) override {
        Setting setting{.apply = [this, output] { apply(output); },
                        .read_backs = set_up_read_backs(output),
                        .commands = set_up_commands(output)};
        setting.read_backs.insert(setting.read_backs.begin(), state_read_back());
        setting.restarts = true;  // with a reset, which undoes more than is read back
        return setting;
    }

    /// What follows a reset.
    std::vector<std::string> set_up_commands(const Output& output) const {
        std::vector<std::string> commands;
        if (is_thermocouple(output)) {
            commands = {"TSENS_TYPE TC", "TC_TYPE " + output.sensor, "TC_REF INT"};
        } else if (output.mode == Mode::temperature) {
            commands = {"TSENS_TYPE RTD", "RTD_TYPE PT385"};
        }
        commands.push_back(fmt::format("OUT {}{}", in_fluke_terms(output).text(),
                                       needs_20a_terminal(output) ? "; CUR_POST A20" : ""));
        if (const auto wires = compensation(output); !wires.empty()) commands.push_back("ZCOMP " + wires);
        return commands;
    }

    std::vector<ReadBack> set_up_read_backs(const Output& output) {
        const auto wanted = in_fluke_terms(output);
        std::vector read_backs = {scpi_.read_back("function", "FUNC?", {wanted.function}),
                                  value_read_back(wanted)};
        if (wanted.frequency > 0)
            read_backs.push_back(scpi_.read_back("wave", "WAVE?", {"SINE,NONE", "SINE"}));
        if (wanted.frequency > 0 && wanted.unit == "V")
            read_backs.push_back(scpi_.read_back("DC offset", "DC_OFFSET?", 0, 0, 0));
        if (output.is_current()) {
            read_backs.push_back(scpi_.read_back("current terminal", "CUR_POST?",
                                                 {needs_20a_terminal(output) ? "A20" : "AUX"}));
        }
        if (const auto wires = compensation(output); !wires.empty())
            read_backs.push_back(scpi_.read_back("compensation", "ZCOMP?", {wires}));
        if (output.mode != Mode::temperature) return read_backs;
        read_backs.push_back(scale_read_back());
        read_backs.push_back(is_thermocouple(output) ? scpi_.read_back("sensor", "TC_TYPE?", {output.sensor})
                                                     : scpi_.read_back("sensor", "RTD_TYPE?", {"PT385"}));
        return read_backs;
    }

    /// It rounds a value to its last digit. That is refused, since the reference would then be wrong.
    ReadBack value_read_back(const FlukeOutput& wanted) {
        const auto ask = [this] {
            const auto fits = [](const std::string& line) { return parse_fluke_output(line).has_value(); };
            return parse_fluke_output(scpi_.query("OUT?", {"an output", fits})).value().text();
        };
        return {"value", "OUT?", wanted.text(), ask,
                [text = wanted.text()](const std::string& answer) { return answer == text; }};
    }

    ReadBack scale_read_back() {
        return scpi_.read_back("temperature scale", "TEMP_STD?", {"ITS_90"}, Scpi::Question::may_be_unknown);
    }

    /// From the instrument status register, whose bit 0 is OPER and bit 12 SETTLED.
    std::string state() {
        const double status = scpi_.query_number("ISR?");
        if (!(status >= 0 && status <= 0xFFFF)) context().fail(Cause::instrument, "its status is {}", status);
        const auto bits = static_cast<unsigned>(status);
        if ((bits & 1U) == 0) return "in standby";
        return (bits & 1U << 12U) != 0 ? "on" : "not settled";
    }

    ReadBack state_read_back() {
        return {"output", "ISR?", "on", [this] { return state(); },
                [](const std::string& answer) { return answer == "on"; }};
    }

    /// *OPC? is answered once the output has settled.
    void command_and_wait(const char* command) {
        scpi_.command(command, settling_limit);
        scpi_.query_number("*OPC?", settling_limit);
    }

    void apply(const Output& output) {
        // A reset goes to standby, and ends all that was set at the front panel: a square wave, an offset, a
        // second output, a locked range. It keeps the limits that protect a unit, and the temperature scale.
        command_and_wait("*RST");
        if (output.mode == Mode::temperature && scale_read_back().ask() == "IPTS_68")
            scpi_.command("TEMP_STD ITS_90");
        for (const auto& command : set_up_commands(output)) scpi_.command(command);

        for (const auto& read_back : set_up_read_backs(output)) {
            const auto answer = read_back.ask();
            if (answer.empty() || read_back.accepts(answer)) continue;
            context().fail(Cause::instrument,
                           "its {} is {} after being set to {}, so it stays in standby; give no more digits "
                           "than it has",
                           read_back.name, printable(answer), read_back.wanted);
        }
        command_and_wait("OPER");
        const double deadline = context().clock().now() + settling_limit;
        while (state() == "not settled" && context().clock().now() < deadline) context().clock().wait(0.5);
    }

    Scpi scpi_;
    std::string model_;
    std::string specified_as_;  ///< the model whose specification it meets
    bool has_fresh_ohms_zero_;
    double calibrated_at_;  ///< °C
};

Driver fluke_5500_driver(const char* name) {
    return {.name = name,
            .kind = "calibrator",
            .make = make_driver<Fluke5500>,
            .keys = {"limits", "accuracy", "under_test", "specification", "fresh_ohms_zero",
                     "calibration_temperature"},
            .model = upper(name)};
}

const Registered<Driver> fluke_5500a_driver(fluke_5500_driver("5500a"));
const Registered<Driver> fluke_5502a_driver(fluke_5500_driver("5502a"));
const Registered<Driver> fluke_5520a_driver(fluke_5500_driver("5520a"));
const Registered<Driver> fluke_5522a_driver(fluke_5500_driver("5522a"));

}  // namespace
}  // namespace calstation
