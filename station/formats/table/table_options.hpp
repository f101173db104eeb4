#pragma once

// What the user can say about a table that reads in more than one way.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "station/core/error.hpp"

namespace calstation {

/// The decimal mark of a cell or a column.
enum class Decimal { unknown, point, comma };

/// Which of day, month and year comes first in a date such as 01/02/03.
enum class DateOrder { unknown, day_first, month_first, year_first };

/// Each member is found from the file unless it is given.
struct TableOptions {
    Decimal decimal = Decimal::unknown;
    std::string encoding;
    std::string sheet;                      ///< of a workbook: its name or number
    std::optional<std::size_t> header_row;  ///< the line of the headings; 0 if there are none
    std::string time;                       ///< a column's name or number, two of them, or "none"
    std::string time_unit;
    DateOrder date_order = DateOrder::unknown;
};

/// One of those, as commands, procedures and fixtures all offer it.
struct TableOptionName {
    std::string key;    ///< in a procedure or a fixture; a command has it as --key, with - for _
    std::string value;  ///< what stands for its value in help
    std::string help;
    std::vector<std::string> choices;
    bool is_about_time = false;  ///< so it is offered only where a recording is read
};
const std::vector<TableOptionName>& table_option_names();

/// `given` has the text of an option by its key, or nothing.
TableOptions read_table_options(
    const std::function<std::optional<std::string>(const TableOptionName&)>& given);

/// For procedures and fixtures: "time_unit = ms" in place of each "--time-unit ms", and so on.
std::string with_keys_for_flags(std::string message);

/// Gives what `work` gives. An error of it names its options in that way.
template <typename Work>
auto naming_keys(const Work& work) {
    try {
        return work();
    } catch (const Error& error) {
        throw Error(error.cause(), with_keys_for_flags(error.what()));
    }
}

}  // namespace calstation
