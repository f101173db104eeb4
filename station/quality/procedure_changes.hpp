#pragma once

// Changes of limits and of version, gathered by the moment at which they came.

#include <optional>
#include <string>
#include <vector>

#include "station/core/record_json.hpp"
#include "station/query/results.hpp"

namespace calstation {

/// All that changed in one procedure with one run.
struct ProcedureChange {
    std::string started;
    std::string procedure;
    std::optional<Change> version;
    std::vector<Change> limits;
};

/// Those from the first of these runs to the last, the oldest first. The keys of each group begin with its
/// procedure and part, and changes that concern none of the groups are left out.
std::vector<ProcedureChange> changes_during(Results& results, RunFilter filter,
                                            const std::vector<YieldCounts>& groups);
/// Without the limits of other parts, and without the changes that are then empty.
std::vector<ProcedureChange> changes_for(std::vector<ProcedureChange> changes, const std::string& procedure,
                                         const std::string& part);

/// When, and from what to what.
std::string change_in_a_sentence(const ProcedureChange& change);
/// For a mark on a chart: "version 1.1, new limits".
std::string change_in_brief(const ProcedureChange& change);
Json procedure_change_json(const ProcedureChange& change);

}  // namespace calstation
