// The driver `scpi`: whichever kind of instrument a definition describes.

#include "instruments/kinds/scpi_instrument.hpp"

#include <algorithm>
#include <cmath>
#include "instruments/base/driver.hpp"
#include "instruments/drivers/scpi/definition.hpp"
#include "instruments/kinds/bath.hpp"
#include "instruments/kinds/catalogue.hpp"
#include "instruments/kinds/generator.hpp"
#include "instruments/kinds/multimeter.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

std::string text_of(double value) {
    return fmt::format("{}", value);
}

/// What every kind has in common.
template <typename Kind>
class Defined : public Kind {
public:
    explicit Defined(const DriverContext& context)
        : Kind(context),
          definition_(context.setup, context.kind),
          scpi_(context, definition_.serial, definition_.ending, definition_.has_error_queue) {}

    Identity connect() override {
        auto identity = scpi_.connect(definition_.model);
        send(definition_.setup_commands);
        return identity;
    }

    void make_safe() override {
        // Each is tried whatever became of the others.
        std::vector<std::string> problems;
        for (const auto& command : definition_.safe.with()) {
            try {
                if (problems.empty()) {
                    scpi_.command(command);
                } else {
                    scpi_.write(command);
                }
            } catch (const Error& error) {
                problems.emplace_back(error.what());
            }
        }
        if (!problems.empty()) throw Error(Cause::instrument, problems[0]);
        for (const auto& [query, wanted] : definition_.safe_replies) {
            scpi_.query(query, {"'" + wanted + "'", [&wanted = wanted](const std::string& line) {
                                    return line == wanted ||
                                           (parse_number(line) && parse_number(line) == parse_number(wanted));
                                }});
        }
    }

    Scpi* raw_port() override { return &scpi_; }

protected:
    const Definition& definition() const { return definition_; }

    void send(const Commands& commands, const Commands::Values& values = {}) {
        for (const auto& command : commands.with(values)) scpi_.command(command);
    }

    template <typename Entry>
    const Entry& named(const std::map<std::string, Entry>& entries, const char* what,
                       const std::string& name) const {
        const auto found = entries.find(name);
        if (found == entries.end())
            this->context().fail(Cause::refused, "its definition has no {} '{}'; {}", what, name,
                                 suggest(name, names_of(entries)));
        return found->second;
    }

    void set_control(const std::string& name, const Value& value) {
        const auto& control = named(definition_.controls, "setting", name);
        if (!control.choices.empty())
            return send(control.commands, {{"value", named(control.choices, "choice", to_text(value))}});
        const auto* number = std::get_if<double>(&value);
        if (number == nullptr)
            this->context().fail(Cause::refused, "{} takes a number, not '{}'", name, to_text(value));
        control.range.enforce(this->context(), "a " + name, *number, control.unit);
        send(control.commands, {{"value", text_of(*number)}});
    }

private:
    Definition definition_;
    Scpi scpi_;
};

/// What the kinds that read have in common: one of the readings of the definition is the chosen one.
template <typename Kind>
class DefinedGauge : public Defined<Kind> {
public:
    explicit DefinedGauge(const DriverContext& context) : Defined<Kind>(context) {
        const auto wanted = context.kind == "bath" ? "degC" : unit_of_kind(context.kind);
        std::vector<std::string> fitting;
        for (const auto& [name, each] : this->definition().readings) {
            if (wanted.empty() || each.unit == wanted) fitting.push_back(name);
        }
        if (fitting.size() == 1) chosen_ = fitting[0];
        if (const auto given = context.setup.settings.find("read")) {
            chosen_ = given->text();
            if (std::ranges::count(fitting, chosen_) == 0) given->refuse(suggest(chosen_, fitting));
        }
    }

    double read() override {
        const auto& reading = chosen();
        if (!is_configured_) prepare(chosen_, {}, 10);
        const auto fits = [&](const std::string& line) { return reading.parse(line).has_value(); };
        return reading
            .parse(this->raw_port()->query(
                reading.query, {"a number in the form that its definition gives", fits, reading.timeout}))
            .value();
    }

    void make_safe() override {
        is_configured_ = false;
        Defined<Kind>::make_safe();
    }

    std::function<void()> restorer() override {
        return [this, name = chosen_, range = range_, own = Kind::restorer()] {
            if (own) return own();
            if (!name.empty() && name != chosen_) prepare(name, range, 10);
        };
    }

protected:
    void prepare(const std::string& name, std::optional<double> range, double nplc) {
        const auto& reading = this->named(this->definition().readings, "reading", name);
        is_configured_ = false;
        chosen_ = name;
        range_ = range;
        this->send(reading.configure, {{"range", range ? text_of(*range) : this->definition().auto_range},
                                       {"nplc", text_of(nplc)}});
        is_configured_ = true;
    }

    std::string chosen_unit() const { return chosen_.empty() ? "" : chosen().unit; }

    const Definition::Reading& chosen() const {
        if (chosen_.empty())
            this->context().fail(Cause::refused,
                                 "say which reading is meant, by select() or the fixture's 'read'; {}",
                                 suggest("", names_of(this->definition().readings)));
        return this->definition().readings.at(chosen_);
    }

private:
    Gauge::Conditions conditions(double value) override {
        const auto& reading = chosen();
        const auto range =
            reading.range_query.empty() ? range_ : this->raw_port()->query_number(reading.range_query);
        const auto* accuracy = find_accuracy(reading.accuracies, chosen_, range.value_or(std::abs(value)));
        if (accuracy == nullptr) return {chosen_, range, {}, reading.resolution};
        return {chosen_, accuracy->range ? accuracy->range : range, *accuracy, reading.resolution};
    }

    std::string chosen_;
    std::optional<double> range_;
    bool is_configured_ = false;
};

/// A defined instrument as the kind `scpi`, or as a plain gauge.
class AnyInstrument final : public DefinedGauge<Gauge>, public Adjustable {
public:
    using DefinedGauge::DefinedGauge;

    SafetyOrder safety_order() const override { return SafetyOrder::drives; }
    std::string unit() const override { return chosen_unit(); }
    void select(const std::string& name) override { prepare(name, {}, 10); }
    void adjust(const std::string& setting, const Value& value) override { set_control(setting, value); }

    void expect(const std::string& wanted) override {
        const auto has_unit = [&](const auto& entry) { return entry.second.unit == canonical_unit(wanted); };
        const auto& readings = definition().readings;
        if (unit().empty() && std::ranges::count_if(readings, has_unit) == 1)
            select(std::ranges::find_if(readings, has_unit)->first);
        Gauge::expect(wanted);
    }
};

/// A defined multimeter, whose readings are named after its modes.
class DefinedMeter final : public DefinedGauge<Multimeter> {
public:
    using DefinedGauge::DefinedGauge;

    double read() override {
        if (const auto& set = configuration(); chosen().unit != unit())
            context().fail(Cause::refused, "the unit of its reading {} must be {}", set.name(), unit());
        return DefinedGauge::read();
    }

    void make_safe() override {
        forget_configuration();
        DefinedGauge::make_safe();
    }

private:
    void apply(const Configuration& configuration) override {
        prepare(configuration.name(), configuration.range, configuration.nplc);
    }
};

/// A defined bath, whose set-point is the setting `temperature`.
class DefinedBath final : public DefinedGauge<Bath> {
public:
    using DefinedGauge::DefinedGauge;

    void make_safe() override {
        DefinedGauge::make_safe();
        apply(safe_setpoint());
    }

private:
    void apply(double celsius) override { set_control("temperature", celsius); }
};

/// A defined generator, with commands for each shape of wave.
class DefinedGenerator final : public Defined<FunctionGenerator> {
public:
    using Defined::Defined;

    void make_safe() override {
        for (int channel = 1; channel <= channels(); ++channel) switch_off(channel);
        Defined::make_safe();
    }

private:
    int channels() const override { return definition().channels; }
    void apply(int channel, const Wave& wave) override {
        if (wave.duty != 50 || wave.sweep_to != 0)
            context().fail(Cause::refused, "a driver in TOML gives no duty and no sweep");
        give(Wave::shapes()[static_cast<std::size_t>(wave.shape)], channel, wave);
    }
    void switch_off(int channel) override { give("off", channel, {}); }

    void give(const std::string& shape, int channel, const Wave& wave) {
        send(named(definition().waves, "wave", shape), {{"channel", std::to_string(channel)},
                                                        {"offset", text_of(wave.offset)},
                                                        {"amplitude", text_of(wave.amplitude)},
                                                        {"frequency", text_of(wave.frequency)}});
    }
};

/// Where no procedure says what it is, its safe state must still be the whole one.
std::string defined_kind(const DriverContext& context) {
    if (!context.kind.empty()) return context.kind;
    if (context.setup.definition.find("waves")) return "generator";
    if (context.setup.settings.find("safe_setpoint")) return "bath";
    return "";
}

std::unique_ptr<Instrument> make_defined(const DriverContext& context) {
    const auto kind = defined_kind(context);
    if (kind == "multimeter") return std::make_unique<DefinedMeter>(context);
    if (kind == "bath") return std::make_unique<DefinedBath>(context);
    if (kind == "generator") return std::make_unique<DefinedGenerator>(context);
    return std::make_unique<AnyInstrument>(context);
}

const Registered<Driver> scpi_driver({.name = "scpi",
                                      .kind = "scpi",
                                      .make = make_defined,
                                      .keys = {"definition", "read", "limits", "safe_setpoint",
                                               "under_test"}});

}  // namespace

}  // namespace calstation
