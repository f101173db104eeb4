#include "station/app/made_up_board.hpp"

#include <cmath>

#include "station/core/utc.hpp"

namespace calstation::sim {
namespace {

/// The larger of the two parts draws more current, and has its own limit for it.
bool is_large_board(const UnitFields& unit) {
    return unit.part == "CB-200";
}

Measurement made_up_measurement(const std::string& name, const Value& value, const std::string& unit,
                                const Limits& limits) {
    Measurement measurement{.name = name, .value = value, .unit = unit, .limits = limits};
    judge(measurement);
    return measurement;
}

/// Adds steps to a record one after another. After one that did not pass, the rest are not run.
class MadeUpSteps {
public:
    MadeUpSteps(Record& record, Random& random) : record_(record), random_(random) {
        record_.outcome.verdict = Verdict::pass;
    }

    /// What a meter with that noise and so many decimals shows.
    double reading(double value, double noise, int decimals) {
        const double scale = std::pow(10, decimals);
        return std::round((value + random_.normal(noise)) * scale) / scale;
    }

    void add(const std::string& name, double seconds, const std::vector<Measurement>& measurements,
             const std::string& error = "") {
        auto& outcome = record_.outcome;
        auto& step = record_.steps.emplace_back(Step{name});
        if (outcome.verdict != Verdict::pass) return;
        const double start = utc_seconds(record_.header.started);
        Attempt attempt{.verdict = error.empty() ? Verdict::pass : Verdict::error,
                        .message = error,
                        .started = stored_time(start + outcome.duration),
                        .duration = reading(seconds, 0.03 * seconds, 3)};
        if (error.empty()) attempt.measurements = measurements;
        for (const auto& each : attempt.measurements) attempt.verdict = worse(attempt.verdict, each.verdict);
        step.verdict = outcome.verdict = attempt.verdict;
        outcome.message = error;
        outcome.duration += attempt.duration;
        outcome.finished = stored_time(start + outcome.duration);
        step.attempts.push_back(std::move(attempt));
    }

private:
    Record& record_;
    Random& random_;
};

Limits running_current_limits(const MadeUpBoard& board, const MadeUpBench& bench) {
    if (is_large_board(board.unit)) return {120, 180};
    return {70, bench.has_tighter_limit ? 104 : 120};
}

}  // namespace

MadeUpBoard make_up_board(const std::string& serial, const UnitFields& unit, bool is_of_bad_lot,
                          Random& random) {
    return {.serial = serial,
            .unit = unit,
            .idle_current = 18 + random.normal(1.2),
            .running_current = is_large_board(unit) ? 150 + random.normal(5) : 94 + random.normal(3.5),
            .rail_3v3 = 3.3 + random.normal(0.012),
            .rail_1v8 = 1.802 + random.normal(0.007),
            .ripple = 14 * std::exp(random.normal(0.35)),  // skewed, as what cannot fall below zero often is
            .clock_error = (is_of_bad_lot ? 25 : 1) + random.normal(6),
            .boots = !random.chance(0.004)};
}

void make_up_test(Record& record, const MadeUpBoard& board, const MadeUpBench& bench, Random& random) {
    MadeUpSteps steps(record, random);
    const bool is_flashed = !random.chance(0.008);  // a matter of contact, so a retest mostly passes
    const bool meter_answers = !random.chance(0.003);
    steps.add("power", 0.6,
              {made_up_measurement("current at power-up", steps.reading(board.idle_current, 0.05, 2), "mA",
                                   {10, 26})});
    steps.add("flash", 14,
              {made_up_measurement("programmer's status", is_flashed ? 0.0 : 1.0, "", {.equals = 0.0})});
    steps.add("boot", 3.2, {made_up_measurement("boot message", board.boots, "", {.equals = true})});
    steps.add("running current", 0.5,
              {made_up_measurement(tightened_measurement, steps.reading(board.running_current, 0.2, 2), "mA",
                                   running_current_limits(board, bench))});
    steps.add("rails", 2.4,
              {made_up_measurement(drifting_measurement,
                                   steps.reading(board.rail_3v3 - bench.lost_in_contact, 0.001, 4), "V",
                                   {3.234, 3.366}),
               made_up_measurement("rail_1v8", steps.reading(board.rail_1v8, 0.0005, 4), "V", {1.764, 1.836}),
               made_up_measurement("ripple", steps.reading(board.ripple, 0.2, 2), "mV", {.max = 40})},
              meter_answers ? "" : "meter: no reply within 2 s");
    steps.add("clock", 5,
              {made_up_measurement(bad_lot_measurement, steps.reading(board.clock_error, 0.2, 2), "ppm",
                                   {-30, 30})});
}

}  // namespace calstation::sim
