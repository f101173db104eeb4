#include <fmt/format.h>

#include <algorithm>

#include "reports/document.hpp"
#include "station/core/text.hpp"

namespace calstation::report {

std::string verdict_word(Verdict verdict) {
    auto word = upper(to_string(verdict));
    std::ranges::replace(word, '_', ' ');
    return word;
}

std::string_view verdict_sign(Verdict verdict) {
    if (verdict == Verdict::pass) return "✓";
    if (verdict == Verdict::fail) return "✗";
    return is_bad(verdict) ? "⚠" : "";
}

std::string watermark(const RunHeader& header, const Issue& issue) {
    if (header.simulated) return "SIMULATED";
    if (!header.debugging.empty()) return "DEBUGGING";
    if (!issue.superseded_by.empty()) return "SUPERSEDED";
    return issue.approval == nullptr ? "DRAFT" : "";
}

std::vector<std::string> notices_of(const Record& record, const Issue& issue) {
    const auto& header = record.header;
    std::vector<std::string> notices;
    if (!header.debugging.empty())
        notices.push_back(fmt::format("DEBUGGING ({}). This run is no test of the unit.", header.debugging));
    if (!header.mock.name.empty()) {
        notices.push_back(
            fmt::format("SIMULATED. No instrument was used: the readings and replies come from the table {}, "
                        "and say nothing of any real unit.",
                        header.mock.name));
    } else if (header.simulated) {
        const auto faults = header.faults.empty() ? "" : ", with " + join(header.faults);
        const auto drawn = header.seed ? fmt::format(" (seed {}{})", *header.seed, faults) : "";
        notices.push_back("SIMULATED. These results come from the virtual bench" + drawn +
                          ", and say nothing of any real unit.");
    }
    if (issue.approval == nullptr) notices.emplace_back("DRAFT. Nobody has approved this document yet.");
    if (!issue.superseded_by.empty()) notices.push_back("SUPERSEDED by " + issue.superseded_by + ".");
    if (issue.approval != nullptr && !issue.approval->replaces.empty())
        notices.push_back("This document replaces " + issue.approval->replaces +
                          ". The reason: " + issue.approval->text);
    for (const auto& entry : record.log) {
        if (entry.remark) notices.push_back(entry.text);
    }
    for (const auto& note : record.notes) {
        if (note.kind == "remark")
            notices.push_back(
                fmt::format("Remark by {} on {}: {}", note.author, note.time.substr(0, 10), note.text));
        if (note.kind == "safe")
            notices.push_back(fmt::format("On {} {}.", note.time.substr(0, 10), note.text));
    }
    return notices;
}

std::string on_one_line(const std::string& address) {
    std::vector<std::string> lines;
    for (const auto& line : split(address, '\n')) {
        if (!trim(line).empty()) lines.emplace_back(trim(line));
    }
    return join(lines);
}

Facts as_facts(const Tiles& tiles) {
    Facts facts;
    for (const auto& [label, figure] : tiles.tiles) {
        facts.entries.emplace_back(
            label, figure.detail.empty() ? figure.text : fmt::format("{} ({})", figure.text, figure.detail));
    }
    return facts;
}

Facts without_blanks(Facts facts) {
    std::erase_if(facts.entries, [](const auto& entry) { return entry.second.empty(); });
    return facts;
}

std::optional<std::size_t> decimal_place_in(std::string_view text) {
    std::size_t start = 0;
    for (const std::string_view sign : {"±", "≤ ", "≥ ", "+", "-"}) {
        if (text.substr(start).starts_with(sign)) start += sign.size();
    }
    const auto end = std::min(text.find_first_not_of("0123456789", start), text.size());
    if (end == start || text.find(" to ") != std::string_view::npos) return {};
    return end;
}

std::string readable_time(const std::string& utc) {
    return utc.size() < 19 ? utc : utc.substr(0, 10) + " " + utc.substr(11, 8) + " UTC";
}

}  // namespace calstation::report
