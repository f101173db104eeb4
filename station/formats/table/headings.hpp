#pragma once

// The names and units of columns.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace calstation {

/// The title of a column, split into its name and its unit.
struct Heading {
    std::string name;
    std::string unit;
};

/// Splits "R (kΩ)", "T [°F]", "R / ohm" and "time_ms".
Heading parse_heading(std::string_view cell);

/// Whether a cell is surely a unit, and no name.
bool is_known_unit(std::string_view text);
/// The unit in a cell of a row of units, such as "s" or "[kΩ]". It is empty for a dash.
std::optional<std::string> parse_unit_cell(std::string_view cell);

/// The heading's unit by its usual symbol. If it has none, one that stands in its name, as in
/// "Temp Fahrenheit", "force_mN" or "101 (°C)- Inlet"; else empty.
std::string unit_of(const Heading& heading);

/// The seconds in a unit of time. Loggers write MS and S, which here are no megaseconds or siemens.
std::optional<double> seconds_in(std::string_view unit);

/// The runs of letters and digits of a name, in lower case: "elapsed", "time" and "2" for "ElapsedTime_2".
std::vector<std::string> words_in_name(std::string_view name);

/// The names, with a number after each that several columns have.
std::vector<std::string> distinct_names(const std::vector<Heading>& columns);

/// In any letter case. Two columns of that name are an error, for which `file` is named.
std::optional<std::size_t> column_named(const std::vector<Heading>& columns, std::string_view name,
                                        const std::string& file);
/// The column with this name, or with this whole heading, or else with this number.
std::optional<std::size_t> find_column(const std::vector<Heading>& columns, std::string_view wanted,
                                       const std::string& file);

}  // namespace calstation
