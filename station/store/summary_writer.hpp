#pragma once

// Inside the store: puts the rows of runs into the summary.

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <tuple>

#include "station/store/summary_rows.hpp"

namespace calstation {

class Connection;

/// Adds any number of runs, in any order, within the caller's transaction.
class SummaryWriter {
public:
    explicit SummaryWriter(Connection& connection) : connection_(connection) {}

    /// They replace any that the run has.
    void add(std::int64_t run, const SummaryRows& rows);
    /// Works out what depends on other runs, once for each unit and line.
    void finish();

private:
    /// Serial, simulated, procedure and part.
    using Unit = std::tuple<std::string, bool, std::string, std::string>;
    /// The times of the earliest and the latest of some runs.
    struct Span {
        std::int64_t first;
        std::int64_t last;
    };

    void add_run(std::int64_t run, const SummaryRows::Run& row);
    void add_results(std::int64_t run, const SummaryRows& rows);
    void note_neighbours(const SummaryRows& rows);

    Connection& connection_;
    std::map<Unit, std::int64_t> units_;  ///< with the time of the earliest new attempt
    std::map<std::int64_t, Span> lines_;
    std::set<std::string> doubted_serials_;
};

}  // namespace calstation
