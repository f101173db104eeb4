#pragma once

// What the studies of yield share: adding up groups of runs, and writing their shares, names and links.

#include <optional>
#include <string>
#include <vector>

#include "station/metrology/proportions.hpp"
#include "station/quality/line_studies.hpp"
#include "station/quality/page_links.hpp"

namespace calstation {

/// A yield of fewer units is marked as resting on too few. Even if all 30 pass, its interval reaches 88 %.
constexpr std::size_t enough_units_for_a_yield = 30;

/// It leaves the keys of `sum` as they are.
void add_counts(YieldCounts& sum, const YieldCounts& more);
/// Nothing if `whole` is 0.
std::optional<double> share_of(std::size_t part, std::size_t whole);
/// The counts, and both yields with their intervals.
Json yield_json(const YieldCounts& counts);

/// "97.5 %", with more decimals where one would round to all or to none.
std::string share_in_percent(std::optional<double> share);
/// "91.2 to 99.3 %", or an empty text if `whole` is 0.
std::string interval_in_percent(std::size_t part, std::size_t whole);

/// `first`, and then those of `more` that are new. A socket gets its station before it.
std::vector<RunField> fields_to_group_by(std::vector<RunField> first, const std::vector<RunField>& more);
/// "board-test, CB-100", or only the procedure if there is no part.
std::string procedure_and_part(const std::string& procedure, const std::string& part);

/// An empty text, unless the database has runs that it could not summarise.
std::string warning_of_runs_left_out(Results& results);

/// The attempts whose failures are counted.
Attempts attempts_for_failures(const StudyScope& scope);
/// The scope's runs that have these values. An empty value narrows nothing.
StudyScope narrowed_scope(StudyScope scope, const std::vector<RunField>& fields,
                          const std::vector<std::string>& keys);
/// A page of the scope's runs, with its choice of attempts.
std::string link_in_scope(const std::string& page, const StudyScope& scope, PageParameters more = {});
/// The list of the scope's runs that failed.
std::string link_to_failed_runs(const StudyScope& scope);

/// "step: measurement", or only the step if no measurement failed in it.
std::string name_of_failure(const FailureCount& failure);
/// Tells which failures have a page of their own: those of a measurement with a number for a limit.
class FailureLinks {
public:
    FailureLinks(Results& results, const std::vector<FailureCount>& failures);
    /// The measurement's page, or else the failed runs of its procedure.
    std::string link(const FailureCount& failure, StudyScope scope) const;
    /// Whether that link leads to a measurement's page. If not, it lists runs that failed on anything.
    bool has_study(const FailureCount& failure) const;

private:
    std::vector<std::vector<std::string>> with_numbers_;  ///< the procedure, step and name of each
};

}  // namespace calstation
