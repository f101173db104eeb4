#include "station/scripting/file_options.hpp"

namespace calstation::lua {

Decimal read_decimal_mark(const Arg& decimal) {
    if (!decimal) return Decimal::unknown;
    return decimal.choice({"point", "comma"}) == 0 ? Decimal::point : Decimal::comma;
}

RecordingOptions read_file_options(const Arg& options) {
    RecordingOptions file{.rate = options["rate"].maybe_number(),
                          .names = parse_channel_map(options["map"].text_or("")),
                          .bridge = options["bridge"].truth_or(false)};
    file.decimal = read_decimal_mark(options["decimal"]);
    return file;
}

}  // namespace calstation::lua
