#pragma once

// What `show --time` prints.

#include "station/core/record_json.hpp"

namespace calstation::cli {

void say_time(const Record& record);
Json time_json(const Record& record);

}  // namespace calstation::cli
