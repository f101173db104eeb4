#pragma once

// Reads the limits of measurements from a spreadsheet's table.

#include <map>
#include <string>

#include "station/core/measurement.hpp"

namespace calstation {

/// The limits of one measurement, and their unit.
struct LimitRow {
    Limits limits;
    std::string unit;
};

/// A table with the columns name, min, max, unit and comment; only name and one limit are needed.
std::map<std::string, LimitRow> parse_limit_table(std::string_view text, const std::string& name);

}  // namespace calstation
