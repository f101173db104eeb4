// An instrument with no port: the operator sets it and reads it.

#include <cmath>
#include <set>

#include "instruments/base/driver.hpp"
#include "instruments/kinds/bath.hpp"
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
    double ask_reading(const std::string& unit) const {
        const auto& place = this->context();
        const Prompt prompt{.kind = Prompt::Kind::number,
                            .id = place.setup.role + ".reading",
                            .text = fmt::format("What does the {} read?", place.setup.role),
                            .unit = unit,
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

    double read() override {
        configuration();
        return ask_reading(unit());
    }

private:
    Setting setting_for(const Configuration& wanted) override {
        return {.apply = [this, wanted] { apply(wanted); }};
    }

    void apply(const Configuration& configuration) const {
        static const std::vector<std::string> words = {"DC volts", "AC volts", "two-wire resistance",
                                                       "four-wire resistance"};
        instruct(
            words[static_cast<std::size_t>(configuration.mode)] +
            (configuration.range ? ", on a range that reaches " + format_in_full(*configuration.range) : ""));
    }

    /// The range is the one that the operator was told to set, or a higher one that the reading needs.
    Conditions conditions(double value) override {
        const auto& set = configuration();
        if (!set.range) return {set.name()};
        constexpr double over_range = 1.2;
        return {set.name(), std::abs(value) > over_range * *set.range ? std::abs(value) : *set.range};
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

std::unique_ptr<Instrument> make_manual(const DriverContext& context) {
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
