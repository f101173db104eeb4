#pragma once

// What the commands that look across runs share.

#include "station/cli/command.hpp"
#include "station/quality/studies.hpp"

namespace calstation::cli {

/// --serial, --procedure, --operator, --since and --until.
std::vector<Option> filter_options();
/// From those of them that the command has.
RunFilter run_filter(const Arguments& arguments);

/// --simulated and --output.
std::vector<Option> study_options();
/// As text or JSON, and with --output as a report.
int present(const Study& study, const Arguments& arguments);

}  // namespace calstation::cli
