#pragma once

// What each column of a recording is.

#include "station/formats/table/number_reader.hpp"

namespace calstation {

/// A `counter` numbers the rows. A `spare_time` tells the time too, but another column was chosen. A `note`
/// is text. An `unread` column is a part of another, such as its unit, or is a maker's own bookkeeping.
enum class ColumnRole { time, spare_time, counter, channel, note, unread };

/// The columns that together give the time of a row.
struct TimeColumns {
    std::size_t main = 0;
    std::optional<std::size_t> date;      ///< if `main` has only the clock
    std::optional<std::size_t> fraction;  ///< of a second, if the clock has none
    double fraction_seconds = 1;          ///< in 1 of that column
};

/// What the caller knows of the recording, which helps where a table has no header.
struct ExpectedRecording {
    std::optional<double> rate;
    std::size_t channels = 0;  ///< 0 if any number will do
};

/// The roles of all columns of a table.
struct ColumnRoles {
    std::vector<ColumnRole> roles;
    /// The first is that of the table. Each further one repeats its heading, and serves the columns after it.
    std::vector<TimeColumns> times;
    bool is_time_inferred = false;  ///< from its form or unit, since neither the user nor its name says so
    std::optional<std::size_t> like_time;  ///< a channel that rises as a time would
    std::vector<std::string> doubts;
};

ColumnRoles find_roles(const TableReader& table, const NumberReader& numbers,
                       const ExpectedRecording& expected);

/// The numbers in the head's cells of a column; none if any filled cell is something else.
std::vector<double> sampled_numbers(const TableReader& table, const NumberReader& numbers,
                                    std::size_t column);

/// The seconds in 1 of a time that could count from 1970; nothing for any other.
std::optional<double> unit_since_1970(double time);
/// Whether the column is named for dates, and has them as in 20300131.
bool has_packed_dates(const TableReader& table, std::size_t column);
/// Whether they could be a spreadsheet's dates, which count the days since 1900.
bool are_serial_dates(const std::vector<double>& values);

/// The seconds in 1 of a time column, by its unit or else by a word in its name, such as "millis".
std::optional<double> seconds_named_by(const Heading& heading);

}  // namespace calstation
