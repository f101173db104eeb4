#include <algorithm>

#include "reports/document.hpp"
#include "reports/results.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/cli/show_time.hpp"
#include "station/core/error.hpp"
#include "station/core/log_lines.hpp"
#include "station/core/units.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {
namespace {

std::string note_line(const Note& note) {
    auto line = note.time.substr(0, 10) + (note.author.empty() ? "," : " " + note.author + ",");
    for (const auto& part : {note.certificate, note.text}) line += part.empty() ? "" : " " + part;
    return line;
}

std::string step_verdict(const Step& step) {
    if (step.stage == Stage::none || step.attempts.empty() || step.attempts.back().verdict != step.verdict)
        return part_verdict(step.verdict);
    const auto outcome = report::outcome_field(step, step.attempts.back()).text;
    return report::decides_run(step) || !is_bad(step.verdict) ? outcome
                                                              : outcome + " (the values as left decide)";
}

void say_record(const Record& record, const std::vector<std::string>& warnings) {
    const auto& header = record.header;
    say_verdict(record);
    std::ranges::for_each(warnings, say);
    say();
    std::vector<std::vector<std::string>> rows;
    for (const auto& [name, value] : report::run_facts(record).entries) rows.push_back({name, value});
    for (const auto& note : record.notes) rows.push_back({note.kind, note_line(note)});
    for (const auto& each : header.instruments)
        rows.push_back({each.role, each.identity.empty() ? "not reached" : each.identity});
    say_table(rows);
    say();
    for (const auto& step : record.steps) {
        say(padded(step.name, 72) + " " + step_verdict(step));
        for (std::size_t number = 0; number < step.attempts.size(); ++number) {
            const auto& attempt = step.attempts[number];
            if (step.attempts.size() > 1)
                say(fmt::format("  attempt {}: {}", number + 1, part_verdict(attempt.verdict)));
            for (const auto& measurement : attempt.measurements) say("    " + measurement_line(measurement));
            if (!attempt.message.empty()) say("    " + attempt.message);
        }
    }
    if (!record.log.empty()) say();
    for (const auto& entry : record.log) {
        for (const auto& line : log_lines(fmt::format("{:>8}  ", format_duration(entry.elapsed)), entry.text))
            say(line);
    }
}

void say_transcript(const Transcript& transcript) {
    for (const auto& each : transcript) {
        if (each.kind != Exchange::Kind::silence) say(fmt::format("{:10.4f}  {}", each.time, describe(each)));
    }
}

int show_run(const Arguments& arguments) {
    const bool wants_transcript = arguments.has("--transcript");
    const bool wants_time = arguments.has("--time");
    if (wants_time && wants_transcript) fail(Cause::input, "give --time or --transcript, not both");
    Store store(store_to_read(arguments));
    const auto record = store.load(arguments.text("RUN"), wants_transcript);
    const auto warnings = bench_warnings(store.unsafe_runs(record.header.fixture.name));
    if (arguments.wants_json()) {
        auto json = wants_time ? time_json(record) : record_json(record, false);
        json["bench_warnings"] = warnings;
        if (wants_transcript) json["transcript"] = transcript_json(record.transcript);
        return say_json(json);
    }
    if (wants_transcript) {
        say_transcript(record.transcript);
    } else if (wants_time) {
        say_time(record);
    } else {
        say_record(record, warnings);
    }
    return status::success;
}

}  // namespace

Command show_command() {
    return {"show",
            "Print a stored run",
            {{"RUN", "", "An id, the start of one, or 'last'", Option::required},
             {"--transcript", "", "Every byte that was exchanged with the instruments"},
             {"--time", "", "Where the run's time went, by step and by what it waited for"}},
            show_run};
}

}  // namespace calstation::cli
