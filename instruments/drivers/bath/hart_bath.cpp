// Fluke/Hart baths and the 1504 thermometer, which share a command language that is not SCPI.

#include <cmath>

#include "instruments/kinds/bath.hpp"
#include "instruments/protocols/dialogue.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

struct Temperature {
    double celsius;
    double resolution;
};

/// From "t: 55.6 C", with or without the spaces, and with or without a time after it.
std::optional<Temperature> parse_temperature(const std::string& line, std::string_view label) {
    if (!lower(line).starts_with(label)) return {};
    const auto rest = trim(std::string_view(line).substr(label.size()));
    const auto end = rest.find_first_not_of("+-.0123456789");
    const auto value = parse_number(rest.substr(0, end));
    if (!value || end == std::string_view::npos) return {};
    const double step = last_digit_of(rest.substr(0, end));
    switch (upper(trim(rest.substr(end)))[0]) {
        case 'C': return Temperature{*value, step};
        case 'K': return Temperature{*value - 273.15, step};
        case 'F': return Temperature{(*value - 32) / 1.8, step / 1.8};
        default: return {};
    }
}

class HartDialogue final : public Dialogue {
public:
    explicit HartDialogue(const DriverContext& context)
        : Dialogue(context, {{.baud = 2400}, "\r", "*ver", [](const std::string& line) {
                                 return lower(line).starts_with("ver.");
                             }}) {}

    /// The thermometers' models begin with 15.
    Identity connect(bool is_thermometer) {
        const auto text = open().substr(4);
        if (text.starts_with("15") != is_thermometer) {
            context().fail(Cause::instrument,
                           "it says it is a {}, not a {}; check the address in the fixture", text,
                           is_thermometer ? "thermometer" : "bath");
        }
        write("sa=0");  // no unprompted readings
        return {text, std::string(trim(split(text, ',').back()))};
    }

    Temperature temperature(const std::string& question, const std::string& label) {
        const auto fits = [&](const std::string& line) { return parse_temperature(line, label).has_value(); };
        return parse_temperature(query(question, {"a temperature", fits}), label).value();
    }
};

class HartBath final : public Bath {
public:
    explicit HartBath(const DriverContext& context) : Bath(context), dialogue_(context) {}

    Identity connect() override { return dialogue_.connect(false); }
    void make_safe() override { apply(safe_setpoint()); }
    double read() override { return (last_ = dialogue_.temperature("t", "t:")).celsius; }

private:
    /// A setting has no reply, so it is read back.
    void apply(double celsius) override {
        dialogue_.write("u=c");
        dialogue_.write(fmt::format("s={:.2f}", celsius));
        const auto taken = dialogue_.temperature("s", "set:");
        if (std::abs(taken.celsius - celsius) > std::max(taken.resolution, 0.01)) {
            context().fail(
                Cause::instrument,
                "its set-point is {} °C after being set to {} °C; check its range and its high limit",
                format_number(taken.celsius), celsius);
        }
    }

    Conditions conditions(double /*value*/) override { return {.resolution = last_.resolution}; }

    HartDialogue dialogue_;
    Temperature last_{};
};

class Hart1504 final : public Gauge {
public:
    explicit Hart1504(const DriverContext& context) : Gauge(context), dialogue_(context) {}

    Identity connect() override { return dialogue_.connect(true); }
    void make_safe() override {}  // it drives nothing
    std::string unit() const override { return "degC"; }

    double read() override {
        context().clock().wait(1);  // it gives its latest reading, and takes one a second
        return (last_ = dialogue_.temperature("t", "t:")).celsius;
    }

private:
    Conditions conditions(double /*value*/) override { return {.resolution = last_.resolution}; }

    HartDialogue dialogue_;
    Temperature last_{};
};

}  // namespace

std::unique_ptr<Instrument> make_hart_bath(const DriverContext& context) {
    return std::make_unique<HartBath>(context);
}

std::unique_ptr<Instrument> make_hart_1504(const DriverContext& context) {
    return std::make_unique<Hart1504>(context);
}

}  // namespace calstation
