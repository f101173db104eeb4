#include "station/store/summary_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/identifiers.hpp"
#include "station/core/record_json.hpp"
#include "station/core/utc.hpp"

namespace calstation {
namespace {

/// 60 bits of SHA-256. The texts are readable, so none holds the NUL that parts them.
std::int64_t key_of_texts(std::initializer_list<std::string_view> texts) {
    constexpr std::size_t digits = 15;
    std::string all;
    for (const auto text : texts) all.append(text).push_back('\0');
    return std::stoll(sha256(all).substr(0, digits), nullptr, 16);
}

/// The record's JSON has nothing else. Adding zero makes -0 and 0 the same, as SQLite does.
std::optional<double> finite_number(std::optional<double> number) {
    if (!number || !std::isfinite(*number)) return {};
    return *number + 0.0;
}

/// As it comes back from the record's JSON, and readable.
Value value_as_stored(const Value& value) {
    if (const auto* text = std::get_if<std::string>(&value)) return readable_text(*text);
    if (const auto* whole = std::get_if<std::int64_t>(&value)) return whole_value(*whole);
    if (const auto* number = std::get_if<double>(&value); number != nullptr && !std::isfinite(*number))
        return {};
    return value;
}

/// Nothing for nil, and for a number that a column holds in full.
std::optional<std::string> text_beyond_number(const Value& value) {
    const auto* number = std::get_if<double>(&value);
    if (std::holds_alternative<std::monostate>(value) || (number != nullptr && is_reading(*number)))
        return {};
    return to_text(value);
}

bool has_missed(const Measurement& measurement) {
    return measurement.verdict == Verdict::fail || measurement.verdict == Verdict::error;
}

bool has_failed_measurement(const Attempt& attempt) {
    return std::ranges::count(attempt.measurements, Verdict::fail, &Measurement::verdict) > 0;
}

bool has_failed_try(const Attempt& attempt) {
    return attempt.verdict == Verdict::fail || has_failed_measurement(attempt);
}

/// A failure stands unless a retry of its step has passed, or steps as left decide instead.
bool has_standing_failure(const Step& step) {
    return step.verdict != Verdict::pass && !step.is_superseded &&
           std::ranges::any_of(step.attempts, has_failed_try);
}

/// The rules are those of UnitHistory for `judged`, and of Store::calibrations for `casts_doubt`.
void set_run_flags(SummaryRows::Run& run, const Record& record) {
    const auto& header = record.header;
    const auto verdict = record.outcome.verdict;
    run.debugging = !header.debugging.empty();
    run.mocked = !header.mock.name.empty();
    if (verdict == Verdict::running) return;
    const bool has_failed = verdict == Verdict::fail || !header.unsaved_failure.empty();
    const bool was_out = std::ranges::any_of(record.steps, [](const Step& step) {
        return step.verdict != Verdict::pass && std::ranges::any_of(step.attempts, has_failed_measurement);
    });
    run.counts = !run.debugging && !run.mocked;
    run.judged = run.counts && (verdict == Verdict::pass || has_failed ||
                                std::ranges::any_of(record.steps, has_standing_failure));
    run.casts_doubt = verdict != Verdict::pass && !run.debugging && (has_failed || was_out);
}

SummaryRows::Run summary_run_of(const Record& record) {
    const auto& header = record.header;
    SummaryRows::Run run{.time = summary_time(header.started),
                         .simulated = header.simulated,
                         .duration = finite_number(record.outcome.duration).value_or(0),
                         .verdict = std::string(to_string(record.outcome.verdict)),
                         .id = summary_name(header.id),
                         .started = summary_name(header.started),
                         .procedure = summary_name(header.procedure.name),
                         .version = summary_name(header.procedure.version),
                         .serial = summary_name(header.serial),
                         .part = summary_name(header.unit.part),
                         .revision = summary_name(header.unit.revision),
                         .lot = summary_name(header.unit.lot),
                         .work_order = summary_name(header.unit.work_order),
                         .station = summary_name(header.station),
                         .socket = summary_name(header.socket),
                         .fixture = summary_name(header.fixture_in_use()),
                         .operator_name = summary_name(header.operator_name),
                         .message = readable_text(record.outcome.message),
                         .recorded_attempt = std::max(header.attempt, 0),
                         .has_condition = header.condition.has_value()};
    run.may_calibrate = std::ranges::any_of(header.procedure.sources, [](const SourceFile& file) {
        return file.text.find("calibration.save") != std::string::npos;
    });
    Json others;
    for (const auto& [name, text] : header.unit.others) {
        if (!text.empty()) others[readable_text(name)] = readable_text(text);
    }
    if (!others.is_null()) run.others = dump(others);
    run.line = key_of_texts(
        {run.simulated ? "1" : "0", run.procedure, run.part, run.station, run.fixture, run.socket});
    set_run_flags(run, record);
    return run;
}

SummaryRows::Test summary_test_of(const SummaryRows::Run& run, const std::string& step,
                                  const Measurement& measurement) {
    const auto& limits = measurement.limits;
    SummaryRows::Test test{.step = step,
                           .name = summary_name(measurement.name),
                           .unit = summary_name(measurement.unit),
                           .min = finite_number(limits.min),
                           .max = finite_number(limits.max),
                           .equals = finite_number(number_in(limits.equals))};
    const auto digits = [](std::optional<double> limit) { return limit ? fmt::format("{}", *limit) : ""; };
    test.test = key_of_texts({run.procedure, step, test.name, run.part, test.unit, digits(test.min),
                              digits(test.max), digits(test.equals)});
    return test;
}

SummaryRows::Result summary_value_of(std::int64_t test, const Measurement& measurement) {
    const auto& limits = measurement.limits;
    const auto value = value_as_stored(measurement.value);
    const auto equals = value_as_stored(limits.equals);
    SummaryRows::Result row{.test = test,
                            .failed = has_missed(measurement),
                            .verdict = std::string(to_string(measurement.verdict)),
                            .text = text_beyond_number(value),
                            .expected = text_beyond_number(equals),
                            .note = readable_text(measurement.note)};
    if (const auto number = number_in(value); number && is_reading(*number))
        row.number = finite_number(number);
    if (measurement.uncertainty) row.uncertainty = finite_number(measurement.uncertainty->expanded);
    if (row.text || row.expected || limits.whole_min || limits.whole_max) {
        row.exact = dump(Json::array({value_json(value), value_json(limits.exact_min()),
                                      value_json(limits.exact_max()), value_json(equals)}));
    }
    return row;
}

void add_steps_and_values(SummaryRows& rows, const Record& record) {
    std::size_t measurements = 0;
    for (const auto& step : record.steps)
        measurements += step.attempts.empty() ? 0 : step.attempts.back().measurements.size();
    rows.steps.reserve(record.steps.size());
    rows.values.reserve(measurements);
    rows.tests.reserve(measurements);
    std::set<std::int64_t> tests;
    for (std::size_t place = 0; place < record.steps.size(); ++place) {
        const auto& step = record.steps[place];
        if (step.attempts.empty()) continue;
        const auto name = summary_name(step.name);
        double duration = 0;
        for (const auto& attempt : step.attempts) duration += attempt.duration;
        rows.steps.push_back({place, step.attempts.size(), finite_number(duration).value_or(0), name,
                              std::string(to_string(step.kind)), std::string(to_string(step.verdict)),
                              readable_text(step.attempts.back().message)});
        for (const auto& measurement : step.attempts.back().measurements) {
            if (measurement.replaced) continue;
            auto test = summary_test_of(rows.run, name, measurement);
            rows.values.push_back(summary_value_of(test.test, measurement));
            if (tests.insert(test.test).second) rows.tests.push_back(std::move(test));
        }
    }
    rows.run.plan = key_of_texts({rows.run.version, fmt::format("{}", fmt::join(tests, " "))});
}

void add_failure_rows(SummaryRows& rows, const Record& record) {
    std::set<std::pair<std::string, std::string>> known;
    const auto add = [&](const std::string& step, const std::string& name) {
        const auto [failure, is_new] = known.emplace(summary_name(step), summary_name(name));
        if (is_new) rows.failures.push_back({failure->first, failure->second});
    };
    for (const auto& step : record.steps) {
        if (step.verdict == Verdict::pass || step.is_superseded || step.attempts.empty()) continue;
        // A retry that was cut short leaves the failure of the try before it standing.
        const auto failed = std::find_if(step.attempts.rbegin(), step.attempts.rend(), has_failed_try);
        const auto& telling = failed == step.attempts.rend() ? step.attempts.back() : *failed;
        for (const auto& measurement : telling.measurements) {
            if (has_missed(measurement)) add(step.name, measurement.name);
        }
        if (telling.verdict == Verdict::fail && std::ranges::none_of(telling.measurements, has_missed))
            add(step.name, "");
    }
    if (record.header.unsaved_failure.empty()) return;
    const auto last = std::ranges::find(record.steps, Verdict::interrupted, &Step::verdict);
    add(last == record.steps.end() ? "" : last->name, record.header.unsaved_failure);
}

void add_what_falls_due(SummaryRows& rows, const Record& record) {
    if (record.outcome.verdict == Verdict::pass && !rows.run.serial.empty()) {
        for (const auto& calibration : record.calibrations)
            rows.calibrations.push_back({summary_name(calibration.name), summary_name(calibration.due)});
    }
    if (rows.run.debugging) return;
    for (const auto& instrument : record.header.instruments) {
        rows.instruments.push_back({summary_name(instrument.role), summary_name(instrument.serial),
                                    summary_name(instrument.identity),
                                    instrument.standard ? summary_name(instrument.standard->id) : "",
                                    summary_name(instrument.due)});
    }
}

}  // namespace

std::string readable_text(const std::string& text) {
    if (std::ranges::all_of(text, [](char byte) { return byte != 0 && (byte & 0x80) == 0; })) return text;
    // By way of JSON, so that a text is the same before it is stored and after.
    std::string readable;
    for (const char byte : Json::parse(dump(Json(text))).get<std::string>()) {
        if (byte == 0) {
            readable += "\uFFFD";
        } else {
            readable += byte;
        }
    }
    return readable;
}

std::string summary_name(const std::string& text) {
    constexpr std::size_t longest = 1000;
    constexpr std::size_t hash_digits = 16;
    auto name = readable_text(text);
    if (name.size() <= longest) return name;
    auto kept = longest - 2 * hash_digits;
    while ((name[kept] & 0xC0) == 0x80) --kept;
    return name.substr(0, kept) + "…" + sha256(name).substr(0, hash_digits);
}

std::int64_t summary_time(const std::string& started) {
    return std::llround(1000 * utc_seconds(started));
}

SummaryRows summary_of(const Record& record) {
    SummaryRows rows{.run = summary_run_of(record)};
    if (record.outcome.verdict == Verdict::running) return rows;
    add_steps_and_values(rows, record);
    if (rows.run.judged && record.outcome.verdict != Verdict::pass) add_failure_rows(rows, record);
    add_what_falls_due(rows, record);
    return rows;
}

}  // namespace calstation
