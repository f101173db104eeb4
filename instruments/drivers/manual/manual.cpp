// An instrument with no port: the operator sets it and reads it.

#include <cmath>
#include <set>

#include "instruments/base/driver.hpp"
#include "instruments/kinds/bath.hpp"
#include "instruments/kinds/calibrator.hpp"
#include "instruments/kinds/catalogue.hpp"
#include "instruments/kinds/generator.hpp"
#include "instruments/kinds/multimeter.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

/// What the manual form of every kind has in common.
template <typename Kind>
class ByHand : public Kind {
public:
    using Kind::Kind;

    Identity connect() override {
        const auto& setup = this->context().setup;
        return {setup.identity.empty() ? "read by hand" : setup.identity + ", read by hand"};
    }

    bool is_made_safe_by_hand() const override {
        return this->safety_order() != Instrument::SafetyOrder::reads;
    }

protected:
    double ask_reading(const std::string& unit, std::optional<double> most = {}) const {
        const auto& place = this->context();
        const Prompt prompt{.kind = Prompt::Kind::number,
                            .id = place.setup.role + ".reading",
                            .text = fmt::format("What does the {} read?", place.setup.role),
                            .unit = unit,
                            .min = most ? std::optional(-*most) : std::nullopt,
                            .max = most,
                            .takes_overload = true};
        return number_in(place.host.ask(prompt)).value();
    }

    void instruct(const std::string& setting) const {
        const auto& place = this->context();
        const Prompt prompt{.id = place.setup.role + ".set",
                            .text = fmt::format("Set the {} to {}. Done?", place.setup.role, setting)};
        if (place.host.ask(prompt) != Value(true))
            place.fail(Cause::aborted, "the operator did not set it to {}", setting);
    }
};

/// A gauge in any unit, whose display the operator reads.
class ManualGauge final : public ByHand<Gauge> {
public:
    explicit ManualGauge(const DriverContext& context)
        : ByHand(context),
          unit_(canonical_unit(context.setup.settings.text("unit", unit_of_kind(context.kind)))) {}

    void make_safe() override {}
    std::string unit() const override { return unit_; }
    double read() override { return ask_reading(unit_); }

    void expect(const std::string& wanted) override {
        if (unit_.empty()) unit_ = canonical_unit(wanted);
        Gauge::expect(wanted);
    }

private:
    std::string unit_;
};

/// A multimeter whose mode the operator sets.
class ManualMeter final : public ByHand<Multimeter> {
public:
    using ByHand::ByHand;

    void make_safe() override {}
    bool is_read_by_hand() const override { return true; }

    double read() override {
        const auto range = configuration().range;
        if (!range || !context().under_test) return ask_reading(unit());
        // No display shows so much: 190.2 was typed for 190.2 mV.
        constexpr double most_ranges = 100;
        return ask_reading(unit(), most_ranges * *range);
    }

private:
    Setting setting_for(const Configuration& wanted) override {
        return {.apply = [this, wanted] { apply(wanted); }};
    }

    void apply(const Configuration& configuration) const {
        std::string words = words_for(configuration.mode);
        if (configuration.mode == Mode::temperature)
            words += " in °C, for " + name_of_sensor(configuration.sensor);
        // A file of answers may name a prompt by its text, so that of volts and ohms stays as released.
        const char* unit =
            configuration.is_volts() || configuration.is_resistance() ? "" : unit_of(configuration.mode);
        if (configuration.range)
            words += ", on a range that reaches " + with_unit(format_in_full(*configuration.range), unit);
        instruct(words);
    }

    /// The range is the one that the operator was told to set, or a higher one that the reading needs.
    Conditions conditions(double value) override {
        const auto& set = configuration();
        Conditions found{.mode = set.name(), .frequency = set.is_ac() ? set.frequency : std::nullopt};
        constexpr double over_range = 1.2;
        if (set.range) found.range = std::abs(value) > over_range * *set.range ? std::abs(value) : *set.range;
        return found;
    }
};

/// A bath whose set-point the operator sets.
class ManualBath final : public ByHand<Bath> {
public:
    using ByHand::ByHand;

    void make_safe() override {
        if (was_set_) apply(safe_setpoint());
        was_set_ = false;
    }

    double read() override { return ask_reading(unit()); }

private:
    Setting setting_for(double celsius) override {
        return {.apply = [this, celsius] { apply(celsius); }};
    }

    void apply(double celsius) {
        was_set_ = true;
        instruct(with_unit(format_in_full(celsius), "degC"));
    }

    bool was_set_ = false;
};

/// A generator whose outputs the operator sets.
class ManualGenerator final : public ByHand<FunctionGenerator> {
public:
    using ByHand::ByHand;

    void make_safe() override {
        while (!live_.empty()) switch_off(*live_.begin());
    }

private:
    int channels() const override { return 2; }

    Setting wave_setting(int channel, const Wave& wave) override {
        return {.apply = [this, channel, wave] { apply(channel, wave); }};
    }

    Setting off_setting(int channel) override {
        return {.apply = [this, channel] { switch_off(channel); }};
    }

    void apply(int channel, const Wave& wave) {
        live_.insert(channel);
        instruct(fmt::format("{} on channel {}", wave.text(), channel));
    }

    void switch_off(int channel) {
        instruct(fmt::format("no output on channel {}", channel));
        live_.erase(channel);
    }

    std::set<int> live_;
};

/// A calibrator whose output the operator sets.
class ManualCalibrator final : public ByHand<Calibrator> {
public:
    using ByHand::ByHand;

    void make_safe() override {
        if (may_be_on_) switch_off();
    }

private:
    Setting output_setting(const Output& output) override {
        return {.apply = [this, output] { apply(output); }};
    }

    Setting standby_setting() override {
        return {.apply = [this] { switch_off(); }};
    }

    void apply(const Output& output) {
        may_be_on_ = true;
        instruct(output.text() + ", with its output on");
    }

    void switch_off() {
        instruct("standby");
        may_be_on_ = false;
    }

    bool may_be_on_ = false;
};

std::unique_ptr<Instrument> make_manual(const DriverContext& context) {
    if (context.kind == "calibrator") return std::make_unique<ManualCalibrator>(context);
    if (context.kind == "multimeter") return std::make_unique<ManualMeter>(context);
    if (context.kind == "bath") return std::make_unique<ManualBath>(context);
    if (context.kind == "generator") return std::make_unique<ManualGenerator>(context);
    return std::make_unique<ManualGauge>(context);
}

const Registered<Driver> manual_driver({.name = "manual",
                                        .kind = "gauge",
                                        .make = make_manual,
                                        .keys = gauge_keys({"identity", "unit", "limits", "safe_setpoint",
                                                            "wires"}),
                                        .has_port = false});

}  // namespace

}  // namespace calstation
