#pragma once

// What the commands that read a user's file share: their options, and how they tell what was decided.

#include "station/cli/command.hpp"
#include "station/cli/json_output.hpp"
#include "station/formats/signal_file.hpp"

namespace calstation::cli {

/// --decimal, --encoding, --sheet and --header-row.
std::vector<Option> table_options();
/// Those, and --time, --rate, --map, --bridge and the like.
std::vector<Option> recording_options();
/// --from and --to.
std::vector<Option> part_options();

/// By those of the options that the command offers.
TableOptions table_reading(const Arguments& arguments);
/// It tells of warnings and of progress on standard error, and refuses overloads.
RecordingOptions recording_reading(const Arguments& arguments);
/// Adds --from and --to.
void choose_part(RecordingOptions& options, const Arguments& arguments);

/// Wipes the line of progress from a screen, before the result is printed.
void end_progress();

Json decisions_json(const Decisions& decisions);

}  // namespace calstation::cli
