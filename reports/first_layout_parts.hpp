#pragma once

// What the files of the first layout share.

#include <string>
#include <string_view>

#include "reports/document.hpp"

namespace calstation::report::first_layout {

/// `unit_symbol`, `with_unit`, `to_text` and `show` as they were in version 0.1.0.
std::string first_unit_symbol(std::string_view unit);
std::string first_with_unit(const std::string& number, std::string_view unit);
std::string first_text(const Value& value);
ShownMeasurement first_shown(const Measurement& measurement);

/// What ± means and by which rule the run decided; nothing if no measurement has an uncertainty.
void add_conventions(Blocks& blocks, const Record& record);
/// "TUR 4.2, P > 99.9 %", or empty.
std::string decision_detail(const Measurement& measurement);
void add_calibrations(Blocks& blocks, const Record& record);
void add_budgets(Blocks& blocks, const Record& record);

}  // namespace calstation::report::first_layout
