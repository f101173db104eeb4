#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "instruments/base/link_keys.hpp"
#include "instruments/drivers/bursts/burst_reader.hpp"
#include "instruments/kinds/multimeter.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/units.hpp"

namespace calstation {

/// A multimeter that follows SCPI's own CONFigure and READ?.
class ScpiMeter : public Multimeter {
public:
    double read() override {
        const double timeout = timeout_for(configuration());
        bursts().finish_restoring();
        return scpi().query_number("READ?", timeout);
    }

    void make_safe() override {
        for (const auto& command : safe_commands()) scpi().command(command);
    }

    std::vector<std::string> safe_messages() const override {
        auto messages = safe_commands();
        for (auto& each : messages) each = scpi_->message(each);
        return bursts_->with_aborts(messages);
    }

    Scpi* raw_port() override { return &scpi(); }

protected:
    /// How a model's commands differ from another's.
    struct Dialect {
        const char* ending;
        const char* filter_header;  ///< of AC; {} stands for the function
        double medium_filter;       ///< Hz
        std::vector<BurstWay> bursts;
    };

    ScpiMeter(const DriverContext& context, SerialSettings serial, Dialect dialect)
        : Multimeter(context), dialect_(std::move(dialect)) {
        use_serial_settings(serial);
    }

    /// Closes the link, if it is open.
    void use_serial_settings(SerialSettings serial) {
        bursts_.emplace(scpi_.emplace(context(), serial, dialect_.ending),
                        read_serial_settings(context().setup, serial), dialect_.bursts);
    }
    Scpi& scpi() { return *scpi_; }
    BurstReader& bursts() { return *bursts_; }

    /// The burst that all these meters know. CONFigure has left them one trigger, which comes at once.
    static BurstWay burst_by_read(std::size_t memory) {
        return {.prepare = {"SAMP:COUN {samples}"},
                .query = "READ?",
                .restore = {"SAMP:COUN 1"},
                .memory = memory};
    }

    std::vector<double> read_many(std::size_t count) override {
        const auto& set = configuration();
        const BurstReader::Request request{
            .count = count,
            .read_one = [this] { return read(); },
            .timeout = timeout_for(set),
            .pace = pace_for(set),
            .parse = [](const std::string& text) { return parse_number(text); }};
        return bursts().read(request).values;
    }

    /// The commands that select a function and a range, and reset trigger, sample count, autozero and math.
    virtual std::vector<std::string> selection(const Configuration& wanted) const {
        if (!wanted.range || !wanted.has_ranges()) return {fmt::format("CONF:{}", wanted.function())};
        return {fmt::format("CONF:{} {}", wanted.function(), *wanted.range)};
    }

    /// The range by which a data sheet goes, from the reply to RANGe?.
    virtual double nominal_range(Mode /*mode*/, double reported) const { return reported; }

    virtual void apply(const Configuration& wanted) {
        for (const auto& command : selection(wanted)) scpi().command(command);
        if (wanted.is_ac()) {
            scpi().command(fmt::format("{} {}", filter_header(wanted), filter_for(wanted)));
        } else if (wanted.mode == Mode::frequency) {
            scpi().command(fmt::format("SENS:FREQ:APER {}", gate_for(wanted)));
        } else {
            scpi().command(fmt::format("SENS:{}:NPLC {}", wanted.function(), wanted.nplc));
        }
    }

    Setting setting_for(const Configuration& wanted) override {
        const std::string function = wanted.function();
        Setting setting{.apply = [this, wanted] { apply(wanted); }, .commands = {"CONF:" + function}};
        std::vector names = {function};
        if (function.ends_with(":DC")) names.push_back(function.substr(0, 4));  // Keysight leaves the DC out
        setting.read_backs = {scpi().read_back("mode", "SENS:FUNC?", names, question)};
        if (wanted.range && wanted.has_ranges()) setting.read_backs.push_back(range_read_back(wanted));
        if (wanted.is_ac()) {
            const double filter = filter_for(wanted);
            setting.read_backs.push_back(scpi().read_back("AC filter", filter_header(wanted) + "?", filter,
                                                          filter, 2 * filter, question));
        } else if (wanted.mode == Mode::frequency) {
            const double gate = gate_for(wanted);
            setting.read_backs.push_back(
                scpi().read_back("gate time", "SENS:FREQ:APER?", gate, 0.99 * gate, 1.01 * gate, question));
        } else {
            setting.read_backs.push_back(
                scpi().read_back("nplc", "SENS:" + function + ":NPLC?", wanted.nplc, 0.99 * wanted.nplc,
                                 std::max(next_higher * wanted.nplc, 0.02), question));
        }
        return setting;
    }

    Conditions conditions(double /*value*/) override {
        const auto& set = configuration();
        if (!set.has_ranges()) return {set.name()};
        scpi().expect_last_query_of_reading();
        const double reported = scpi().query_number(fmt::format("SENS:{}:RANG?", set.function()));
        return {.mode = set.name(),
                .range = nominal_range(set.mode, reported),
                .frequency = set.is_ac() ? set.frequency : std::nullopt};
    }

    double lowest_frequency() const override { return slow_filter; }

private:
    static constexpr auto question = Scpi::Question::may_be_unknown;
    /// A meter takes the next higher of its own values, which is less than ten times as much unless it is the
    /// lowest.
    static constexpr double next_higher = 9.999999;
    static constexpr double slow_filter = 3;  // Hz

    /// The medium filter is faster, but loses some of a signal that is close to its own frequency. A signal
    /// of no stated frequency could be.
    double filter_for(const Configuration& wanted) const {
        return wanted.frequency >= 200.0 ? dialect_.medium_filter : slow_filter;
    }

    /// Of one reading. A change of range may add readings. Autozero doubles the integration, and the slow AC
    /// filter takes up to 7 s to settle.
    static double timeout_for(const Configuration& set) {
        return 4 + (set.is_ac() ? 3 * 7 : 4 * set.nplc / 50);
    }

    /// The most seconds from one sample to the next, with the delay in which the meter lets each one settle.
    double pace_for(const Configuration& set) const {
        if (set.is_ac()) return filter_for(set) == slow_filter ? 7 : 1;
        if (set.mode == Mode::frequency) return 1 + gate_for(set);
        constexpr std::array steps = {0.02, 0.2, 1.0, 10.0};
        const auto* step = std::ranges::lower_bound(steps, set.nplc);
        const bool may_be_high_resistance = set.is_resistance() && set.range.value_or(INFINITY) > 1e5;
        return 2 * (step == steps.end() ? 100 : *step) / 50 + (may_be_high_resistance ? 0.1 : 0.0015);
    }

    std::string filter_header(const Configuration& wanted) const {
        return fmt::format(fmt::runtime(dialect_.filter_header), wanted.function());
    }

    /// The seconds for which it counts: a second gives as many digits as 10 mains cycles do.
    static double gate_for(const Configuration& wanted) { return wanted.nplc >= 10 ? 1 : 0.1; }

    /// The highest that the lowest range of any of these meters reads.
    static double top_of_lowest_range(const Configuration& wanted) {
        if (wanted.is_current()) return wanted.is_ac() ? 1.2 : 0.012;
        return wanted.is_resistance() ? 120 : 0.12;
    }

    ReadBack range_read_back(const Configuration& wanted) {
        // A range reads to 120 %.
        const double range = *wanted.range;
        const double highest = std::max(next_higher * range, top_of_lowest_range(wanted));
        auto read_back = scpi().read_back("range", fmt::format("SENS:{}:RANG?", wanted.function()), range,
                                          range / 1.2, highest, question);
        read_back.accepts = [this, mode = wanted.mode,
                             is_within = read_back.accepts](const std::string& answer) {
            return is_within(fmt::format("{}", nominal_range(mode, parse_number(answer).value())));
        };
        return read_back;
    }

    /// Volts draw no test current, and their highest range bears whatever is connected.
    std::vector<std::string> safe_commands() const {
        return selection({.mode = Mode::dc_volts, .range = 1000});
    }

    Dialect dialect_;
    std::optional<Scpi> scpi_;
    std::optional<BurstReader> bursts_;
};

}  // namespace calstation
