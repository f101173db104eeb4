#pragma once

// A year of ten stations, written straight in the form in which stations send their runs.

#include <array>
#include <cstdint>
#include <string>

#include "station/store/chain_entry.hpp"

namespace calstation::test {

/// Runs of 20 measurements, evenly over a year, from the stations in turn. One in 25 fails, and most of those
/// are tested again. A lot has 2000 units, and one limit is tightened two weeks before the end.
class MadeUpYear {
public:
    static constexpr std::int64_t stations = 10;
    /// The one whose limit changes.
    static constexpr const char* measurement = "rail 0";
    static constexpr const char* step = "power";

    /// `end` is in s since 1970.
    MadeUpYear(std::int64_t runs, double end);

    /// Each follows the one that was made last for its station.
    ChainEntry entry(std::int64_t index);
    /// To go on from a run that was made earlier.
    void follow(std::int64_t index, const std::string& digest) {
        last_digests_.at(index % stations) = digest;
    }

    double time_of(std::int64_t index) const;
    static std::string id_of(std::int64_t index);
    static std::string serial_of(std::int64_t index);
    static std::string lot_of(std::int64_t index);

private:
    std::string header_of(std::int64_t index, const std::string& id, const std::string& started) const;
    bool has_new_limit(std::int64_t index) const;

    std::int64_t runs_;
    double end_;
    std::array<std::string, stations> last_digests_;
};

}  // namespace calstation::test
