#pragma once

// Quoting for the CSV files that the station writes.

#include <string>
#include <string_view>

namespace calstation {

/// Text as a cell of a CSV file, which no spreadsheet takes for a formula.
inline std::string csv_text(std::string_view text) {
    const auto first = text.find_first_not_of(' ');
    std::string cell = first != std::string_view::npos &&
                               std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos
                           ? "'"
                           : "";
    for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
    return text.find_first_of(",;\"\t\r\n") == std::string_view::npos ? cell : '"' + cell + '"';
}

}  // namespace calstation
