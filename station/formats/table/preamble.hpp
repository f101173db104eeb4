#pragma once

// The settings that loggers of many makes write above their data.

#include "station/formats/table/layout.hpp"

namespace calstation {

/// From lines above `first_line` such as "Sample rate: 2 kHz", "Interval, 10 ms" and "Start, -0.5".
StatedTime time_in_preamble(const Head& head, std::size_t first_line);

/// Whether the row is a name and its value, as in "Operator:,Ann", "Gain = 10" or "Sample rate,100".
bool is_setting(const Row& row);

/// The seconds in "10 ms", "0,5 sec" or, if it has no unit, "0.01".
std::optional<double> parse_seconds(std::string_view text);

}  // namespace calstation
