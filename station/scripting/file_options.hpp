#pragma once

// The options that say how to read a file, which several functions take.

#include "station/formats/signal_file.hpp"
#include "station/scripting/binding/lua.hpp"

namespace calstation::lua {

/// From "point", "comma" or nil.
Decimal read_decimal_mark(const Arg& decimal);

/// From the keys `rate`, `map`, `bridge` and `decimal`.
RecordingOptions read_file_options(const Arg& options);

}  // namespace calstation::lua
