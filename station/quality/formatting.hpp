#pragma once

// How the studies write rows, numbers that may be absent, and the labels of axes.

#include <optional>
#include <string>
#include <vector>

#include "reports/document.hpp"
#include "station/core/record_json.hpp"

namespace calstation {

/// A row of plain cells.
report::Row row_of(const std::vector<std::string>& cells);

Json number_or_null(std::optional<double> value);
std::string number_or_blank(std::optional<double> value, int digits);

/// "gap (mm)", or just the name if there is no unit.
std::string axis_label(const std::string& name, const std::string& unit);

}  // namespace calstation
