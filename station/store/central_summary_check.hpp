#pragma once

// Inside the store: what `calstation verify` checks of the central database's summary.

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "station/store/chain_entry.hpp"
#include "station/store/postgres.hpp"
#include "station/store/verification.hpp"

namespace calstation {

/// Compares what the server made of each record with what a station makes of it. All must be read within
/// one snapshot.
class CentralSummaryCheck {
public:
    explicit CentralSummaryCheck(Postgres& server) : server_(server) {}

    /// Takes the links in the order of their arrival, with the number of each.
    void compare(const std::vector<ChainEntry>& entries, const std::vector<std::int64_t>& arrivals);
    /// Checks what depends on several runs, and gives all that was found.
    std::vector<Verification::Problem> finish();

private:
    /// The row of the latest run that had a calibration or an instrument, as JSON.
    struct Latest {
        std::pair<std::int64_t, std::int64_t> time_and_run;
        std::string row;
    };
    using LatestByKey = std::map<std::string, Latest>;

    void compare_run(const ChainEntry& entry, std::int64_t arrival, const std::string& held);
    void compare_latest(const LatestByKey& expected, const std::string& columns, const std::string& table);
    void report(const std::string& run, const std::string& what);

    Postgres& server_;
    LatestByKey calibrations_;
    LatestByKey instruments_;
    std::size_t differing_ = 0;
    std::vector<Verification::Problem> problems_;
};

}  // namespace calstation
