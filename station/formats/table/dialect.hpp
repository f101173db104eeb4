#pragma once

// Which letter parts the cells of a table.

#include <string>
#include <vector>

#include "station/formats/table/table_options.hpp"

namespace calstation {

/// The separator of a text, and whether another would do as well.
struct Dialect {
    char separator = ',';  ///< or `blanks`, or `no_separator`
    std::string doubt;
};

/// Each line with a number in it votes for the separators that cut it well, and the headings break a tie.
Dialect find_dialect(const std::vector<std::string_view>& lines, Decimal decimal);

/// "comma", "tab", "spaces", "none" and so on.
std::string separator_name(char separator);

}  // namespace calstation
