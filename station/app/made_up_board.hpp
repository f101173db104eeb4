#pragma once

// What `sim line` makes up of one test of one circuit board. No procedure runs, and no twin is asked.

#include <string>

#include "fixtures/virtual/world/random.hpp"
#include "station/core/record.hpp"

namespace calstation::sim {

/// The true values of a board, which stay the same when it is tested again.
struct MadeUpBoard {
    std::string serial;
    UnitFields unit;
    double idle_current = 0;     ///< mA
    double running_current = 0;  ///< mA
    double rail_3v3 = 0;         ///< V
    double rail_1v8 = 0;         ///< V
    double ripple = 0;           ///< mV
    double clock_error = 0;      ///< ppm
    bool boots = true;
    int attempts = 0;  ///< so far
};

/// A board of a bad lot has a crystal that runs fast.
MadeUpBoard make_up_board(const std::string& serial, const UnitFields& unit, bool is_of_bad_lot,
                          Random& random);

/// What the bench adds to one test.
struct MadeUpBench {
    double lost_in_contact = 0;  ///< V of the 3.3 V rail, in the socket's pin
    bool has_tighter_limit = false;
};

/// The names that the made-up week is known by.
constexpr const char* made_up_procedure = "made-up-board";
constexpr const char* drifting_measurement = "rail_3v3";
constexpr const char* bad_lot_measurement = "clock error";
constexpr const char* tightened_measurement = "current when running";

/// Adds the steps and the outcome to a record that has its header.
void make_up_test(Record& record, const MadeUpBoard& board, const MadeUpBench& bench, Random& random);

}  // namespace calstation::sim
