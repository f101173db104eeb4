#pragma once

// What the store knows of a unit that is about to be run, with no Qt in it.

#include <optional>
#include <string>

#include "station/console/run_request.hpp"

namespace calstation::console {

/// The details that were last given for a unit.
struct EarlierDetails {
    UnitDetails details;  ///< never the room's; the date received and the order only if they are recent
    std::string day;      ///< of the run that had them
};
std::optional<EarlierDetails> find_earlier_details(const RunRequest& request, const Places& places);

/// A run that was cut short after it had finished a part.
struct UnfinishedRun {
    std::string id;
    std::string description;    ///< for the operator
    bool has_adjusted = false;  ///< the unit, which a fresh run could then not measure as it was found
};
/// The latest of this unit with this procedure, unless it has passed or failed that procedure since.
std::optional<UnfinishedRun> find_unfinished_run(const RunRequest& request, const Places& places);

}  // namespace calstation::console
