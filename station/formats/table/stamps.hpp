#pragma once

// Dates and clock times, as locales and spreadsheets write them.

#include <array>
#include <optional>
#include <string_view>

#include "station/formats/table/table_options.hpp"

namespace calstation {

/// A date as it was written.
struct WrittenDate {
    std::array<int, 3> numbers{};
    DateOrder order = DateOrder::unknown;  ///< where a month's name or the place of the year shows it
    bool ends_with_year = false;           ///< of four digits
    bool has_points = false;               ///< as in 31.01.30, which mostly has the day first

    /// Since 1970, if it is a date when read in its own order, or else in this one.
    std::optional<int> days(DateOrder otherwise) const;
    bool operator==(const WrittenDate&) const = default;
};

/// A date, a clock time, or both.
struct Stamp {
    std::optional<WrittenDate> date;
    bool has_clock = false;
    /// It is as in 10:05, with no date and no AM or PM. `seconds` takes that for minutes and seconds.
    bool has_two_parts = false;
    double seconds = 0;  ///< since midnight; in UTC if it names a zone by its offset
};

/// Reads "12:30:05.25", "30:05", "2030-01-31T12:30:05Z", "1/31/2030 9:00 PM", "31. Jan. 2030" and the like.
std::optional<Stamp> parse_stamp(std::string_view cell);

/// The day since 1970 of "20300131". Such a cell is a number too, so only its heading can say that it is a
/// date.
std::optional<int> day_in_packed_date(std::string_view cell);

}  // namespace calstation
