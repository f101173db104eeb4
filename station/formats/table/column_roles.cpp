#include "station/formats/table/column_roles.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/stamps.hpp"

namespace calstation {
namespace {

constexpr std::array plain_time_names = {"time", "t",         "elapsed",  "elapsed time", "seconds", "sec",
                                         "ms",   "timestamp", "datetime", "zeit",         "temps"};

bool rises(const std::vector<double>& values) {
    return values.size() >= 2 && std::ranges::adjacent_find(values, std::greater_equal()) == values.end();
}

bool never_falls(const std::vector<double>& values) {
    return values.size() >= 2 && std::ranges::is_sorted(values) && values.back() > values.front();
}

bool has_steps_of(const std::vector<double>& values, double step, double tolerance) {
    const auto is_off = [&](double one, double next) {
        return std::abs((next - one) / step - 1) > tolerance;
    };
    return values.size() >= 2 && std::ranges::adjacent_find(values, is_off) == values.end();
}

bool rises_like_time(const std::vector<double>& values) {
    if (!never_falls(values) || values.size() < 3) return false;
    // Times that are rounded too far repeat.
    if (!rises(values))
        return 4 * std::set(values.begin(), values.end()).size() > std::max<std::size_t>(16, values.size());
    const double mean_step = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
    return has_steps_of(values, mean_step, values.size() < 8 ? 0.01 : 0.9);
}

bool has_any_word(std::string_view name, const std::set<std::string>& wanted) {
    return std::ranges::any_of(words_in_name(name),
                               [&](const std::string& word) { return wanted.contains(word); });
}

/// Finds the time among the columns, and then gives the others their roles.
class RoleFinder {
public:
    RoleFinder(const TableReader& table, const NumberReader& numbers, const ExpectedRecording& expected)
        : table_(table), numbers_(numbers), expected_(expected), columns_(table.columns()) {}

    ColumnRoles find() {
        const auto& option = table_.options().time;
        const auto& stated = table_.layout().time;
        candidates_ = table_.layout().has_names ? named_candidates() : stamp_columns();
        if (lower(option) == "none" || (option.empty() && stated.has_no_column)) {
            if (!option.empty())
                std::erase_if(candidates_, [&](std::size_t each) { return !is_stamp(each); });
        } else if (!option.empty()) {
            found_.times = {given_time(option)};
        } else if (const auto column = stated.column ? stated.column : best_candidate()) {
            found_.times = {completed(*column)};
            found_.is_time_inferred = !stated.column && !is_plainly_named(*column);
        }
        for (std::size_t column = 0; column < columns_.size(); ++column)
            found_.roles.push_back(role_of(column));
        if (found_.times.empty() && option.empty() && !stated.has_no_column) doubt_first_channel();
        return std::move(found_);
    }

private:
    bool is_stamp(std::size_t column) const { return table_.kind(column) == CellKind::stamp; }
    bool is_number(std::size_t column) const { return is_quantity(table_.kind(column)) && !is_stamp(column); }
    std::vector<double> values(std::size_t column) const { return sampled_numbers(table_, numbers_, column); }

    Stamp first_stamp(std::size_t column) const {
        Stamp found;
        // A spreadsheet writes midnight as the date alone.
        for (const auto& cell : table_.samples(column)) {
            const auto stamp = is_stamp(column) ? parse_stamp(cell) : std::nullopt;
            if (stamp && stamp->has_clock) return *stamp;
            if (stamp) found = *stamp;
        }
        return found;
    }

    std::vector<std::size_t> stamp_columns() const {
        std::vector<std::size_t> stamps;
        for (const bool with_clock : {true, false}) {
            for (std::size_t column = 0; column < columns_.size(); ++column) {
                if (is_stamp(column) && first_stamp(column).has_clock == with_clock) stamps.push_back(column);
            }
        }
        return stamps;
    }

    /// T is also a temperature, and t a thickness.
    bool is_plainly_named(std::size_t column, const std::string& name) const {
        const auto& heading = columns_[column];
        if (lower(heading.name) != name || (is_stamp(column) && !first_stamp(column).has_clock)) return false;
        if (heading.unit.empty() || is_stamp(column) || seconds_in(heading.unit)) return true;
        const auto unit = canonical_unit(heading.unit);
        return name != "t" && !unit.starts_with("deg") && !find_conversion(unit, "K");
    }

    bool is_plainly_named(std::size_t column) const {
        return std::ranges::any_of(plain_time_names,
                                   [&](const char* name) { return is_plainly_named(column, name); });
    }

    /// The surest first: a plain name, a stamp, a name with a word for time in it, and a unit of time.
    std::vector<std::size_t> named_candidates() const {
        std::vector<std::size_t> found;
        const auto add_those = [&](const auto& is_one) {
            for (std::size_t column = 0; column < columns_.size(); ++column) {
                if (std::ranges::count(found, column) == 0 && is_one(column)) found.push_back(column);
            }
        };
        for (const std::string name : plain_time_names)
            add_those([&](std::size_t column) { return is_plainly_named(column, name); });
        add_those([&](std::size_t column) { return is_stamp(column) && first_stamp(column).has_clock; });
        static const std::set<std::string> time_words = {
            "time",    "times",  "timestamp", "stamp",  "datetime", "date", "elapsed",  "uptime",
            "runtime", "epoch",  "unix",      "millis", "micros",   "zeit", "messzeit", "datum",
            "temps",   "tiempo", "tempo",     "tijd",   "czas",     "ts"};
        add_those([&](std::size_t column) {
            const auto& [name, unit] = columns_[column];
            return is_number(column) && has_any_word(name, time_words) &&
                   (unit.empty() || seconds_in(unit)) && never_falls(values(column));
        });
        // A period or a delay is in seconds too, so one with no name for time must lead the table or keep a
        // rate.
        add_those([&](std::size_t column) {
            const auto& unit = numbers_.unit(column);
            const bool is_leading = column == 0 || (column == 1 && is_counter(0));
            return is_number(column) && (is_leading || rises_like_time(values(column))) &&
                   (!unit.ends_with('S') || unit == "S") && seconds_named_by({columns_[column].name, unit}) &&
                   never_falls(values(column));
        });
        add_those([&](std::size_t column) { return is_stamp(column); });
        return found;
    }

    bool advances(std::size_t column) const {
        if (!is_stamp(column)) return rises(values(column));
        const auto& cells = table_.samples(column);
        return completed(column).fraction || std::ranges::adjacent_find(cells) == cells.end();
    }

    std::optional<std::size_t> best_candidate() {
        if (candidates_.empty()) return table_.layout().has_names ? std::nullopt : unnamed_time();
        const auto advancing =
            std::ranges::find_if(candidates_, [&](std::size_t each) { return advances(each); });
        if (advancing != candidates_.end()) return *advancing;
        // Dates that repeat say on which day a row was taken, and no more.
        const auto first = candidates_[0];
        if (is_stamp(first) && !first_stamp(first).has_clock) return {};
        return first;
    }

    /// In a table of numbers alone, the first column is the time if it is one too many, or if it keeps the
    /// rate.
    std::optional<std::size_t> unnamed_time() {
        if (columns_.size() < 2 || !is_number(0)) return {};
        const auto first = values(0);
        if (expected_.channels > 0)
            return columns_.size() > expected_.channels ? std::optional(0) : std::nullopt;
        for (std::size_t column = 1; column < columns_.size() && has_steps_of(first, 1, 0); ++column) {
            if (const auto own = values(column); rises(own) && unit_since_1970(own[0])) return column;
        }
        if (expected_.rate) {
            const bool keeps_rate =
                *expected_.rate != 1 && first.size() > 2 && has_steps_of(first, 1 / *expected_.rate, 0.01);
            return keeps_rate || !table_.options().time_unit.empty() ? std::optional(0) : std::nullopt;
        }
        if (!never_falls(first)) return {};
        if (has_steps_of(first, 1, 0) && table_.options().time_unit.empty())
            found_.doubts.emplace_back(
                "Column 1 was taken for the time. If it only counts the rows, give --time none and --rate.");
        return 0;
    }

    /// With the date that belongs to a clock, and the fraction of a second that follows it.
    TimeColumns completed(std::size_t column) const {
        TimeColumns time{column};
        const auto stamp = first_stamp(column);
        if (!stamp.has_clock) return time;
        for (const auto other : stamp_columns()) {
            if (!stamp.date && !time.date && !first_stamp(other).has_clock) time.date = other;
        }
        for (std::size_t other = 0; other < columns_.size() && !stamp.date && !time.date; ++other) {
            const bool is_named_date = has_any_word(columns_[other].name, {"date", "datum"});
            if ((is_named_date && are_serial_dates(values(other))) || has_packed_dates(table_, other))
                time.date = other;
        }
        const auto next = std::max(column, time.date.value_or(0)) + 1;
        if (next == columns_.size() || !is_number(next) || stamp.seconds != std::floor(stamp.seconds))
            return time;
        const auto& name = columns_[next].name;
        const auto parts = values(next);
        const double unit =
            has_any_word(name, {"fractional", "fraction"}) ? 1 : seconds_named_by({name}).value_or(0);
        const bool is_fraction =
            unit > 0 && !parts.empty() && std::ranges::min(parts) >= 0 && std::ranges::max(parts) * unit < 1;
        if (is_fraction) time = {column, time.date, next, unit};
        return time;
    }

    std::size_t require_column(const std::string& wanted) const {
        if (const auto column = find_column(columns_, trim(wanted), table_.name())) return *column;
        fail(Cause::input, "{} has no column '{}' for its time; {}", table_.name(), wanted,
             suggest(wanted, names_of(columns_)));
    }

    TimeColumns given_time(const std::string& option) const {
        const auto parts = split(option, ',');
        if (parts.size() != 2 || find_column(columns_, option, table_.name()))
            return completed(require_column(option));
        const auto first = require_column(parts[0]);
        const auto second = require_column(parts[1]);
        auto time = completed(first_stamp(first).has_clock ? first : second);
        time.date = time.main == first ? second : first;
        if (!first_stamp(*time.date).date || !first_stamp(time.main).has_clock)
            fail(Cause::input,
                 "{}: of two columns for the time, one must hold dates and the other clock times",
                 table_.name());
        return time;
    }

    bool is_counter(std::size_t column) const {
        static const std::set<std::string> counting_words = {
            "index",  "idx",     "n",       "no",       "nr",   "number", "num",
            "sample", "samples", "seq",     "sequence", "scan", "record", "row",
            "point",  "count",   "counter", "line",     "i",    "id",     "frame"};
        const auto& [name, unit] = columns_[column];
        const bool may_count =
            table_.layout().has_names
                ? name.empty() || name.ends_with('#') || has_any_word(name, counting_words)
                : column == 0 && !found_.times.empty() && expected_.channels + 1 != columns_.size();
        return may_count && unit.empty() && is_number(column) && has_steps_of(values(column), 1, 0);
    }

    ColumnRole role_of(std::size_t column) {
        if (!found_.times.empty()) {
            const auto time = found_.times[0];
            if (column == time.main || column == time.date || column == time.fraction)
                return ColumnRole::time;
            const auto& name = columns_[column].name;
            if (column > time.main && !name.empty() && lower(name) == lower(columns_[time.main].name) &&
                table_.kind(column) == table_.kind(time.main)) {
                found_.times.push_back({column});
                return ColumnRole::time;
            }
        }
        if (table_.layout().bookkeeping.contains(column) || numbers_.holds_units(column))
            return ColumnRole::unread;
        if (table_.kind(column) == CellKind::word) return ColumnRole::note;
        if (is_stamp(column) || std::ranges::count(candidates_, column) > 0) return ColumnRole::spare_time;
        return is_counter(column) ? ColumnRole::counter : ColumnRole::channel;
    }

    void doubt_first_channel() {
        const auto first = std::ranges::find(found_.roles, ColumnRole::channel) - found_.roles.begin();
        const auto column = static_cast<std::size_t>(first);
        if (std::ranges::count(found_.roles, ColumnRole::channel) < 2 || !rises_like_time(values(column)) ||
            (!numbers_.unit(column).empty() && !is_label(numbers_.unit(column))) || expected_.channels > 0)
            return;
        found_.like_time = column;
        found_.doubts.push_back(fmt::format(
            "Column '{}' rises evenly, and was taken for a channel. If it is the time, give --time {} and "
            "--time-unit; if not, --time none.",
            columns_[column].name, column + 1));
    }

    const TableReader& table_;
    const NumberReader& numbers_;
    const ExpectedRecording& expected_;
    const std::vector<Heading>& columns_;
    std::vector<std::size_t> candidates_;
    ColumnRoles found_;
};

}  // namespace

ColumnRoles find_roles(const TableReader& table, const NumberReader& numbers,
                       const ExpectedRecording& expected) {
    return RoleFinder(table, numbers, expected).find();
}

std::vector<double> sampled_numbers(const TableReader& table, const NumberReader& numbers,
                                    std::size_t column) {
    std::vector<double> values;
    for (const auto& cell : table.samples(column)) {
        if (means_no_value(cell)) continue;
        const auto value = numbers.peek(cell, column);
        if (!value) return {};
        values.push_back(*value);
    }
    return values;
}

std::optional<double> unit_since_1970(double time) {
    for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
        if (time * unit > 4.8e8 && time * unit < 4e9) return unit;  // the years from 1985 to 2096
    }
    return {};
}

bool has_packed_dates(const TableReader& table, std::size_t column) {
    const auto& cells = table.samples(column);
    return has_any_word(table.columns()[column].name, {"date", "datum", "day"}) && !cells.empty() &&
           day_in_packed_date(cells[0]);
}

bool are_serial_dates(const std::vector<double>& values) {
    // The years from 1968 to 2091.
    return !values.empty() && values.front() > 25000 && values.front() < 70000;
}

std::optional<double> seconds_named_by(const Heading& heading) {
    if (!heading.unit.empty()) return seconds_in(heading.unit);
    static const std::map<std::string, double> words = {
        {"ns", 1e-9},     {"nanos", 1e-9},       {"nanoseconds", 1e-9},  {"us", 1e-6},    {"µs", 1e-6},
        {"usec", 1e-6},   {"micros", 1e-6},      {"microseconds", 1e-6}, {"ms", 1e-3},    {"msec", 1e-3},
        {"millis", 1e-3}, {"millisecond", 1e-3}, {"milliseconds", 1e-3}, {"s", 1},        {"sec", 1},
        {"secs", 1},      {"second", 1},         {"seconds", 1},         {"sekunden", 1}, {"min", 60},
        {"mins", 60},     {"minute", 60},        {"minutes", 60},        {"minuten", 60}, {"h", 3600},
        {"hr", 3600},     {"hrs", 3600},         {"hour", 3600},         {"hours", 3600}, {"stunden", 3600},
        {"day", 86400},   {"days", 86400},       {"tage", 86400}};
    const auto parts = words_in_name(heading.name);
    // Alone, these are more often a distance, a height and a lowest value.
    if (parts.empty() || (parts.size() == 1 && (parts[0] == "s" || parts[0] == "h" || parts[0] == "min")))
        return {};
    for (const auto& word : {parts.back(), parts.front()}) {
        if (words.contains(word) && (word == parts.back() || word.size() > 3)) return words.at(word);
    }
    return {};
}

}  // namespace calstation
