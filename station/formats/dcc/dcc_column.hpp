#pragma once

// The numbers of one dcc:quantity.

#include <optional>
#include <string>
#include <vector>

#include "station/formats/dcc/dcc_node.hpp"

namespace calstation {

/// One value of a quantity. What the certificate does not give is NaN.
struct DccCell {
    double value;
    double last_digit;  ///< the place value of the last digit that was written
    double uncertainty;
    double k;
};

/// Whether values lie on a scale, as temperatures do, or are differences between such values.
enum class DccScale { position, difference };

/// The values of a quantity, all in one unit.
struct DccColumn {
    std::string unit;
    std::vector<DccCell> cells;
};

/// Of a hybrid it gives the form that is not in base units. Nothing if the quantity holds no real numbers, as
/// text does not. Refuses numbers that are malformed, an unknown unit, and a hybrid that contradicts itself.
std::optional<DccColumn> read_dcc_column(const DccNode& quantity, DccScale scale);

/// Nothing if the units do not convert.
std::optional<DccColumn> column_in_unit(DccColumn column, const std::string& unit, DccScale scale);

}  // namespace calstation
