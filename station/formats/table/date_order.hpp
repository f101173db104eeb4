#pragma once

#include "station/formats/table/column_roles.hpp"

namespace calstation {

/// How to read a table's dates such as 01/02/03: as it was given, or as the dates themselves show. If two
/// orders give different times and nothing tells them apart, that is an error. A choice is noted in
/// `decisions`.
DateOrder find_date_order(const TableReader& table, const TimeColumns& time, Decisions& decisions);

}  // namespace calstation
