#pragma once

// The parts of a DCC, each with a file of its own. A refType that begins with "basic_" or "gp_" is from
// PTB's good-practice examples, and one that begins with "calstation_" is ours.

#include "reports/laboratory.hpp"
#include "reports/xml.hpp"
#include "station/core/record.hpp"

namespace calstation::report {

void add_dcc_administration(const Element& root, const Record& record, const Issue& issue);

/// The methods, the standards, the room, and the state before an adjustment.
void add_dcc_circumstances(const Element& measurement_result, const Record& record, const Issue& issue);

/// The tables and measurements that decide the verdict, each as a dcc:result.
void add_dcc_results(const Element& results, const Record& record);
/// Those of the superseded steps, each as a dcc:list.
void add_dcc_superseded_results(const Element& data, const Record& record);

void add_dcc_coefficients(const Element& results, const Record& record);

/// All that is within the root, for a document that was approved in the first layout.
void add_dcc_first_layout(const Element& root, const Record& record, const Issue& issue);

}  // namespace calstation::report
