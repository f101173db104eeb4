#pragma once

// Turns one table of a DCC into corrections.

#include <string>
#include <vector>

#include "station/formats/dcc/dcc_node.hpp"
#include "station/formats/dcc_reader.hpp"

namespace calstation {

/// What one table gave. If it gave no points, a remark says why.
struct DccTable {
    std::string name;
    std::vector<CertifiedPoint> points;
    std::vector<std::string> remarks;
};

/// Whether this list, or a result's data, has a column of reference values or of nominal ones.
bool is_dcc_table(const DccNode& list);

/// Refuses a table that contradicts itself.
DccTable read_dcc_table(const DccNode& list, const std::string& name);

}  // namespace calstation
