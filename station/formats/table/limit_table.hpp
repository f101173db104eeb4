#pragma once

// Reads the limits of measurements from a spreadsheet's table.

#include <map>
#include <string>

#include "station/core/measurement.hpp"
#include "station/formats/table/decisions.hpp"
#include "station/formats/table/table_source.hpp"

namespace calstation {

/// The limits of one measurement, and their unit.
struct LimitRow {
    Limits limits;
    std::string unit;
    bool is_assumed = false;  ///< its comment begins with that word
};

/// The limits by the name of their measurement, and how the table was read.
struct LimitTable {
    std::map<std::string, LimitRow> rows;
    Decisions decisions;
};

/// A table with the columns name, min, max and unit; only name and one limit are needed. Other columns of
/// text are passed over.
LimitTable read_limit_table(const TableSource& source, const TableOptions& options = {});

}  // namespace calstation
