#pragma once

// The options that say how to read a file, which several functions take.

#include "station/formats/signal_file.hpp"
#include "station/scripting/binding/lua.hpp"
#include "station/scripting/context.hpp"

namespace calstation::lua {

/// Those keys as a declaration lists them, with a comma between them and none after.
std::string table_option_keys();
std::string recording_option_keys();

TableOptions read_table_keys(const Arg& options);
/// What is decided and changed goes into the run's log.
RecordingOptions read_recording_keys(Context& context, const Arg& options);

/// Reads a table that shapes the run, and keeps its text for the record.
TableSource read_table_source(Context& context, lua_State* state, const std::string& name,
                              const TableOptions& options);

/// As `with_context`, for a function that reads a file: its errors name the options as keys.
Function reading_with_context(Context& context, int (*body)(Context&, Call&));

/// Puts what was decided about a table into the run's log, and its warnings among the remarks.
void log_decisions(Context& context, const TableSource& source, const Decisions& decisions);

}  // namespace calstation::lua
