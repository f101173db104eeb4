#pragma once

// What the two layouts of an export hand to its two formats.

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "station/core/measurement.hpp"

namespace calstation::exporting {

/// A time in UTC, as the store writes it.
struct Moment {
    std::string text;
};

/// One cell of an exported table. Its number is finite, and its text is as `legible_text` leaves it.
using Cell = std::variant<std::monostate, double, bool, std::string, std::int64_t, Moment>;

/// Valid UTF-8 that XML can hold. Tabs and line ends stay; other control characters are spelt out, as \x00.
std::string legible_text(std::string_view text);

/// An empty text leaves the cell empty.
Cell text_cell(std::string_view text);
/// NaN and infinity become text, since no spreadsheet has them as numbers.
Cell number_cell(std::optional<double> number);
Cell value_cell(const Value& value);
/// An overload becomes text, such as "overload (9.9e+37)", which no average takes in.
Cell measured_cell(const Value& value);

/// Takes the headings once, and then rows that are as long.
class TableWriter {
public:
    virtual ~TableWriter() = default;
    virtual void begin(const std::vector<std::string>& headings) = 0;
    virtual void add_row(const std::vector<Cell>& cells) = 0;
};

}  // namespace calstation::exporting
