#pragma once

// A table of test points, as a technician keeps it in a spreadsheet. docs/laboratory.md gives its columns.

#include <map>

#include "station/core/measurement.hpp"
#include "station/formats/table/decisions.hpp"
#include "station/formats/table/table_source.hpp"

namespace calstation {

/// One point to measure. Its figures are in its `unit`.
struct PointRow {
    /// ±(percent of the reference + percent of the range + offset + counts of the resolution).
    struct Tolerance {
        double percent = 0;
        double percent_of_range = 0;
        double offset = 0;
        double counts = 0;
    };

    std::string name;
    double nominal = 0;
    std::string unit;
    std::string mode;
    std::string group;
    std::optional<double> range;
    std::optional<double> resolution;
    std::optional<double> frequency;     ///< Hz
    std::optional<Tolerance> tolerance;  ///< absent if the row is only to be reported
    bool is_assumed = false;
    std::string specification;
    std::map<std::string, Value> others;  ///< the further columns, by their headings
};

/// The rows, and what was decided in reading them.
struct PointTable {
    std::vector<PointRow> rows;
    bool has_tolerances = false;  ///< it has columns for them
    Decisions decisions;
};

PointTable read_point_table(const TableSource& source, const TableOptions& options);

}  // namespace calstation
