#pragma once

// What each page is made from, and which runs its address chooses.

#include <optional>
#include <string>

#include "station/web/page.hpp"
#include "station/web/pages/page_query.hpp"

namespace calstation::web {

/// One request for a page.
struct Visit {
    const PageQuery& query;
    Results& results;
    const SiteSettings& settings;
    double now = 0;            ///< s since 1970
    bool is_for_data = false;  ///< JSON or CSV, in which a list is not cut short
};

/// The time that a page covers if its address gives none.
enum class UsualPeriod { all, latest_month };

/// The runs that a page is about. They are real or simulated, never both.
struct ChosenRuns {
    StudyScope scope;
    bool has_other_kind = false;  ///< the store has real runs too, or simulated ones
    bool is_store_empty = false;
    std::size_t left_out = 0;  ///< runs of the store that no list or study includes
    std::string period;        ///< in a sentence

    bool is_simulated() const { return scope.filter.simulated.value_or(false); }
};
ChosenRuns choose_runs(const Visit& visit, UsualPeriod usual);

/// The newest of them that is no run for debugging.
std::optional<RunRow> latest_run_of(Results& results, RunFilter filter);

}  // namespace calstation::web
