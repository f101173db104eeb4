// wait_until_settled and can_watch. The numerics are in station/metrology/settling.cpp.

#include <algorithm>
#include <cmath>

#include "station/core/text.hpp"
#include "station/core/time_ledger.hpp"
#include "station/core/units.hpp"
#include "station/metrology/settling.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/scripting/binding/quantity_units.hpp"
#include "station/scripting/instruments.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

/// Each new reading has the earlier ones judged again, so their number is bounded.
constexpr long most_readings_to_settle = 5000;

/// The options that are the same for all signals.
struct SettlingOptions {
    SettlingRule rule;
    double timeout = 0;
    double dead_time = 0;
    double every = 0;
    bool may_fail = false;
};

SettlingOptions read_settling_options(const Arg& options) {
    if (!options["within"] || !options["timeout"])
        fail(Cause::refused, "give `within`, the band that it must settle in, and `timeout`, in seconds");
    const auto seconds = [&](const char* key, double least, double otherwise) {
        const auto given = options[key];
        return given ? given.in("s").number_within(least, 1e9) : otherwise;
    };
    SettlingOptions read;
    read.timeout = seconds("timeout", 1e-3, 0);
    read.dead_time = seconds("dead_time", 0, 0);
    read.rule.over = seconds("over", 1e-4, read.timeout / 10);
    read.rule.time_constant = seconds("time_constant", 1e-4, read.timeout);
    if (const auto readings = options["readings"]) read.rule.readings = readings.whole(4, 1000);
    read.every = std::max(seconds("every", 0, read.rule.over / static_cast<double>(read.rule.readings)),
                          read.timeout / most_readings_to_settle);
    read.may_fail = options["may_fail"].truth_or(false);
    if (read.dead_time + read.rule.over >= read.timeout) {
        fail(Cause::refused, "`timeout` must be longer than `dead_time` and `over` together, which are {} s",
             format_number(read.dead_time + read.rule.over));
    }
    return read;
}

/// The step that a gauge has stated in the budget of a reading, or 0.
double stated_resolution_of(const Quantity& reading) {
    double step = 0;
    for (const auto& term : reading.value.terms()) {
        if (term.influence->name.starts_with("the resolution of "))
            step = std::max(step, std::abs(term.weight) * std::sqrt(12));
    }
    return step;
}

/// The signals that a script's function reads: one, or several under the keys of `within`.
class SignalWatch {
public:
    explicit SignalWatch(const Arg& options) : options_(options) {
        const auto within = options["within"];
        keys_ = within.is(LUA_TTABLE) ? within.keys() : std::vector<std::string>{""};
        if (keys_.empty()) within.wrong_type("a band, or a table with one for each signal");
        for (const char* option : {"from", "min", "max", "resolution"}) {
            const auto given = options[option];
            if (given && are_several()) given.allow(keys_);
        }
        for (std::size_t i = 0; i < keys_.size(); ++i) check_start_can_be_told(i);
        signals_.resize(keys_.size());
        latest_.resize(keys_.size());
    }

    void add(double time, const Arg& result) {
        if (are_several()) {
            for (const auto& key : result.keys()) {
                if (std::ranges::count(keys_, key) == 0)
                    fail(Cause::refused, "the function gives '{}', for which `within` has no band", key);
            }
        }
        times_.push_back(time);
        for (std::size_t i = 0; i < keys_.size(); ++i) add_value(i, own(result, i));
    }

    Settling judge(const SettlingRule& rule) const { return judge_settling(times_, signals_, rule); }
    std::size_t count() const { return times_.size(); }

    /// Whether the readings so far are one too few, and show no movement.
    bool lacks_only_one_reading(SettlingRule rule) const {
        if (count() + 1 != rule.readings) return false;
        --rule.readings;
        const auto state = judge(rule).state;
        return state == Settling::State::settled || state == Settling::State::unproven;
    }

    /// Pushes the mean of the readings from `first` on, in the form in which the function gives one.
    void push_means(lua_State* state, std::size_t first) const {
        if (are_several()) lua_newtable(state);
        for (std::size_t i = 0; i < keys_.size(); ++i) {
            const auto& [reading, is_plain] = latest_[i].value();
            const auto mean =
                from_repeats(std::span(signals_[i].values).subspan(first), {"the scatter of " + name_of(i)});
            if (is_plain) {
                push_plain_value(state, mean.value(),
                                 Interpreter::of(state).plain_values().unit_of(reading.value.value()));
            } else {
                // The accuracy and the resolution are the same for all, and must not average out.
                auto result = reading;
                result.value = mean + (reading.value - reading.value.value());
                push(state, result);
            }
            if (are_several()) lua_setfield(state, -2, keys_[i].c_str());
        }
    }

    /// Why it has not settled, with the figures.
    std::string complaint(const Settling& found, const SettlingOptions& asked) const {
        return fmt::format("{} has not settled in {} s: {}", name_of(found.signal),
                           format_number(asked.timeout), reason(found, asked.rule));
    }

private:
    /// A signal's last reading that was no overload.
    struct Latest {
        Quantity reading;
        bool is_plain;
    };

    bool are_several() const { return !keys_[0].empty(); }
    Arg own(const Arg& given, std::size_t i) const { return are_several() ? given[keys_[i]] : given; }
    std::string name_of(std::size_t i) const {
        return are_several() ? keys_[i] : options_["name"].text_or("the signal");
    }

    void check_start_can_be_told(std::size_t i) const {
        if (options_["dead_time"]) return;
        for (const char* option : {"from", "min", "max"}) {
            if (own(options_[option], i)) return;
        }
        fail(Cause::refused,
             "a signal that has not begun to move looks settled; for {} give `from`, the value that it must "
             "leave, "
             "or `min` and `max`, between which it must end, or `dead_time`, the seconds until it moves",
             name_of(i));
    }

    void add_value(std::size_t i, const Arg& given) {
        auto& signal = signals_[i];
        auto& latest = latest_[i];
        auto reading = given ? read_quantity(given) : overload();
        if (is_overloaded(reading) || !is_reading(reading.value.value())) {
            signal.values.push_back(NAN);
            return;
        }
        if (!latest) {
            read_limits(i, reading.unit);
        } else if (latest->reading.unit.empty() != reading.unit.empty()) {
            fail(Cause::refused, "some readings of {} have a unit, and some have none", name_of(i));
        } else {
            reading = in_unit(given.state(), reading, latest->reading.unit);
        }
        signal.values.push_back(reading.value.value());
        // A gauge may change its range, and its step with it.
        const auto stated = own(options_["resolution"], i);
        signal.resolution = stated ? limit_in(stated, reading.unit, true) : stated_resolution_of(reading);
        latest = {std::move(reading), given.maybe_object<Quantity>() == nullptr};
    }

    /// A width in °C or °F is a difference, which is converted without an offset.
    static double limit_in(const Arg& given, const std::string& unit, bool is_width) {
        auto limit = read_quantity(given);
        if (is_overloaded(limit) || !std::isfinite(limit.value.value())) given.wrong_type("a finite value");
        if (is_width && limit.value.value() <= 0) given.wrong_type("more than 0");
        if (unit.empty() && !limit.shown_unit().empty()) {
            fail(Cause::refused,
                 "the readings have no unit, so a limit in '{}' cannot be applied; read with reading(), or "
                 "give a plain number",
                 limit.unit);
        }
        if (is_width && limit.origin == Quantity::Origin::stated) limit.origin = Quantity::Origin::difference;
        return in_unit(given.state(), limit, unit).value.value();
    }

    void read_limits(std::size_t i, const std::string& unit) {
        auto& signal = signals_[i];
        signal.within = limit_in(own(options_["within"], i), unit, true);
        if (const auto from = own(options_["from"], i)) signal.from = limit_in(from, unit, false);
        if (const auto min = own(options_["min"], i)) signal.min = limit_in(min, unit, false);
        if (const auto max = own(options_["max"], i)) signal.max = limit_in(max, unit, false);
        if (signal.min > signal.max) fail(Cause::refused, "`min` is above `max`");
    }

    std::string reason(const Settling& found, const SettlingRule& rule) const {
        using State = Settling::State;
        const auto& signal = signals_[found.signal];
        const auto& latest = latest_[found.signal];
        const auto unit = latest ? latest->reading.shown_unit() : "";
        const auto shown = [&](double value, int digits) {
            return with_unit(format_number(value, digits), unit);
        };
        const auto last = shown(signal.values.back(), 7);
        const auto band = shown(signal.within, 3);
        const auto span = format_number(times_.back() - times_[found.first], 3);
        switch (found.state) {
            case State::overload: return "there is an overload, or no reading; check the leads and the range";
            case State::unmoved: return fmt::format("it is at {}, and has not left where it began", last);
            case State::outside:
                return fmt::format("it is at {}, and must end between {} and {}", last, shown(signal.min, 7),
                                   shown(signal.max, 7));
            case State::coarse:
                return fmt::format("it is read in steps of {}, which cannot show a band of {}",
                                   shown(signal.resolution, 3), band);
            case State::frozen:
                return fmt::format("it stopped dead at {}, as if the gauge repeats its last reading", last);
            case State::noisy:
                return fmt::format(
                    "it is near {}, and swings or is too noisy for a band of {}; its last {} s spread "
                    "over {}",
                    last, band, span, shown(found.spread, 3));
            case State::moving:
                return fmt::format("it is at {}, and still moves by {} a second, against a band of {}", last,
                                   shown(found.slope, 3), band);
            case State::unproven:
                return fmt::format(
                    "it is at {}, but its noise or its steps could hide a drift of {} in {} s; "
                    "give a longer `timeout`, or a shorter `time_constant`",
                    last, band, format_number(rule.time_constant));
            case State::too_few:
            case State::settled: break;
        }
        return fmt::format("there was time for {} over {} s, and {} over {} s are needed",
                           counted(count(), "reading"), span, rule.readings, format_number(rule.over));
    }

    Arg options_;
    std::vector<std::string> keys_;  ///< a single empty one, if the function gives no table
    std::vector<double> times_;
    std::vector<WatchedSignal> signals_;
    std::vector<std::optional<Latest>> latest_;
};

/// When a reading was taken, in seconds from the start of the wait.
struct ReadingTimes {
    double began;
    double ended;
};

/// The times decide how many readings are taken, so a replay must get the very same ones.
ReadingTimes through_transcript(Run& run, ReadingTimes times) {
    const auto noted = run.backend().observe(
        "settling", [times] { return fmt::format("{:.6f} to {:.6f} s", times.began, times.ended); });
    const auto words = split(noted, ' ');
    if (words.size() != 4) return times;
    return {parse_number(words[0]).value_or(times.began), parse_number(words[2]).value_or(times.ended)};
}

/// From 0.75 to 1.25, with no period: readings at even intervals would see a hum of that period as steady.
double uneven_share(std::size_t count) {
    constexpr double golden_ratio = 0.6180339887;
    return 0.75 + 0.5 * std::fmod(golden_ratio * static_cast<double>(count), 1.0);
}

int wait_until_settled(Context& context, Call& call) {
    lua_State* state = call.state();
    const auto read = call.next("what is read");
    if (!read.is(LUA_TFUNCTION))
        read.wrong_type("a function, such as function() return bench.meter:reading() end");
    const auto options = call.options();
    auto asked = read_settling_options(options);
    SignalWatch watch(options);
    auto& run = context.run();
    asked.rule.may_be_frozen = !run.is_mocked();  // a mock's list ends by repeating its last entry

    const double start = run.elapsed();
    const auto wait_until = [&](double time) {
        const TimeSpent spent(Awaited::time);
        run.clock().wait(std::max(0.0, start + time - run.elapsed()));
    };
    const int top = lua_gettop(state);
    Settling found;
    for (double next = asked.dead_time;;) {
        wait_until(next);
        const double began = run.elapsed() - start;
        read.push();
        lua_call(state, 0, LUA_MULTRET);
        if (lua_gettop(state) == top) fail(Cause::refused, "the function must return what it has read");
        const auto times = through_transcript(run, {began, run.elapsed() - start});
        watch.add((times.began + times.ended) / 2, {state, top + 1, "what the function returns"});
        lua_settop(state, top);

        found = watch.judge(asked.rule);
        if (found.state == Settling::State::settled) {
            watch.push_means(state, found.first);
            return 1;
        }
        // A signal that is still moving must gain no time by a reading that ends after the timeout.
        next = std::max(times.ended, times.began + asked.every * uneven_share(watch.count()));
        const bool ends_late = next + (times.ended - times.began) > asked.timeout;
        if (next >= asked.timeout || (ends_late && !watch.lacks_only_one_reading(asked.rule))) break;
    }
    wait_until(asked.timeout);
    const auto complaint = watch.complaint(found, asked);
    if (!asked.may_fail) throw Error(Cause::instrument, complaint);
    return call.give(std::optional<double>(), complaint);
}

int tell_if_it_can_be_watched(Context& context, Call& call) {
    const auto* setup = context.run().fixture().find(role_of(call.next("the instrument")));
    return call.give(!context.run().is_mocked() && setup != nullptr && setup->driver != "manual");
}

void open_settling(Context& context) {
    const std::vector<Declaration> functions = {
        {"wait_until_settled(read: function, options: { within: number|quantity|table, timeout: "
         "number|quantity, from?: number|quantity|table, min?: number|quantity|table, max?: "
         "number|quantity|table, dead_time?: number|quantity, time_constant?: number|quantity, over?: "
         "number|quantity, readings?: integer, every?: number|quantity, resolution?: number|quantity|table, "
         "name?: string, may_fail?: boolean }): any, string?",
         "Calls `read` until the signal has [settled](settling.md) to `within` of its final value, and "
         "returns the mean of the readings that show it. Give `from`, `min`, `max` or `dead_time` as well. "
         "The `timeout` is an error that says what was seen; with `may_fail` it gives nil and that text.",
         with_context(context, wait_until_settled)},
        {"can_watch(instrument: instrument): boolean",
         "Whether it can be read any number of times. It is false if the operator types its readings, or a "
         "mock lists them.",
         with_context(context, tell_if_it_can_be_watched)},
    };
    context.interpreter.define({"", section::inside_a_step, functions});
}

const Registered<LibraryOpener> settling_opener({"settling", open_settling});

}  // namespace
}  // namespace calstation::lua
