#include "station/formats/table/time_reader.hpp"

#include <algorithm>
#include <map>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/date_order.hpp"

namespace calstation {
namespace {

constexpr double seconds_in_day = 86400;

std::string time_unit_symbol(double seconds) {
    static const std::map<double, std::string> symbols = {
        {1e-12, "ps"}, {1e-9, "ns"}, {1e-6, "us"}, {1e-3, "ms"},
        {1, "s"},      {60, "min"},  {3600, "h"},  {seconds_in_day, "d"}};
    return symbols.contains(seconds) ? symbols.at(seconds) : "steps of " + format_number(seconds) + " s";
}

/// Whether it has two significant digits at most, as an interval or a rate that someone has chosen.
bool is_chosen_number(double value) {
    if (!std::isnormal(value) || value < 0) return false;
    const double digits = value / std::pow(10, std::floor(std::log10(value)) - 1);
    return std::abs(digits / std::round(digits) - 1) < 1e-4;
}

}  // namespace

TimeReader::TimeReader(const TableReader& table, NumberReader& numbers, const TimeColumns& columns,
                       Decisions& decisions)
    : table_(table),
      numbers_(numbers),
      columns_(columns),
      is_stamp_(table.kind(columns.main) == CellKind::stamp) {
    std::vector<std::string> names;
    for (const auto column : {columns.date, std::optional(columns.main), columns.fraction}) {
        if (!column) continue;
        const auto& name = table.columns()[*column].name;
        names.push_back(table.layout().has_names && !name.empty() ? "'" + name + "'"
                                                                  : std::to_string(*column + 1));
    }
    decisions.time = (names.size() > 1 ? "columns " : "column ") + join(names, " and ");
    if (is_stamp_) {
        choose_clock(decisions);
    } else if (has_packed_dates(table, columns.main) && table.options().time_unit.empty()) {
        is_packed_date_ = is_calendar_ = true;
        unit_ = seconds_in_day;
        decisions.time_unit = "dates";
    } else {
        choose_unit(decisions);
        is_serial_date_ =
            unit_ == seconds_in_day && are_serial_dates(sampled_numbers(table, numbers, columns.main));
        is_calendar_ = is_calendar_ || is_serial_date_;
    }
}

void TimeReader::choose_unit(Decisions& decisions) {
    const auto& stated = table_.layout().time;
    const Heading heading{table_.columns()[columns_.main].name, table_.columns()[columns_.main].unit.empty()
                                                                    ? numbers_.unit(columns_.main)
                                                                    : table_.columns()[columns_.main].unit};
    if (!table_.options().time_unit.empty()) {
        unit_ = seconds_in(table_.options().time_unit).value_or(1);
    } else if (stated.column == columns_.main && stated.column_seconds > 0) {
        unit_ = stated.column_seconds;
    } else if (const auto named = seconds_named_by(heading)) {
        unit_ = *named;
    } else if (!heading.unit.empty()) {
        fail(Cause::input,
             "{}: '{}' is not a unit of time; give --time-unit ns, us, ms, s, min, h or d, or --time none",
             table_.name(), heading.unit);
    } else {
        return guess_unit(decisions);
    }
    decisions.time_unit = time_unit_symbol(unit_);
}

void TimeReader::guess_unit(Decisions& decisions) {
    decisions.time_unit = "s (assumed)";
    const auto values = sampled_numbers(table_, numbers_, columns_.main);
    if (values.size() < 2) return;
    const double step = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
    if (const auto unit = unit_since_1970(values[0])) {
        unit_ = *unit;
        is_calendar_ = unit_ != 1;
        decisions.time_unit = time_unit_symbol(unit_) + " since 1970";
        if (unit_ != 1 || step < 100) return;
    }
    if (const double interval = table_.layout().time.interval; interval > 0) {
        for (const double unit : {1.0, 1e-3, 1e-6, 1e-9, 60.0}) {
            if (std::abs(step * unit / interval - 1) > 0.05) continue;
            unit_ = unit;
            decisions.time_unit = time_unit_symbol(unit);
            return;
        }
    }

    const auto name = lower(table_.columns()[columns_.main].name);
    if (are_serial_dates(values) && step > 0 && step <= 1) {
        const double seconds = step * seconds_in_day;
        const bool suits_days = is_chosen_number(seconds) || is_chosen_number(seconds / 60);
        const bool suits_seconds = is_chosen_number(step) || is_chosen_number(1 / step);
        const bool is_named_date =
            name.find("date") != std::string::npos || name.find("datum") != std::string::npos;
        if (is_named_date || (suits_days && !suits_seconds && name.find("stamp") != std::string::npos)) {
            unit_ = seconds_in_day;
            decisions.time_unit = "d since 1900";
            decisions.doubts.emplace_back(
                "The times were read as a spreadsheet's days. If they are seconds, give --time-unit s.");
            return;
        }
        if (step < 0.05 && (suits_days ? !suits_seconds : name.find("stamp") != std::string::npos))
            fail(Cause::input,
                 "{}: a time of {} may be in seconds, or in a spreadsheet's days; give --time-unit s or "
                 "--time-unit d",
                 table_.name(), format_number(values[0], 12));
        decisions.doubts.emplace_back(
            "The times have no unit, and were read as seconds. If they are a spreadsheet's days, give "
            "--time-unit d.");
    } else if (step >= 2 && std::ranges::all_of(table_.samples(columns_.main), [](const std::string& cell) {
                   return parse_whole(cell).has_value();
               })) {
        decisions.doubts.emplace_back(
            "The times have no unit, and were read as seconds. If they are milliseconds or the like, give "
            "--time-unit ms.");
    }
}

void TimeReader::choose_clock(Decisions& decisions) {
    std::vector<Stamp> stamps;
    for (const auto& cell : table_.samples(columns_.main)) {
        if (const auto stamp = parse_stamp(cell)) stamps.push_back(*stamp);
    }
    if (stamps.empty()) return;
    if (columns_.date || stamps[0].date) {
        order_ = find_date_order(table_, columns_, decisions);
        unit_ = 60;
        decisions.time_unit = "dates";
        return;
    }
    decisions.time_unit = "clock time";
    if (!stamps[0].has_two_parts) return;

    // 10:05 is minutes and seconds, unless something says that it is hours and minutes.
    const auto& [name, unit] = table_.columns()[columns_.main];
    const auto form = lower(name + " " + unit);
    const auto is_within_a_day = [](const Stamp& each) {
        return each.seconds < 24 * 60 && each.seconds == std::floor(each.seconds);
    };
    const bool may_be_hours = std::ranges::all_of(stamps, is_within_a_day);
    const bool passes_midnight =
        may_be_hours && std::ranges::adjacent_find(stamps, [](const Stamp& one, const Stamp& next) {
                            return next.seconds < one.seconds - 12 * 60;
                        }) != stamps.end();
    const auto given = seconds_in(table_.options().time_unit);
    const bool says_hours = form.find("h:m") != std::string::npos || seconds_in(unit) == 3600.0;
    const bool says_minutes = form.find("m:s") != std::string::npos || seconds_in(unit) == 60.0;
    unit_ = (given ? *given == 3600 : says_hours || passes_midnight) ? 60 : 1;
    decisions.time_unit = unit_ == 60 ? "h:min" : "min:s";
    if (!given && unit_ == 1 && may_be_hours && !says_minutes)
        decisions.doubts.push_back(
            fmt::format("A time such as {} was read as minutes and seconds. If it is hours and minutes, give "
                        "--time-unit h.",
                        table_.samples(columns_.main).back()));
}

Stamp TimeReader::stamp_in(const Row& row, std::size_t column) const {
    if (const auto stamp = parse_stamp(row.cell(column))) return *stamp;
    fail(Cause::input, "{}:{}: '{}' is not a time", table_.name(), row.line, row.cell(column).substr(0, 60));
}

std::optional<double> TimeReader::day_of(const Row& row, const Stamp& clock) {
    auto date = clock.date;
    // Some loggers write the date only when it changes.
    if (const auto column = columns_.date; column && !row.cell(*column).empty()) {
        if (table_.kind(*column) == CellKind::number)
            return day_in_packed_date(row.cell(*column)) ? packed_day(row, *column)
                                                         : std::floor(numbers_.reading(row, *column));
        date = stamp_in(row, *column).date;
    }
    if (!date) return {};
    if (const auto day = date->days(order_)) return *day;
    fail(Cause::input, "{}:{}: '{}' is no date if it is read in the order of the others; see --date-order",
         table_.name(), row.line, row.cell(columns_.date.value_or(columns_.main)));
}

double TimeReader::packed_day(const Row& row, std::size_t column) const {
    if (means_no_value(row.cell(column))) return NAN;
    if (const auto day = day_in_packed_date(row.cell(column))) return *day;
    fail(Cause::input, "{}:{}: '{}' is not a date", table_.name(), row.line, row.cell(column).substr(0, 60));
}

double TimeReader::stamp_seconds(const Row& row) {
    if (means_no_value(row.cell(columns_.main))) return NAN;
    const auto stamp = stamp_in(row, columns_.main);
    double clock = stamp.seconds * (stamp.has_two_parts ? unit_ : 1);
    if (columns_.fraction) clock += numbers_.reading(row, *columns_.fraction) * columns_.fraction_seconds;
    if (const auto day = day_of(row, stamp)) {
        if (!first_day_) first_day_ = day;
        turns_ = seconds_in_day * (*day - *first_day_);
    } else if (!std::isnan(origin_)) {
        const double turn = stamp.has_two_parts && unit_ == 1 ? 3600 : seconds_in_day;
        if (clock < last_clock_ - turn / 2 && last_clock_ <= turn) turns_ += turn;
    }
    last_clock_ = clock;
    if (std::isnan(origin_)) origin_ = clock;
    return clock - origin_ + turns_;
}

double TimeReader::start() const {
    if (is_stamp_ || is_calendar_ || std::isnan(origin_)) return 0;
    const auto& stated = table_.layout().time;
    return origin_ * unit_ + (stated.column == columns_.main && stated.column_seconds > 0 ? stated.start : 0);
}

}  // namespace calstation
