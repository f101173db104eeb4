#include "station/formats/table/decisions.hpp"

#include <fmt/format.h>

#include "station/core/text.hpp"

namespace calstation {

void Decisions::skip(std::size_t first, std::size_t last, SkipReason reason) {
    constexpr std::size_t most_stretches = 100;
    // Lines with no data between them make one stretch, with any empty lines that part them.
    if (!skipped.empty() && more_skipped == 0 && skipped.back().reason == reason &&
        skipped.back().last > last_line) {
        skipped.back().last = last;
    } else if (skipped.size() < most_stretches) {
        skipped.push_back({first, last, reason});
    } else {
        more_skipped += last - first + 1;
    }
}

std::string to_text(SkipReason reason) {
    switch (reason) {
        case SkipReason::above_table: return "above the table";
        case SkipReason::comment: return "comment";
        case SkipReason::row_behind_hash: return "a row that begins with #";
        case SkipReason::repeated_heading: return "repeated heading";
        case SkipReason::summary: return "summary";
        case SkipReason::text: return "text";
        case SkipReason::below_table: return "below the table";
    }
    return "";
}

std::string lines_text(std::size_t first, std::size_t last) {
    return first == last ? fmt::format("line {}", first) : fmt::format("lines {} to {}", first, last);
}

std::string skipped_text(const std::vector<SkippedLines>& skipped, std::size_t more) {
    constexpr std::size_t most_named = 6;
    std::vector<std::string> parts;
    for (const auto& [first, last, reason] : skipped) {
        if (parts.size() < most_named) {
            parts.push_back(fmt::format("{} ({})", lines_text(first, last), to_text(reason)));
        } else {
            more += last - first + 1;
        }
    }
    return join(parts) + (more > 0 ? " and " + counted(more, "more line") : "");
}

std::string record_of(const Decisions& decisions, const std::string& file, const std::string& format) {
    std::vector<std::string> parts;
    if (!decisions.layout.empty()) parts.push_back(decisions.layout + " layout");
    if (!decisions.sheet.empty()) parts.push_back("sheet '" + decisions.sheet + "'");
    if (!decisions.encoding.empty()) parts.push_back(decisions.encoding);
    if (!decisions.separator.empty()) parts.push_back("separator " + decisions.separator);
    if (!decisions.decimal.empty()) parts.push_back("decimal mark " + decisions.decimal);
    parts.push_back(decisions.header_line == 0 ? "no headings"
                                               : fmt::format("headings on line {}", decisions.header_line));
    parts.push_back("data on " + lines_text(decisions.first_line, decisions.last_line));
    if (!decisions.skipped.empty())
        parts.push_back("skipped " + skipped_text(decisions.skipped, decisions.more_skipped));
    if (!decisions.time.empty()) parts.push_back("time from " + time_text(decisions));
    auto text = fmt::format("{} was read as {}: {}.", file, format == "table" ? "a table" : "." + format,
                            join(parts, "; "));
    for (const auto& note : decisions.notes) text.append(" ").append(note);
    return text;
}

std::string time_text(const Decisions& decisions) {
    const auto& unit = decisions.time_unit;
    if (unit.empty()) return decisions.time;
    return decisions.time + (unit == "dates" || unit == "clock time" ? ", as " : ", in ") + unit;
}

std::vector<std::string> warnings_of(const Decisions& decisions) {
    auto warnings = decisions.doubts;
    auto left_out = decisions.skipped;
    std::erase_if(left_out, [](const SkippedLines& each) {
        return each.reason == SkipReason::above_table || each.reason == SkipReason::comment ||
               each.reason == SkipReason::repeated_heading;
    });
    if (!left_out.empty()) warnings.push_back("Left out as no data: " + skipped_text(left_out, 0) + ".");
    return warnings;
}

}  // namespace calstation
