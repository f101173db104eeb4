#pragma once

// The verdicts, and how they combine.

#include <string_view>

namespace calstation {

/// How a measurement, a step or a run came out.
enum class Verdict {
    pass,
    fail,         ///< the unit is bad
    error,        ///< the station could not tell
    aborted,      ///< stopped on request
    interrupted,  ///< the process died
    skipped,      ///< steps only
    not_run,      ///< steps only
    recorded,     ///< measurements only: a sound value that has no limit
    running,      ///< runs only: its process is still at work
};

std::string_view to_string(Verdict verdict);
Verdict parse_verdict(std::string_view name);

/// The verdict of a whole made of two parts: aborted outranks error, error fail, and fail the rest.
Verdict worse(Verdict first, Verdict second);

/// Whether a part with this verdict keeps the whole from passing.
bool is_bad(Verdict verdict);

}  // namespace calstation
