#pragma once

// What the commands that look across runs share.

#include "station/cli/command.hpp"
#include "station/quality/studies.hpp"
#include "station/query/selection.hpp"
#include "station/standards/register.hpp"

namespace calstation::cli {

/// An option for each field that runs can be chosen by, with --since and --until.
std::vector<Option> filter_options();
/// The filter that those options give. A command need not offer them all.
RunFilter run_filter(const Arguments& arguments);

/// --by.
Option grouping_option();
std::vector<RunField> grouping(const Arguments& arguments);

/// What --db names, for `Results`: the URL of a central database, or a store that exists.
std::string results_address(const Arguments& arguments);

Option register_option();
/// The one that --register names, or else the laboratory's.
Register chosen_register(const Arguments& arguments);

/// --simulated and --output.
std::vector<Option> study_options();
/// Prints the study as text or JSON, and with --output also writes it as a report. Returns the exit status.
int present(const Study& study, const Arguments& arguments);

}  // namespace calstation::cli
