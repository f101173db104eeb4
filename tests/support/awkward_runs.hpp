#pragma once

// Records with every sort of text, number and ending that a station can store.

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "tests/support/made_up_runs.hpp"

namespace calstation::test {

/// A text, and how a database shows it.
struct AwkwardText {
    std::string stored;
    std::string shown;
};

inline std::vector<AwkwardText> awkward_texts() {
    using std::string_literals::operator""s;
    return {{"a\0b"s, "a\uFFFDb"},
            {R"(c\u0000)", R"(c\u0000)"},
            {"d\\\0\\\\"s, "d\\\uFFFD\\\\"},
            {"e\xFF\xC0\x80Ž", "e\uFFFD\uFFFD\uFFFDŽ"},
            {"f\xED\xA0\x80", "f\uFFFD\uFFFD\uFFFD"},  // half of a surrogate pair
            {"g\xF0\x9F\x98 \xE2\x82", "g\uFFFD \uFFFD"},
            {R"(h\ud800 "'; %_{})", R"(h\ud800 "'; %_{})"},
            {"i\x01\n\t😀Ω", "i\x01\n\t😀Ω"},
            {"[1,2]", "[1,2]"}};
}

/// Has the text in every field that can hold one.
inline Record run_full_of(const std::string& text, const std::string& day) {
    auto record = made_up_run(text, day, 5);
    auto& header = record.header;
    header.procedure.name = header.procedure.version = header.operator_name = header.station = text;
    header.socket = header.fixture.name = header.customer = text;
    header.unit = {text, text, text, text, {{"colour", text}}};
    header.instruments = {{.role = text, .identity = text, .due = "2031-01-01", .serial = text + "!"}};
    record.outcome.message = text;
    auto& step = record.steps[0];
    step.name = step.attempts[0].message = text;
    step.attempts[0].measurements.push_back({.name = text,
                                             .value = text,
                                             .unit = text,
                                             .limits = {.equals = text},
                                             .verdict = Verdict::pass,
                                             .note = text});
    record.calibrations.push_back({.name = text, .due = "2030-06-01"});
    record.log.push_back({header.started, 0, text, true});
    return record;
}

inline Record run_of_awkward_numbers(const std::string& day) {
    auto record = made_up_run("numbers", day, 5e-324);
    auto& measurements = record.steps[0].attempts[0].measurements;
    constexpr auto largest = std::numeric_limits<std::int64_t>::max();
    for (const Value& value : std::vector<Value>{-0.0,
                                                 0.1 + 0.2,
                                                 1e15,
                                                 1e30,
                                                 9.9e37,
                                                 -1.7976931348623157e308,
                                                 HUGE_VAL,
                                                 std::nan(""),
                                                 0x1p53,
                                                 largest,
                                                 true,
                                                 {}}) {
        const auto name = "n" + std::to_string(measurements.size());
        measurements.push_back({.name = name, .value = value, .verdict = Verdict::recorded});
        measurements.push_back({.name = name + " as limit",
                                .value = 1.5,
                                .limits = {.equals = value},
                                .verdict = Verdict::pass});
    }
    measurements.push_back({.name = "between",
                            .value = 3.0,
                            .limits = Limits::between(5e-324, largest),
                            .verdict = Verdict::pass,
                            .uncertainty = Uncertainty{.expanded = 0.25}});
    measurements.push_back(
        {.name = "x", .value = 77.0, .verdict = Verdict::recorded, .replaced = Verdict::fail});
    return record;
}

/// Runs of one unit that end in each way: retried, cut short, killed, for debugging, and with a mock.
inline std::vector<Record> runs_of_awkward_endings() {
    std::vector<Record> records;
    const auto add = [&](double x, Verdict verdict) -> Record& {
        auto& record =
            records.emplace_back(made_up_run("endings", "2030-03-1" + std::to_string(records.size()), x));
        record.outcome.verdict = verdict;
        return record;
    };
    auto& calibrated = add(5, Verdict::pass);
    calibrated.calibrations.push_back({.name = "gain", .due = "2032-01-01"});
    auto& retried = add(11, Verdict::pass).steps[0];
    retried.attempts.push_back(made_up_run("", "", 4).steps[0].attempts[0]);
    retried.attempts[0].duration = 0.1;
    retried.attempts[1].duration = 0.2;
    retried.verdict = Verdict::pass;
    auto& cut_short = add(12, Verdict::aborted).steps[0];
    cut_short.attempts.push_back({.verdict = Verdict::aborted, .message = "stopped"});
    cut_short.verdict = Verdict::aborted;
    add(5, Verdict::error).steps.push_back({"never reached", StepKind::step, Verdict::not_run});
    add(5, Verdict::fail)
        .steps.push_back({"bare", StepKind::teardown, Verdict::fail, {{.verdict = Verdict::fail}}});
    auto& killed = add(5, Verdict::interrupted);
    killed.header.unsaved_failure = "leak";
    killed.steps.push_back({"under way", StepKind::step, Verdict::interrupted});
    add(13, Verdict::aborted).header.debugging = "--only s";
    add(13, Verdict::fail).header.mock.name = "table";
    auto& adjusted = add(14, Verdict::aborted);
    adjusted.header.condition.emplace();
    adjusted.header.staged_steps = {.found = {0}, .superseded = {0}};
    mark_stages(adjusted);
    add(6, Verdict::pass).header.simulated = true;
    return records;
}

}  // namespace calstation::test
