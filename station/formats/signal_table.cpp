#include "station/formats/codecs.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <set>
#include <utility>
#include "station/core/csv.hpp"
#include "station/core/error.hpp"
#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/formats/encoding.hpp"
#include "station/formats/known_channels.hpp"
#include "station/formats/text_table.hpp"
#include "station/signal/statistics.hpp"

namespace calstation {
namespace {

std::optional<std::size_t> time_column(const TextTable& table, const RecordingOptions& options) {
    if (!table.has_header()) {
        const bool spare =
            options.channels.empty() ? !options.rate : table.columns().size() > options.channels.size();
        return spare && table.columns().size() > 1 ? std::optional<std::size_t>(0) : std::nullopt;
    }
    for (const auto* name : {"time", "t", "elapsed", "elapsed time", "seconds", "sec", "ms", "timestamp",
                             "datetime", "zeit", "temps"}) {
        const auto column = table.find(name);
        if (!column) continue;
        const auto unit = canonical_unit(table.columns()[*column].unit);
        if (!unit.starts_with("deg") && !find_conversion(unit, "K")) return column;  // T is also temperature
    }
    return {};
}

double seconds_per_unit(const TextTable& table, std::size_t column) {
    const auto& [name, unit] = table.columns()[column];
    if (unit.empty()) return lower(name) == "ms" ? 1e-3 : 1;
    // Loggers write MS and S, which in a column of times are no megaseconds or siemens.
    const auto conversion = find_conversion(lower(canonical_unit(unit)), "s");
    if (!conversion)
        fail(Cause::input, "{}: '{}' is not a unit of time; use s, ms, us, min or h", table.name(), unit);
    return conversion->factor;
}

std::vector<double> read_times(const TextTable& table, std::size_t column) {
    const auto origin = parse_clock_time(table.text(0, column));
    if (!origin) {
        auto times = table.numbers(column);
        const double factor = seconds_per_unit(table, column);
        for (double& time : times) time *= factor;
        return times;
    }
    std::vector<double> times;
    double midnights = 0;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        const auto time = parse_clock_time(table.text(row, column));
        if (!time) fail(Cause::input, "{}: '{}' is not a time", table.where(row), table.text(row, column));
        if (row > 0 && *time - *origin + midnights < times.back() - 86000) midnights += 86400;
        times.push_back(*time - *origin + midnights);
    }
    return times;
}

/// Which sample each row is, and at what rate.
struct Timeline {
    double start = 0;
    double rate = 0;
    std::vector<std::size_t> places;
    std::string first_gap;
};

/// Time columns are rounded, so the rate comes from all rows, and is a whole number if it can be.
Timeline timeline_of(const TextTable& table, const std::vector<double>& times, std::size_t most) {
    if (times.size() < 2) fail(Cause::input, "{} has only one sample", table.name());
    std::vector<double> steps;
    for (std::size_t i = 1; i < times.size(); ++i) {
        steps.push_back(times[i] - times[i - 1]);
        if (!(steps.back() > 1e-12 && steps.back() < 1e12))
            fail(Cause::input,
                 "{}: time does not advance ({} s after {} s); if it is only too coarse, give --rate",
                 table.where(i), format_number(times[i], 9), format_number(times[i - 1], 9));
    }
    auto sorted = steps;
    std::nth_element(sorted.begin(), sorted.begin() + (std::ssize(sorted) - 1) / 2, sorted.end());
    const double longest = 1.6 * sorted[(sorted.size() - 1) / 2];
    std::erase_if(sorted, [&](double step) { return step > longest; });
    const double usual = mean(sorted);

    Timeline line{.start = times.front(), .places = {0}};
    for (const double step : steps) {
        if (step > longest && line.first_gap.empty())
            line.first_gap =
                fmt::format("{}: there is a gap of {} s in samples that are {} s apart",
                            table.where(line.places.size()), format_number(step, 4), format_number(usual, 4));
        const double place =
            static_cast<double>(line.places.back()) + (step > longest ? std::round(step / usual) : 1);
        if (place > static_cast<double>(most))
            fail(Cause::input, "{}: with its gaps it would have more than {} rows",
                 table.where(line.places.size()), most);
        line.places.push_back(static_cast<std::size_t>(place));
    }
    const double span = times.back() - times.front();
    const double rate = static_cast<double>(line.places.back()) / span;
    double rounding = 0;
    for (std::size_t i = 0; i < times.size(); ++i) {
        rounding = std::max(rounding,
                            std::abs(times[i] - times.front() - static_cast<double>(line.places[i]) / rate));
        if (rounding * rate > 0.75)
            fail(Cause::input, "{}: the samples are not evenly spaced in time", table.where(i));
    }
    const double whole = std::round(rate);
    line.rate = whole > 0 && std::abs(rate / whole - 1) * span <= 2 * rounding + 1e-9 ? whole : rate;
    return line;
}

/// A logger may stamp whole seconds on rows that come faster. The rate that is given must then fit them.
bool is_too_coarse(const std::vector<double>& times, std::optional<double> rate) {
    if (!rate || std::ranges::adjacent_find(times) == times.end()) return false;
    for (std::size_t i = 0; i < times.size(); ++i) {
        if (std::abs(times[i] - times[0] - static_cast<double>(i) / *rate) > 1) return false;
    }
    return true;
}

/// What follows one of these keys in a line of a logger's preamble.
std::string in_preamble(std::string_view text, const Pattern& key) {
    for (const auto& line : split(text.substr(0, 2000), '\n')) {
        if (line.size() >= 200) continue;
        // Only one group of a key takes part in a match.
        if (const auto groups = key.match(line)) return join({groups->begin() + 1, groups->end()}, "");
    }
    return "";
}

Track read_track(const TextTable& table, std::size_t column, const Timeline& line) {
    static const std::set<std::string> no_value = {"", "nan", "na", "n/a", "#n/a", "null", "-", "--"};
    const auto& [name, unit] = table.columns()[column];
    Track track{
        name,      unit,
        line.rate, std::vector<double>(line.places.empty() ? table.rows() : line.places.back() + 1, NAN),
        "",        line.first_gap};
    for (std::size_t row = 0; row < table.rows(); ++row) {
        if (const auto cell = table.text(row, column); cell.size() > 4 || !no_value.contains(lower(cell))) {
            track.values[line.places.empty() ? row : line.places[row]] = table.number(row, column).value();
        } else if (track.first_missing.empty()) {
            track.first_missing =
                fmt::format("{}: the value in column '{}' is missing", table.where(row), name);
        }
    }
    return track;
}

}  // namespace

SignalFile parse_signal_table(std::string_view text, const std::string& name,
                              const RecordingOptions& options) {
    static const Pattern rate_key(
        R"(\W*sampl(?:e|ing)[ _]?(?:rate|frequency) *(?:[(\[]hz[)\]][:=,;\s]+([\d.]+)|[:=,;\s]+([\d.]+) *hz)[,;\s]*)",
        Pattern::Case::ignored);
    static const Pattern labels_key(R"(# *labels *:= *(.*))", Pattern::Case::ignored);
    const TextTable table(text, name, {.decimal = options.decimal});
    auto given = options;
    if (!given.rate) given.rate = parse_number(in_preamble(text, rate_key));
    const auto time = time_column(table, given);
    Timeline line{.rate = given.rate.value_or(0)};
    if (const auto times = time ? read_times(table, *time) : std::vector<double>();
        time && !is_too_coarse(times, given.rate))
        line = timeline_of(table, times, options.most_samples / table.columns().size());
    check_size(static_cast<double>(table.rows() * table.columns().size()), options.most_samples, name);

    SignalFile file{"table", name, line.start};
    const auto is_among = [](const std::string& heading, const auto& names) {
        return std::ranges::any_of(names,
                                   [&](const std::string& each) { return lower(each) == lower(heading); });
    };
    for (std::size_t column = 0; column < table.columns().size(); ++column) {
        const auto& heading = table.columns()[column].name;
        if (column == time || heading.empty()) continue;
        if (!table.is_numeric(column) && !is_among(heading, options.channels)) {
            file.columns_without_numbers.push_back(lower(heading));
            continue;
        }
        if (parse_clock_time(table.text(0, column))) continue;
        const bool may_be_wanted = options.channels.empty() || !options.names.empty() ||
                                   !table.has_header() || lower(heading).starts_with("labels") ||
                                   is_among(heading, options.channels) || !known_channel_for(heading).empty();
        file.tracks.push_back(may_be_wanted ? read_track(table, table.require(heading), line)
                                            : Track{heading});
        if (options.channels.empty())
            file.tracks.back().label = std::exchange(file.tracks.back().name, lower(heading));
    }
    if (file.tracks.empty()) fail(Cause::input, "{} has no column of numbers besides time", name);
    const auto stated = in_preamble(text, labels_key);
    if (table.has_header() && stated.empty()) return file;
    const auto words = words_of(stated);
    std::vector<std::string> labels(words.begin(), words.end());
    if (labels.empty() && options.names.empty()) labels = options.channels;
    for (std::size_t i = 0; labels.size() == file.tracks.size() && i < labels.size(); ++i)
        file.tracks[i].name = file.tracks[i].label = labels[i];
    return file;
}

std::string signal_csv(const SignalFile& file) {
    std::string text = "time";
    for (const auto& each : file.tracks)
        text +=
            "," + csv_text(on_one_line(each.unit.empty() ? each.name : each.name + " (" + each.unit + ")"));
    const auto out = std::back_inserter(text);
    const double rate = file.tracks[0].rate;
    for (std::size_t i = 0; i < file.tracks[0].values.size(); ++i) {
        fmt::format_to(out, "\n{:.{}f}", file.start + static_cast<double>(i) / rate, rate > 1000 ? 9 : 6);
        for (const auto& each : file.tracks) {
            text += ',';
            if (!std::isnan(each.values[i])) fmt::format_to(out, "{}", each.values[i]);
        }
    }
    return text + "\n";
}

}  // namespace calstation
