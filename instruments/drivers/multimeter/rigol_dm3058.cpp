// The Rigol DM3058 and DM3058E, in their own dialect, where a range is an index.

#include <algorithm>
#include <array>
#include <cmath>

#include "instruments/base/driver.hpp"
#include "instruments/drivers/bursts/single_sample.hpp"
#include "instruments/drivers/scpi_states.hpp"
#include "instruments/kinds/multimeter.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

namespace {

constexpr double settle_time = 3;  // s after a change of function or range
constexpr std::array dm3058_safe_commands = {":FUNC:VOLT:DC", ":MEAS:VOLT:DC 4"};

std::vector<double> ranges_of(const Multimeter::Configuration& configuration) {
    if (configuration.is_resistance()) return {200, 2e3, 20e3, 200e3, 1e6, 10e6, 100e6};
    if (configuration.mode == Multimeter::Mode::dc_current) return {200e-6, 2e-3, 0.02, 0.2, 2, 10};
    if (configuration.mode == Multimeter::Mode::ac_current) return {0.02, 0.2, 2, 10};
    if (configuration.mode == Multimeter::Mode::frequency) return {1e6};
    return {0.2, 2, 20, 200, configuration.mode == Multimeter::Mode::ac_volts ? 750.0 : 1000.0};
}

/// One of its three speeds.
struct ReadingRate {
    const char* letter;
    int milliseconds;  ///< from one reading to the next
};

ReadingRate rate_of(const Multimeter::Configuration& configuration) {
    if (configuration.nplc >= 10 || !configuration.has_ranges()) return {"S", 400};
    return configuration.nplc >= 1 ? ReadingRate{"M", 50} : ReadingRate{"F", 8};
}

/// Some firmware puts the header of a block before the number: "#9000000015-4.59713983e-04".
std::optional<double> parse_dm3058_reading(std::string_view line) {
    if (line.size() > 2 && line[0] == '#' && line[1] >= '1' && line[1] <= '9')
        line.remove_prefix(std::min(line.size(), static_cast<std::size_t>(2 + line[1] - '0')));
    return parse_number(trim(line));
}

/// The Rigol DM3058 multimeter, in its own command set.
class RigolDm3058 final : public Multimeter {
public:
    explicit RigolDm3058(const DriverContext& context)
        : Multimeter(context), scpi_(context, {.baud = 9600}, "\r\n") {}

    Identity connect() override {
        auto identity = scpi_.connect("DM3058");
        scpi_.command("CMDSET RIGOL");
        return identity;
    }

    void make_safe() override {
        for (const char* command : dm3058_safe_commands) scpi_.command(command);
    }

    std::vector<std::string> safe_messages() const override {
        return {scpi_.message(dm3058_safe_commands[0]), scpi_.message(dm3058_safe_commands[1])};
    }

    Scpi* raw_port() override { return &scpi_; }

    /// It runs freely, so the conversion that is under way may have begun before this call.
    double read() override { return read_after(2); }

private:
    /// Its own commands can fetch no stored samples. But after the first, any later conversion will do.
    std::vector<double> read_many(std::size_t count) override {
        std::vector<double> values(count);
        for (std::size_t i = 0; i < count; ++i) values[i] = i == 0 ? read() : read_after(1.1);
        return values;
    }

    double read_after(double conversions) {
        const auto& set = configuration();
        context().clock().wait(conversions * 1e-3 * rate_of(set).milliseconds);
        const auto parse = [this](const std::string& line) {
            auto value = parse_dm3058_reading(line);
            // What it gives on overload is not documented; no range reads past 120 %.
            if (value && std::abs(*value) > 1.2 * highest_) value = std::copysign(9.9e37, *value);
            return value;
        };
        return query_sample(scpi_, fmt::format(":MEAS:{}?", set.function()), {"a number"}, parse);
    }

    double lowest_frequency() const override { return 20; }

    /// With another trigger it repeats an old reading, and its math changes a new one.
    static std::vector<ScpiState> states_for(const Configuration& wanted) {
        std::vector<ScpiState> states = {{"math", ":CALC:FUNC", "NONE"},
                                         {"trigger source", ":TRIG:SOUR", "AUTO"}};
        if (wanted.has_ranges())
            states.push_back({"rate", fmt::format(":RATE:{}", wanted.function()), rate_of(wanted).letter});
        return states;
    }

    /// The index of the lowest range that reaches the one asked for; with none asked for, of the highest.
    long range_index(const Configuration& configuration) const {
        const auto ranges = ranges_of(configuration);
        const auto range = std::ranges::lower_bound(ranges, configuration.range.value_or(ranges.back()));
        if (range == ranges.end()) context().fail(Cause::refused, "its highest range is {}", ranges.back());
        return range - ranges.begin();
    }

    Setting setting_for(const Configuration& wanted) override {
        if (wanted.mode == Mode::temperature)
            context().fail(Cause::refused,
                           "a DM3058 has no mode temperature; read the sensor in ohms or volts");
        const std::string function = wanted.function();
        const auto index = static_cast<double>(range_index(wanted));
        const char* name = std::array{"DCV", "ACV", "2WR", "4WR", "DCI", "ACI", "FREQ"}.at(
            static_cast<std::size_t>(wanted.mode));
        Setting setting{
            .apply = [this, wanted] { apply(wanted); },
            .read_backs = {scpi_.read_back("mode", ":FUNC?", {name}, Scpi::Question::may_be_unknown),
                           read_back_of_states(scpi_, "set-up", states_for(wanted), Asking::one_by_one)},
            .commands = {":FUNC:" + function}};
        if (wanted.range && wanted.has_ranges()) {
            setting.read_backs.push_back(
                scpi_.read_back("range index", ":MEAS:" + function + ":RANG?", index, index, index));
        }
        return setting;
    }

    void apply(const Configuration& configuration) {
        const char* function = configuration.function();
        const long index = range_index(configuration);
        scpi_.command(":FUNC2:CLE");  // with a second display it gives no reading
        scpi_.command(fmt::format(":FUNC:{}", function));
        const bool is_range_fixed = configuration.range && configuration.has_ranges();
        scpi_.command(is_range_fixed ? fmt::format(":MEAS:{} {}", function, index) : ":MEAS AUTO");
        for (const auto& state : states_for(configuration)) scpi_.command(state.command());
        scpi_.command(fmt::format(":TRIG:AUTO:INTE {}", rate_of(configuration).milliseconds));
        scpi_.command(":TRIG:AUTO:HOLD OFF");
        highest_ = ranges_of(configuration)[static_cast<std::size_t>(index)];
        context().clock().wait(settle_time);
    }

    Conditions conditions(double /*value*/) override {
        const auto& set = configuration();
        if (!set.has_ranges()) return {set.name()};
        const auto ranges = ranges_of(set);
        scpi_.expect_last_query_of_reading();
        const double index = scpi_.query_number(fmt::format(":MEAS:{}:RANG?", set.function()));
        if (!(index >= 0 && index < static_cast<double>(ranges.size())))
            context().fail(Cause::instrument, "it gives {} as the index of its range", index);
        return {.mode = set.name(),
                .range = ranges[static_cast<std::size_t>(index)],
                .frequency = set.is_ac() ? set.frequency : std::nullopt};
    }

    Scpi scpi_;
    double highest_ = 0;
};

const Registered<Driver> rigol_dm3058_driver({.name = "dm3058",
                                              .kind = "multimeter",
                                              .make = make_driver<RigolDm3058>,
                                              .keys = gauge_keys(),
                                              .model = "DM3058"});

}  // namespace

}  // namespace calstation
