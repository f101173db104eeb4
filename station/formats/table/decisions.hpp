#pragma once

// How a table was read, so that no guess is made in silence.

#include <string>
#include <vector>

namespace calstation {

/// Why lines are no data.
enum class SkipReason { above_table, comment, row_behind_hash, repeated_heading, summary, text, below_table };

/// Lines in a row that were left out for one reason.
struct SkippedLines {
    std::size_t first = 0;
    std::size_t last = 0;
    SkipReason reason = SkipReason::above_table;
};

/// What the reader decided about one table.
struct Decisions {
    std::string layout;  ///< the maker's, if one was recognised
    std::string sheet;
    std::vector<std::string> other_sheets;
    std::string encoding;
    std::string separator;        ///< as a word
    std::string decimal;          ///< point, comma, both, or empty if no number has a mark
    std::size_t header_line = 0;  ///< 0 if there is none
    std::size_t first_line = 0;   ///< of the data
    std::size_t last_line = 0;
    std::vector<SkippedLines> skipped;  ///< the first hundred stretches
    std::size_t more_skipped = 0;       ///< lines beyond those
    std::string time;                   ///< its column, or where else it came from; empty if there is none
    std::string time_unit;
    std::vector<std::string> notes;   ///< sentences on what else was found
    std::vector<std::string> doubts;  ///< sentences that name another reading, and the option that chooses it

    void skip(std::size_t first, std::size_t last, SkipReason reason);
};

std::string to_text(SkipReason reason);
/// "line 4" or "lines 4 to 9".
std::string lines_text(std::size_t first, std::size_t last);
/// "lines 1 to 3 (above the table), line 9 (summary)"; `more` lines are only counted.
std::string skipped_text(const std::vector<SkippedLines>& skipped, std::size_t more);
/// Where the time came from, and its unit.
std::string time_text(const Decisions& decisions);

/// All but the doubts, for a run's log.
std::string record_of(const Decisions& decisions, const std::string& file, const std::string& format);
/// The doubts, and a sentence on any rows among or below the data that were left out.
std::vector<std::string> warnings_of(const Decisions& decisions);

}  // namespace calstation
