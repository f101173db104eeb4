#include "station/formats/workbook/cell_dates.hpp"

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <cstdint>
#include <optional>

#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

constexpr std::int64_t cell_seconds_a_day = 86'400;
constexpr std::int64_t cell_microseconds_a_day = cell_seconds_a_day * 1'000'000;
/// Beyond the year 9999, and well within 64 bits as microseconds.
constexpr double most_cell_days = 3e6;
/// The day that spreadsheets give to a time without a date.
constexpr std::chrono::sys_days cell_day_zero = std::chrono::year(1899) / 12 / 30;

std::string cell_clock_text(std::int64_t microseconds, int hour_digits) {
    const auto seconds = microseconds / 1'000'000;
    auto text =
        fmt::format("{:0{}}:{:02}:{:02}", seconds / 3600, hour_digits, seconds / 60 % 60, seconds % 60);
    if (microseconds % 1'000'000 != 0) {
        text += fmt::format(".{:06}", microseconds % 1'000'000);
        text.erase(text.find_last_not_of('0') + 1);
    }
    return text;
}

/// A time of day, or a duration if the format says so or no time of day could be meant.
SheetCell hours_cell(double seconds, CellFormat format) {
    const std::int64_t microseconds = std::llround(seconds * 1e6);
    if (microseconds < 0) return {"-" + cell_clock_text(-microseconds, 1), true};
    return {cell_clock_text(microseconds, format == CellFormat::duration ? 1 : 2), true};
}

/// A double holds a date of our time to about a microsecond, so finer digits than milliseconds are noise.
SheetCell moment_cell(std::chrono::sys_days day, double seconds, CellFormat format) {
    const std::int64_t microseconds = std::llround(seconds * 1e3) * 1000;
    const std::chrono::year_month_day date(day + std::chrono::days(microseconds / cell_microseconds_a_day));
    const auto year = static_cast<int>(date.year());
    if (year > 9999) return error_cell(cell_with_bad_number);
    auto text = fmt::format("{:04}-{:02}-{:02}", year, static_cast<unsigned>(date.month()),
                            static_cast<unsigned>(date.day()));
    const auto time = microseconds % cell_microseconds_a_day;
    if (time != 0 || format != CellFormat::date) text += " " + cell_clock_text(time, 2);
    return {std::move(text), true};
}

/// Takes a number without sign or exponent from the front of `text`.
std::optional<double> take_iso_number(std::string_view& text) {
    const auto digits = text.substr(0, text.find_first_not_of("0123456789."));
    text.remove_prefix(digits.size());
    return parse_number(digits);
}

bool take_iso_mark(std::string_view& text, char mark) {
    if (!text.starts_with(mark)) return false;
    text.remove_prefix(1);
    return true;
}

/// Takes a whole number of just this many digits.
std::optional<unsigned> take_iso_digits(std::string_view& text, std::size_t count) {
    if (text.size() < count || text.find_first_not_of("0123456789") < count) return std::nullopt;
    unsigned value = 0;
    for (const char digit : text.substr(0, count)) value = value * 10 + static_cast<unsigned>(digit - '0');
    text.remove_prefix(count);
    return value;
}

std::optional<std::chrono::sys_days> take_iso_day(std::string_view& text) {
    const auto year = take_iso_digits(text, 4);
    if (!year || !take_iso_mark(text, '-')) return std::nullopt;
    const auto month = take_iso_digits(text, 2);
    if (!month || !take_iso_mark(text, '-')) return std::nullopt;
    const auto day = take_iso_digits(text, 2);
    if (!day) return std::nullopt;
    const auto date =
        std::chrono::year(static_cast<int>(*year)) / std::chrono::month(*month) / std::chrono::day(*day);
    if (!date.ok()) return std::nullopt;
    return date;
}

/// In seconds since midnight.
std::optional<double> take_iso_clock(std::string_view& text) {
    const auto hours = take_iso_digits(text, 2);
    if (!hours || *hours > 24 || !take_iso_mark(text, ':')) return std::nullopt;
    const auto minutes = take_iso_digits(text, 2);
    const auto seconds = take_iso_mark(text, ':') ? take_iso_number(text) : 0.0;
    if (!minutes || *minutes > 59 || !seconds || *seconds >= 61) return std::nullopt;
    return *hours * 3600.0 + *minutes * 60.0 + *seconds;
}

/// In seconds. Years and months have no fixed length, so only none of them will do.
std::optional<double> parse_iso_duration(std::string_view text) {
    const double sign = take_iso_mark(text, '-') ? -1 : 1;
    if (!take_iso_mark(text, 'P') || text.empty()) return std::nullopt;
    double seconds = 0;
    bool is_past_days = false;
    while (!text.empty()) {
        if (take_iso_mark(text, 'T')) is_past_days = true;
        const auto count = take_iso_number(text);
        if (!count) return std::nullopt;
        if (take_iso_mark(text, 'D')) {
            seconds += *count * cell_seconds_a_day;
        } else if (take_iso_mark(text, 'H')) {
            seconds += *count * 3600;
        } else if (is_past_days && take_iso_mark(text, 'M')) {
            seconds += *count * 60;
        } else if (take_iso_mark(text, 'S')) {
            seconds += *count;
        } else if (*count != 0 || !(take_iso_mark(text, 'Y') || take_iso_mark(text, 'M'))) {
            return std::nullopt;
        }
    }
    if (seconds > most_cell_days * cell_seconds_a_day) return std::nullopt;
    return sign * seconds;
}

bool is_iso_offset(std::string_view text) {
    return (take_iso_mark(text, '+') || take_iso_mark(text, '-')) && take_iso_clock(text) && text.empty();
}

}  // namespace

SheetCell serial_date_cell(std::string_view stored, CellFormat format, DateSystem system) {
    const auto days = parse_number(stored);
    if (!days || std::abs(*days) > most_cell_days) return error_cell(cell_with_bad_number);
    const double seconds = *days * cell_seconds_a_day;
    if (format == CellFormat::duration || (format == CellFormat::time && *days < 0))
        return hours_cell(seconds, format);
    if (*days < 0) return error_cell(cell_with_bad_number);
    if (std::llround(seconds * 1e6) < cell_microseconds_a_day) return hours_cell(seconds, format);

    const auto whole = static_cast<int>(*days);
    auto day = cell_day_zero + std::chrono::days(whole);
    if (system == DateSystem::from_1904) {
        day += std::chrono::days(1462);
    } else if (whole == 60) {
        // Excel counts a 29 February 1900, which never was.
        return error_cell(cell_with_bad_number);
    } else if (whole < 60) {
        day += std::chrono::days(1);
    }
    return moment_cell(day, (*days - whole) * cell_seconds_a_day, format);
}

SheetCell iso_date_cell(std::string_view stored, CellFormat format) {
    auto text = trim(stored);
    if (const auto seconds = parse_iso_duration(text)) return hours_cell(*seconds, format);

    std::optional<std::chrono::sys_days> day;
    if (text.find('-') == 4) {
        day = take_iso_day(text);
        if (!day) return error_cell(cell_with_bad_number);
    }
    const bool has_clock = take_iso_mark(text, 'T') || take_iso_mark(text, ' ') || !day;
    const auto seconds = has_clock ? take_iso_clock(text) : 0.0;
    if (text == "Z") text = {};
    if (!seconds || !(text.empty() || is_iso_offset(text))) return error_cell(cell_with_bad_number);

    if (format == CellFormat::plain || format == CellFormat::percent)
        format = has_clock ? CellFormat::date_time : CellFormat::date;
    auto cell =
        !day || *day == cell_day_zero ? hours_cell(*seconds, format) : moment_cell(*day, *seconds, format);
    cell.text += text;
    return cell;
}

}  // namespace calstation
