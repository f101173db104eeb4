#pragma once

#include "station/formats/table/column_roles.hpp"
#include "station/formats/table/stamps.hpp"

namespace calstation {

/// Reads the time of each row, from numbers in any unit or from dates and clock times.
class TimeReader {
public:
    /// What it decides goes into `decisions`: the column, the unit, and any doubt.
    TimeReader(const TableReader& table, NumberReader& numbers, const TimeColumns& columns,
               Decisions& decisions);

    /// Since the first row that has a time; NaN if this one has none. Rows must come in their order.
    double seconds(const Row& row) {
        if (is_stamp_) return stamp_seconds(row);
        const double value =
            is_packed_date_ ? packed_day(row, columns_.main) : numbers_.reading(row, columns_.main);
        if (std::isnan(origin_)) origin_ = value;
        const double since = (value - origin_) * unit_;
        return is_serial_date_ ? std::round(1000 * since) / 1000 : since;
    }

    /// The time of that first row on the file's own axis, which is 0 for a date or a clock time.
    double start() const;

private:
    void choose_unit(Decisions& decisions);
    void guess_unit(Decisions& decisions);
    void choose_clock(Decisions& decisions);
    Stamp stamp_in(const Row& row, std::size_t column) const;
    std::optional<double> day_of(const Row& row, const Stamp& clock);
    double packed_day(const Row& row, std::size_t column) const;
    double stamp_seconds(const Row& row);

    const TableReader& table_;
    NumberReader& numbers_;
    TimeColumns columns_;
    bool is_stamp_;
    double unit_ = 1;  ///< s in 1 of a number, or in 1 of the last part of a clock time with two parts
    bool is_calendar_ = false;     ///< the numbers count from 1970 or 1900
    bool is_serial_date_ = false;  ///< a spreadsheet's, which holds whole milliseconds
    bool is_packed_date_ = false;  ///< as in 20300131
    double origin_ = NAN;
    DateOrder order_ = DateOrder::unknown;
    std::optional<double> first_day_;
    double turns_ = 0;  ///< s by which a clock with no date has gone round
    double last_clock_ = 0;
};

}  // namespace calstation
