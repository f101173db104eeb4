#pragma once

// The JSON of what a calibration laboratory adds to a record: points, the item and its condition.

#include "station/core/record_json.hpp"

namespace calstation {

Json point_json(const TestPoint& point);
TestPoint parse_point(const Json& json);
/// Only the details that are known.
Json item_json(const ItemDetails& item);
ItemDetails parse_item(const Json& json);
Json standard_json(const StandardDetails& standard);
StandardDetails parse_standard(const Json& json);
Json condition_json(const Condition& condition);
Condition parse_condition(const Json& json);

}  // namespace calstation
