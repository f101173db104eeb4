#include "station/cli/show_time.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "station/cli/output.hpp"
#include "station/core/letters.hpp"
#include "station/core/text.hpp"
#include "station/core/time_breakdown.hpp"
#include "station/core/units.hpp"

namespace calstation::cli {
namespace {

constexpr std::size_t most_timed_steps_said = 30;
constexpr std::size_t most_parts_in_a_row = 3;
/// In bytes. One longer name would widen every row.
constexpr std::size_t longest_timed_name = 60;

/// In the order of `RunStretch::Kind`.
constexpr std::array stretch_kind_names = {"start",         "step", "other_steps",
                                           "between_steps", "end",  "outside_steps"};

Json time_parts_json(const RunStretch& stretch) {
    const auto& shares = stretch.shares;
    return {{"instruments", shares.instruments}, {"waiting", shares.waiting},
            {"operator", shares.prompts},        {"sockets", shares.sockets},
            {"station", shares.station},         {"unknown", stretch.undivided()}};
}

/// "waiting 30.0 s, meter 2.5 s; 1 retry took 16.0 s"
std::string what_took_the_time(const RunStretch& stretch, const SecondsWriter& writer, bool has_parts) {
    std::vector<std::string> words;
    for (const auto& [name, seconds] : parts_of(stretch)) {
        if (!has_parts || writer.time(seconds) == writer.time(0)) break;
        words.push_back(fmt::format("{} {}", name, writer.time(seconds)));
    }
    if (words.size() > most_parts_in_a_row + 1) {
        words[most_parts_in_a_row] = fmt::format("and {} more", words.size() - most_parts_in_a_row);
        words.resize(most_parts_in_a_row + 1);
    }
    if (stretch.retries == 0) return join(words);
    return fmt::format("{}{}{} {} took {}", join(words), words.empty() ? "" : "; ", stretch.retries,
                       stretch.retries == 1 ? "retry" : "retries", writer.time(stretch.retry_seconds));
}

void say_what_the_time_covers(const Record& record, const TimeBreakdown& breakdown) {
    if (breakdown.is_virtual)
        say("SIMULATED: this is virtual time, in which the station's own computing takes none.");
    if (!breakdown.has_ended) {
        say(fmt::format("The run {}, so this covers only the attempts that it has finished.",
                        record.outcome.verdict == Verdict::running ? "is under way" : "was interrupted"));
    }
    if (const auto cut = std::ranges::find(record.steps, Verdict::interrupted, &Step::verdict);
        cut != record.steps.end())
        say(fmt::format("It was cut off in the step '{}'.", printable(cut->name)));
    if (!record.header.continues.empty())
        say(fmt::format("The steps that were carried over took their time in run {}.",
                        short_id(record.header.continues)));
    if (!record.header.time_account)
        say("The record is from an earlier calstation, which kept only how long each step took.");
}

}  // namespace

void say_time(const Record& record) {
    const auto breakdown = time_breakdown(record, most_timed_steps_said);
    const double whole = breakdown.whole.seconds;
    const SecondsWriter writer(whole);
    say(fmt::format("Run {} of {}: {}{}", short_id(record.header.id), printable(record.header.procedure.name),
                    writer.time(whole), whole >= 60 ? " (" + format_duration(whole) + ")" : ""));
    say_what_the_time_covers(record, breakdown);

    const auto row = [width = writer.time(whole).size()](const std::string& name, const std::string& time,
                                                         const std::string& share, const std::string& more) {
        const auto shown = name.size() > longest_timed_name
                               ? std::string(first_bytes(name, longest_timed_name)) + "…"
                               : name;
        return std::vector{shown, fmt::format("{:>{}}", time, width), fmt::format("{:>7}", share), more};
    };
    std::vector<std::vector<std::string>> rows;
    const bool has_parts = breakdown.whole.shares.total() > 0;
    if (has_parts) {
        rows = {{}, row("Part", "Time", "Share", "")};
        for (const auto& [name, seconds] : parts_of(breakdown.whole)) {
            if (writer.time(seconds) == writer.time(0)) break;
            rows.push_back(row(name, writer.time(seconds), writer.share(seconds), ""));
        }
    }
    if (!breakdown.stretches.empty()) {
        const bool tells_more = has_parts || breakdown.whole.retries > 0;
        rows.insert(rows.end(), {{}, row("Step", "Time", "Share", tells_more ? "Of which" : "")});
    }
    for (const auto& stretch : breakdown.stretches) {
        rows.push_back(row(stretch.name, writer.time(stretch.seconds), writer.share(stretch.seconds),
                           what_took_the_time(stretch, writer, has_parts)));
    }
    say_table(rows);
}

Json time_json(const Record& record) {
    const auto breakdown = time_breakdown(record, TimeAccount::most_steps);
    Json stretches = Json::array();
    for (const auto& stretch : breakdown.stretches) {
        stretches.push_back({{"kind", stretch_kind_names.at(static_cast<std::size_t>(stretch.kind))},
                             {"name", stretch.name},
                             {"duration", stretch.seconds},
                             {"steps", stretch.steps},
                             {"retries", stretch.retries},
                             {"retry_duration", stretch.retry_seconds},
                             {"parts", time_parts_json(stretch)}});
    }
    return {{"id", record.header.id},
            {"verdict", to_string(record.outcome.verdict)},
            {"simulated", record.header.simulated},
            {"virtual_time", breakdown.is_virtual},
            {"complete", breakdown.has_ended},
            {"duration", breakdown.whole.seconds},
            {"parts", time_parts_json(breakdown.whole)},
            {"stretches", std::move(stretches)}};
}

}  // namespace calstation::cli
