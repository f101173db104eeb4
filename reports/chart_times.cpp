// The ticks of a time axis.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "reports/chart_scales.hpp"

namespace calstation::report {
namespace {

constexpr long minute_length = 60;
constexpr long hour_length = 3600;
constexpr long day_length = 86400;
constexpr long month_length = 2629746;  // on average
constexpr long year_length = 12 * month_length;

/// A moment as a calendar and a clock show it.
struct ClockReading {
    int year;
    unsigned month;
    unsigned day;
    long second;  ///< of the day

    std::string month_name() const {
        return std::string(
            std::string_view("JanFebMarAprMayJunJulAugSepOctNovDec").substr(3 * (month - 1), 3));
    }
    std::string date() const { return fmt::format("{} {} {}", day, month_name(), year); }
    std::string minute() const { return fmt::format("{:02}:{:02}", second / hour_length, second / 60 % 60); }
};

ClockReading clock_reading(long seconds) {
    const std::chrono::sys_seconds time{std::chrono::seconds(seconds)};
    const auto midnight = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date(midnight);
    return {static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
            static_cast<unsigned>(date.day()), (time - midnight).count()};
}

/// The round lengths of time, in s, from the shortest.
std::vector<long> round_durations() {
    std::vector<long> steps;
    const auto add = [&](long unit, std::initializer_list<long> counts) {
        for (const long count : counts) steps.push_back(count * unit);
    };
    add(1, {1, 2, 5, 10, 15, 30});
    add(minute_length, {1, 2, 5, 10, 15, 30});
    add(hour_length, {1, 2, 3, 6, 12});
    add(day_length, {1, 2, 7, 14});
    add(month_length, {1, 2, 3, 6});
    add(year_length, {1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000});
    return steps;
}

/// Weeks begin on Mondays, and months and years on their first days.
std::vector<long> round_moments(long first, long last, long step) {
    std::vector<long> moments;
    if (step < month_length) {
        const long origin = step >= 7 * day_length ? 4 * day_length : 0;
        for (long moment = origin + ((first - origin) / step - 1) * step; moment <= last; moment += step) {
            if (moment >= first) moments.push_back(moment);
        }
        return moments;
    }
    const auto months = static_cast<int>(step / month_length);
    for (int month = 12 * clock_reading(first).year / months * months;; month += months) {
        const std::chrono::sys_days day = std::chrono::year(month / 12) / (month % 12 + 1) / 1;
        const long moment = day.time_since_epoch().count() * day_length;
        if (moment > last) return moments;
        if (moment >= first) moments.push_back(moment);
    }
}

Tick tick_at_moment(long moment, long step, long utc_offset) {
    const auto at = static_cast<double>(moment - utc_offset);
    const auto clock = clock_reading(moment);
    if (step < minute_length)
        return {at, fmt::format("{}:{:02}", clock.minute(), clock.second % 60), clock.date()};
    if (step < day_length) return {at, clock.minute(), clock.date()};
    const auto year = std::to_string(clock.year);
    if (step < month_length) return {at, fmt::format("{} {}", clock.day, clock.month_name()), year};
    return step < year_length ? Tick{at, clock.month_name(), year} : Tick{at, year};
}

}  // namespace

bool is_in_calendar(const Extent& extent) {
    return extent.low > -5e10 && extent.high < 2.5e11;
}

std::vector<Tick> time_ticks(const Extent& extent, long utc_offset, int wanted) {
    static const auto steps = round_durations();
    const long first = std::lround(std::ceil(extent.low)) + utc_offset;
    const long last = std::lround(std::floor(extent.high)) + utc_offset;
    auto step = std::lower_bound(steps.begin(), steps.end() - 1, (last - first) / std::max(wanted, 1));
    // Over several days, dates are read more easily than noons and midnights.
    while (last - first > 4 * day_length && *step < day_length) ++step;
    while (step != steps.begin() && round_moments(first, last, *step).size() < 2) --step;
    std::vector<Tick> ticks;
    std::string said;
    for (const long moment : round_moments(first, last, *step)) {
        auto tick = tick_at_moment(moment, *step, utc_offset);
        if (tick.below == said) {
            tick.below.clear();
        } else {
            said = tick.below;
        }
        ticks.push_back(std::move(tick));
    }
    return ticks;
}

std::string minute_label(double seconds, long utc_offset) {
    const auto clock = clock_reading(std::lround(std::floor(seconds)) + utc_offset);
    return fmt::format("{} {}", clock.date(), clock.minute());
}

std::string zone_label(long utc_offset) {
    if (utc_offset == 0) return "UTC";
    const long minutes = std::abs(utc_offset) / 60;
    return fmt::format("UTC{}{:02}:{:02}", utc_offset < 0 ? '-' : '+', minutes / 60, minutes % 60);
}

}  // namespace calstation::report
