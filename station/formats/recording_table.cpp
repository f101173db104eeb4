#include "station/formats/recording_table.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/encoding.hpp"
#include "station/formats/text_table.hpp"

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
        if (!unit.starts_with("deg") && unit != "K" && unit != "C") return column;  // T is also temperature
    }
    return {};
}

double seconds_per_unit(const TextTable& table, std::size_t column) {
    static const std::map<std::string, double> units = {
        {"", 1},      {"s", 1},       {"sec", 1},   {"secs", 1}, {"second", 1}, {"seconds", 1},
        {"ms", 1e-3}, {"msec", 1e-3}, {"us", 1e-6}, {"min", 60}, {"h", 3600}};
    const auto& [name, unit] = table.columns()[column];
    const auto found = units.find(lower(unit.empty() && lower(name) == "ms" ? name : canonical_unit(unit)));
    if (found == units.end())
        fail(Cause::input, "{}: '{}' is not a unit of time; use s, ms, us, min or h", table.name(), unit);
    return found->second;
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

/// Time columns are rounded, so the rate comes from all rows, and is a whole number if it can be.
double find_rate(const TextTable& table, const std::vector<double>& times) {
    if (times.size() < 2) fail(Cause::input, "{} has only one sample", table.name());
    std::vector<double> steps;
    for (std::size_t i = 1; i < times.size(); ++i) {
        steps.push_back(times[i] - times[i - 1]);
        if (steps.back() <= 0) {
            fail(Cause::input, "{}: time does not advance ({} s after {} s)", table.where(i),
                 format_number(times[i], 9), format_number(times[i - 1], 9));
        }
    }
    auto sorted = steps;
    std::nth_element(sorted.begin(), sorted.begin() + (std::ssize(sorted) - 1) / 2, sorted.end());
    const double usual = sorted[(sorted.size() - 1) / 2];
    const auto gap =
        std::find_if(steps.begin(), steps.end(), [&](double step) { return step > 1.6 * usual; });
    if (gap != steps.end()) {
        fail(Cause::input, "{}: there is a gap of {} s in samples that are {} s apart",
             table.where(gap - steps.begin() + 1), format_number(*gap, 4), format_number(usual, 4));
    }

    const double span = times.back() - times.front();
    const double rate = static_cast<double>(steps.size()) / span;
    double rounding = 0;
    for (std::size_t i = 0; i < times.size(); ++i) {
        rounding = std::max(rounding, std::abs(times[i] - times.front() - static_cast<double>(i) / rate));
        if (rounding * rate > 0.75)
            fail(Cause::input, "{}: the samples are not evenly spaced in time", table.where(i));
    }
    const double whole = std::round(rate);
    return whole > 0 && std::abs(rate / whole - 1) * span <= 2 * rounding + 1e-9 ? whole : rate;
}

}  // namespace

Recording read_recording(const std::filesystem::path& path, const RecordingOptions& options) {
    const TextTable table(read_text(path), path.string(), {.decimal = options.decimal});
    Recording recording{.source = path.string()};
    const auto time = time_column(table, options);
    if (time) {
        const auto times = read_times(table, *time);
        recording.rate = find_rate(table, times);
        recording.start = times.front();
    } else if (options.rate && *options.rate > 0) {
        recording.rate = *options.rate;
    } else {
        fail(Cause::input,
             "{} has no column named 'time'; add one, or give the sample rate (--rate, or rate = in a "
             "procedure or fixture)",
             table.name());
    }

    const auto add = [&](std::size_t column, const std::string& name) {
        recording.channels.push_back({name, table.columns()[column].unit, table.numbers(column)});
    };
    const std::size_t first = time ? 1 : 0;
    const bool by_position = !table.has_header() && table.columns().size() == first + options.channels.size();
    for (std::size_t i = 0; i < options.channels.size(); ++i) {
        add(by_position ? first + i : table.require(options.channels[i]), options.channels[i]);
    }
    for (std::size_t column = 0; options.channels.empty() && column < table.columns().size(); ++column) {
        const auto name = lower(table.columns()[column].name);
        if (column != time && !name.empty() && table.is_numeric(column)) add(table.require(name), name);
    }
    if (recording.channels.empty())
        fail(Cause::input, "{} has no column of numbers besides time", table.name());
    return recording;
}

std::string recording_csv(const Recording& recording) {
    std::string text = "time";
    for (const auto& channel : recording.channels) text += "," + channel.name;
    for (std::size_t i = 0; i < recording.size(); ++i) {
        text += fmt::format("\n{:.6f}", recording.start + static_cast<double>(i) / recording.rate);
        for (const auto& channel : recording.channels) text += fmt::format(",{}", channel.values[i]);
    }
    return text + "\n";
}

}  // namespace calstation
