// The driver `scpi`: whichever kind of instrument a definition describes.

#include "instruments/kinds/scpi_instrument.hpp"

#include <algorithm>
#include <cmath>
#include "instruments/base/driver.hpp"
#include "instruments/base/link_keys.hpp"
#include "instruments/drivers/bursts/burst_reader.hpp"
#include "instruments/drivers/scpi/defined.hpp"
#include "instruments/drivers/switch/scpi_switch.hpp"
#include "instruments/kinds/bath.hpp"
#include "instruments/kinds/catalogue.hpp"
#include "instruments/kinds/generator.hpp"
#include "instruments/kinds/multimeter.hpp"
#include "instruments/kinds/pressure_source.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

std::string text_of(double value) {
    return fmt::format("{}", value);
}

/// A bath sets and reads in °C; any other kind converts what it reads.
bool converts_to(const Definition::Reading& reading, const std::string& unit, const std::string& kind) {
    return kind == "bath" ? reading.unit == unit : find_conversion(reading.unit, unit).has_value();
}

/// The only one of those that fit, or else the only one that is in that very unit; empty if there is neither.
std::string only_reading_for(const Definition& definition, std::vector<std::string> fitting,
                             const std::string& unit) {
    if (fitting.size() > 1)
        std::erase_if(fitting,
                      [&](const std::string& name) { return definition.readings.at(name).unit != unit; });
    return fitting.size() == 1 ? fitting[0] : "";
}

/// What the kinds that read have in common: one of the readings of the definition is the chosen one.
template <typename Kind>
class DefinedGauge : public Defined<Kind> {
public:
    explicit DefinedGauge(const DriverContext& context)
        : Defined<Kind>(context),
          bursts_(this->port().scpi(), read_serial_settings(context.setup, {}), this->definition().bursts) {
        const auto wanted = context.kind == "bath" ? "degC" : unit_of_kind(context.kind);
        std::vector<std::string> fitting;
        for (const auto& [name, each] : this->definition().readings) {
            if (wanted.empty() || converts_to(each, wanted, context.kind)) fitting.push_back(name);
        }
        usual_ = only_reading_for(this->definition(), fitting, wanted);
        if (const auto given = context.setup.settings.find("read")) {
            usual_ = given->text();
            if (std::ranges::count(fitting, usual_) == 0) given->refuse(suggest(usual_, fitting));
        }
    }

    double read() override {
        const auto& reading = ready_reading();
        bursts_.finish_restoring();
        return this->port().read(reading, this->port().channels().choose({}));
    }

    std::vector<std::string> safe_messages() const override {
        return bursts_.with_aborts(Defined<Kind>::safe_messages());
    }

    std::vector<Setting> initial_settings() override {
        auto settings = Defined<Kind>::initial_settings();
        if (!this->definition().bursts.empty())
            settings.insert(settings.begin(),
                            {.name = "single readings", .apply = [this] { bursts_.undo_leftovers(); }});
        return settings;
    }

protected:
    /// The chosen reading, once the instrument is set to it.
    virtual const Definition::Reading& ready_reading() {
        const auto& reading = chosen();
        if (this->context().settings.requested(Setting::mode) == nullptr) choose(usual_);
        return reading;
    }

    Setting reading_setting(const std::string& name, std::optional<double> range, double nplc) {
        const auto& reading = this->port().named(this->definition().readings, "reading", name);
        auto replies = reading.configure_replies;
        // An automatic range may be any.
        std::erase_if(replies, [&](const ExpectedReply& each) { return !range && each.reply.has("range"); });
        const bool has_own_auto_range = !range && !reading.auto_range.is_empty();
        return this->port().setting_from(
            has_own_auto_range ? reading.configure.replacing("range", reading.auto_range) : reading.configure,
            replies,
            {{"range", range ? text_of(*range) : this->definition().auto_range}, {"nplc", text_of(nplc)}});
    }

    void choose(const std::string& name) {
        auto setting = reading_setting(name, {}, 10);
        setting.purpose = Setting::Purpose::measuring;
        setting.name = Setting::mode;
        setting.value = name;
        this->context().settings.request(std::move(setting));
    }

    /// The reading that the calling run has chosen, or else the fixture's; empty if there is neither.
    virtual std::string chosen_name() const {
        const auto* setting = this->context().settings.requested(Setting::mode);
        return setting != nullptr ? setting->value : usual_;
    }
    virtual std::optional<double> chosen_range() const { return {}; }
    virtual std::optional<double> chosen_frequency() const { return {}; }

    const Definition::Reading& chosen() const {
        const auto name = chosen_name();
        if (name.empty())
            this->context().fail(Cause::refused,
                                 "say which reading is meant, by select() or the fixture's 'read'; {}",
                                 suggest("", names_of(this->definition().readings)));
        return this->definition().readings.at(name);
    }

private:
    std::vector<double> read_many(std::size_t count) override {
        const auto& reading = ready_reading();
        const int channel = this->port().channels().choose({});
        this->port().select(channel);
        auto samples = bursts_.read({.count = count,
                                     .read_one = [this] { return read(); },
                                     .timeout = reading.timeout,
                                     .parse = [&](const std::string& text) { return reading.parse(text); },
                                     .convert = [&](double raw) { return reading.value_of(raw); },
                                     .reading = chosen_name(),
                                     .channel = channel});
        resolution_of_samples_ = samples.resolution;
        return std::move(samples.values);
    }

    Conditions conditions(double value) override {
        const auto name = chosen_name();
        const auto& reading = chosen();
        this->raw_port()->expect_last_query_of_reading();
        const auto range = reading.range_query.empty() ? chosen_range()
                                                       : this->raw_port()->query_number(reading.range_query);
        const auto frequency = chosen_frequency();
        const auto* accuracy =
            find_accuracy(reading.accuracies, name, range.value_or(std::abs(value)), frequency);
        const double resolution = std::max(reading.resolution, resolution_of_samples_);
        if (accuracy == nullptr) return {name, range, {}, resolution, frequency};
        return {name, accuracy->range ? accuracy->range : range, *accuracy, resolution, frequency};
    }

    std::string usual_;
    BurstReader bursts_;
    double resolution_of_samples_ = 0;
};

/// A defined instrument as the kind `scpi`, or as a plain gauge.
class AnyInstrument final : public DefinedGauge<Gauge>, public Adjustable {
public:
    using DefinedGauge::DefinedGauge;

    SafetyOrder safety_order() const override { return SafetyOrder::drives; }
    std::string unit() const override { return chosen_name().empty() ? "" : chosen().unit; }
    void select(const std::string& name) override { choose(name); }

    void adjust(const std::string& setting, const Value& value, std::optional<int> channel) override {
        context().settings.request(port().control_setting(setting, value, channel));
    }

    std::string unit_of_setting(const std::string& setting) override {
        return canonical_unit(port().named(definition().controls, "setting", setting).unit);
    }

    Uncertain output_at(const std::string& setting, double value, int channel) override {
        if (context().under_test) return value;
        const auto* accuracy =
            find_accuracy(definition().controls.at(setting).accuracies, "", std::abs(value));
        Conditions found{channel == 1 ? setting : fmt::format("{}@{}", setting, channel)};
        if (accuracy != nullptr) found.accuracy = *accuracy;
        return value + output_error_.at(value, unit_of_setting(setting), found);
    }

    void expect(const std::string& wanted) override {
        std::vector<std::string> fitting;
        for (const auto& [name, each] : definition().readings) {
            if (converts_to(each, wanted, "")) fitting.push_back(name);
        }
        const auto only = only_reading_for(definition(), fitting, canonical_unit(wanted));
        if (unit().empty() && !only.empty()) select(only);
        Gauge::expect(wanted);
    }

private:
    StatedError output_error_{context(), {}};  ///< a fixture's accuracy is of what it reads
};

/// A defined multimeter, whose readings are named after its modes.
class DefinedMeter final : public DefinedGauge<Multimeter> {
public:
    using DefinedGauge::DefinedGauge;

private:
    const Definition::Reading& ready_reading() override {
        if (chosen().unit != unit())
            context().fail(Cause::refused, "the unit of its reading {} must be {}", chosen_name(), unit());
        return DefinedGauge::ready_reading();
    }

    std::string chosen_name() const override { return configuration().name(); }
    std::optional<double> chosen_range() const override { return configuration().range; }
    std::optional<double> chosen_frequency() const override {
        return configuration().is_ac() ? configuration().frequency : std::nullopt;
    }
    Setting setting_for(const Configuration& wanted) override {
        if (wanted.mode == Mode::temperature && wanted.sensor != pt100)
            context().fail(Cause::refused, "a driver in TOML has one reading of temperature; give no sensor");
        return reading_setting(wanted.name(), wanted.range, wanted.nplc);
    }
};

/// A defined bath, whose set-point is the setting `temperature`.
class DefinedBath final : public DefinedGauge<Bath> {
public:
    explicit DefinedBath(const DriverContext& context) : DefinedGauge(context) {
        const auto& unit = definition().controls.at("temperature").unit;
        const auto conversion = unit.empty() ? UnitConversion() : find_conversion(unit, "degC");
        if (conversion && !conversion->changes_nothing())
            context.fail(Cause::input, "a bath is set in °C, but its definition has the temperature in {}",
                         unit);
        auto safe = port().control_setting("temperature", safe_setpoint());
        safe.is_off = false;  // even at 0 °C
        add_to_safe_state(std::move(safe));
    }

private:
    Setting setting_for(double celsius) override { return port().control_setting("temperature", celsius); }
};

/// A defined controller of pressure, whose set-point is the setting `pressure`.
class DefinedPressureSource final : public Defined<PressureSource> {
public:
    explicit DefinedPressureSource(const DriverContext& context) : Defined(context) {
        context.setup.definition.require("settings").require("pressure").require("min");
        context.setup.settings.find("limits").value_or(TomlValue()).allow({"pressure"});
        check_unit(unit());
        if (definition().safe.is_empty())
            context.setup.definition.require("safe").refuse("list the commands that vent it");
    }

private:
    std::string unit() const override { return canonical_unit(definition().controls.at("pressure").unit); }
    Setting setting_for(const Pressure& pressure) override {
        return port().control_setting("pressure", pressure.value);
    }
};

/// A defined generator, with commands for each shape of wave.
class DefinedGenerator final : public Defined<FunctionGenerator> {
public:
    explicit DefinedGenerator(const DriverContext& context) : Defined(context) {
        for (int channel = 1; channel <= definition().channels; ++channel) {
            auto off = shape_setting("off", channel, {});
            off.is_off = true;
            add_to_safe_state(std::move(off));
        }
    }

private:
    int channels() const override { return definition().channels; }

    Setting wave_setting(int channel, const Wave& wave) override {
        if (wave.duty != 50 || wave.sweep_to != 0)
            context().fail(Cause::refused, "a driver in TOML gives no duty and no sweep");
        return shape_setting(Wave::shapes()[static_cast<std::size_t>(wave.shape)], channel, wave);
    }
    Setting off_setting(int channel) override { return shape_setting("off", channel, {}); }

    Setting shape_setting(const std::string& shape, int channel, const Wave& wave) {
        const auto& replies = definition().wave_replies;
        return port().setting_from(port().named(definition().waves, "wave", shape),
                                   replies.contains(shape) ? replies.at(shape) : std::vector<ExpectedReply>(),
                                   {{"channel", std::to_string(channel)},
                                    {"offset", text_of(wave.offset)},
                                    {"amplitude", text_of(wave.amplitude)},
                                    {"frequency", text_of(wave.frequency)}});
    }
};

/// Whether it has a `temperature` that may be 25 °C, and nothing else that would make it safe.
bool is_bath_with_usual_setpoint(const InstrumentSetup& setup) {
    const auto temperature = setup.definition.find("settings").value_or(TomlValue()).find("temperature");
    const auto limits = setup.settings.find("limits").value_or(TomlValue());
    const auto allows_usual = [](const TomlValue& range) {
        return range.number("min", Bath::usual_safe_setpoint) <= Bath::usual_safe_setpoint &&
               range.number("max", Bath::usual_safe_setpoint) >= Bath::usual_safe_setpoint;
    };
    return temperature && temperature->find("min") && allows_usual(*temperature) &&
           Commands(setup.definition.find("safe"), {}).is_empty() &&
           (limits.keys().empty() || (limits.keys().size() == 1 && limits.find("temperature") &&
                                      allows_usual(limits.require("temperature"))));
}

/// Where no procedure says what it is, its safe state must still be the whole one.
std::string defined_kind(const DriverContext& context) {
    if (!context.kind.empty()) return context.kind;
    if (context.setup.definition.find("waves")) return "generator";
    return context.setup.settings.find("safe_setpoint") || is_bath_with_usual_setpoint(context.setup) ? "bath"
                                                                                                      : "";
}

std::unique_ptr<Instrument> make_defined(const DriverContext& context) {
    if (auto relays = make_scpi_switch(context)) return relays;
    const auto kind = defined_kind(context);
    if (kind == "multimeter") return std::make_unique<DefinedMeter>(context);
    if (kind == "supply" || kind == "load") return make_defined_power(context);
    if (kind == "bath") return std::make_unique<DefinedBath>(context);
    if (kind == "generator") return std::make_unique<DefinedGenerator>(context);
    if (kind == "pressure_source") return std::make_unique<DefinedPressureSource>(context);
    return std::make_unique<AnyInstrument>(context);
}

const Registered<Driver> scpi_driver({.name = "scpi",
                                      .kind = "scpi",
                                      .make = make_defined,
                                      .keys = {"definition", "read", "limits", "safe_setpoint", "under_test",
                                               "accuracy", "channel", "channels", "never_together", "serves",
                                               "independent", "settle"}});

}  // namespace

}  // namespace calstation
