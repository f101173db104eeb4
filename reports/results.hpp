#pragma once

// Which of a record's measurements stand as its results, and how each of them came out.

#include <string>
#include <vector>

#include "reports/document.hpp"

namespace calstation::report {

/// A measurement of a step's last attempt that no later reading has replaced.
struct FinalResult {
    const Step* step;
    const Measurement* measurement;
    bool is_repeated;  ///< the record also has an earlier reading of it
};

/// In the order of measuring, but a repeated one stands in the place of its first reading. A step that was
/// skipped has none.
std::vector<FinalResult> final_results(const Record& record);

/// False for a step as found in whose place the steps as left decide. An error in it still counts.
bool decides_run(const Step& step);
/// It failed by the decision rule, though its value is within its limits.
bool fails_by_guard_band(const Measurement& measurement);

/// "pass", "fail", "conditional pass" and so on; empty for a value that was only recorded.
Field result_field(const Measurement& measurement);
/// How a step or one of its attempts came out. One that judged nothing is "done", and never "pass".
Field outcome_field(const Step& step, const Attempt& attempt);
/// The measurement's note, without what `result_field` says.
std::string note_of(const Measurement& measurement);

/// "As found", "As left", or empty.
std::string stage_title(Stage stage);
/// "as found" or "as left", unless the title says it already or there is no stage.
std::string stage_missing_from(const std::string& title, Stage stage);
/// With a capital for its first letter, if it begins with a word in small letters.
std::string capitalised(const std::string& text);
/// Without the columns in which no row has any text. The last stays if a row heads a group.
Grid without_empty_columns(Grid grid);

}  // namespace calstation::report
