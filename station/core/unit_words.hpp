#pragma once

// Units as instruments and people write them in files: in words, in capitals, or with a remark.

#include <string>
#include <string_view>

namespace calstation {

/// Whether the table of units knows it, and it measures what benches do: a voltage, a force, a time and so
/// on.
bool is_bench_unit(std::string_view text);

/// "V" for "Volt DC", "uS" for "microsiemens" and for "US", "degC" for "deg C". A symbol that the table of
/// units knows, and a label, stay as they are.
std::string usual_spelling(std::string_view unit);

}  // namespace calstation
