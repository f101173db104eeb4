#pragma once

// Inside the store: puts the rows of runs into the summary.

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "station/store/summary_rows.hpp"

namespace calstation {

class Connection;

/// Adds any number of runs, in any order, within the caller's transaction.
class SummaryWriter {
public:
    explicit SummaryWriter(Connection& connection) : connection_(connection) {}

    /// They replace any that the run has.
    void add(std::int64_t run, const SummaryRows& rows);
    /// Works out what depends on other runs.
    void finish();

private:
    /// Serial, simulated, procedure and part.
    using Unit = std::tuple<std::string, bool, std::string, std::string>;
    /// Where a judged run stands among those of its line.
    struct PlaceInLine {
        std::int64_t line;
        std::int64_t time;
        std::int64_t run;
    };

    void add_run(std::int64_t run, const SummaryRows::Run& row);
    void add_results(std::int64_t run, const SummaryRows& rows);
    void note_neighbours(std::int64_t run, const SummaryRows& rows);

    Connection& connection_;
    std::map<Unit, std::int64_t> units_;  ///< with the time of the earliest new attempt
    std::vector<PlaceInLine> judged_runs_;
    std::set<std::string> doubted_serials_;
};

}  // namespace calstation
