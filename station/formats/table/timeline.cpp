#include "station/formats/table/timeline.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// Of a sample: a row that is further from its place on the grid makes the times uneven.
constexpr double most_jitter = 0.75;
/// A step is a gap if it is this many times the median.
constexpr double shortest_gap = 1.6;

std::string place_of_row(const TimedRows& rows, std::size_t row) {
    return fmt::format("{}:{:.0f}", rows.file, rows.lines.at(row));
}

/// What one pass shows of the steps from row to row.
struct Steps {
    double shortest = INFINITY;
    double longest = 0;
    double median = 0;  ///< of those that advance
    std::size_t repeats = 0;
    std::size_t first_repeat = 0;  ///< rows
    std::size_t first_change = 0;
    std::size_t last_change = 0;
};

std::string standstill_at(const TimedRows& rows, std::size_t row) {
    const double time = rows.times.at(row);
    const double before = rows.times.at(row - 1);
    if (std::isnan(time)) return place_of_row(rows, row) + ": the time is missing";
    return fmt::format(
        "{}: time does not advance ({} s after {} s, from the first row); {}", place_of_row(rows, row),
        format_number(time, 9), format_number(before, 9),
        time == before ? "if it is only too coarse, give --rate; to do without it, give --time none as well"
                       : "to read the rows in their order, give --time none and --rate");
}

Steps survey_steps(const TimedRows& rows) {
    constexpr std::size_t most_sampled = 100'003;
    const auto stride = rows.times.size() / most_sampled * 2 + 1;
    Steps steps;
    std::vector<double> sampled;
    SeriesCursor times(rows.times);
    double before = times[0];
    for (std::size_t row = 1, advanced = 0; row < times.size(); ++row) {
        const double step = times[row] - before;
        before = times[row];
        if (!(step >= 0 && step < 1e12)) fail(Cause::input, "{}", standstill_at(rows, row));
        if (step < 1e-15) {
            if (steps.repeats++ == 0) steps.first_repeat = row;
            continue;
        }
        if (advanced++ % stride == 0) sampled.push_back(step);
        if (steps.first_change == 0) steps.first_change = row;
        steps.last_change = row;
        steps.shortest = std::min(steps.shortest, step);
        steps.longest = std::max(steps.longest, step);
    }
    if (sampled.empty()) return steps;
    const auto middle = sampled.begin() + (std::ssize(sampled) - 1) / 2;
    std::nth_element(sampled.begin(), middle, sampled.end());
    steps.median = *middle;
    return steps;
}

/// How far the rows are from their places at this rate.
struct GridError {
    double seconds = 0;
    std::size_t first_uneven = 0;  ///< the first row that is off by more than the jitter that is allowed
};

GridError error_from_grid(const Series& series, const std::vector<Stretch>& stretches, double rate) {
    GridError error;
    SeriesCursor times(series);
    const double period = 1 / rate;
    for (std::size_t index = 0; index < stretches.size(); ++index) {
        const auto [first, place] = stretches[index];
        const auto end = index + 1 < stretches.size() ? stretches[index + 1].first : times.size();
        for (auto row = first; row < end; ++row) {
            const double off = std::abs(times[row] - static_cast<double>(place + row - first) * period);
            if (off > most_jitter * period && error.first_uneven == 0) error.first_uneven = row;
            error.seconds = std::max(error.seconds, off);
        }
    }
    return error;
}

bool is_round_rate(double rate) {
    const double above_one = std::max(rate, 1 / rate);
    return std::abs(std::round(above_one) / above_one - 1) < 1e-12;
}

/// The roundest rate that moves no row by more than its time is rounded.
double rounded_rate(double rate, double span, double rounding) {
    const double magnitude = std::pow(10, std::floor(std::log10(rate)) - 2);
    const double few_digits = rate < 1e5 ? 0 : std::round(rate / magnitude) * magnitude;
    for (const double round : {few_digits, std::round(rate), 1 / std::round(1 / rate)}) {
        if (std::abs(rate / round - 1) * span <= 2 * rounding + 1e-9 * std::min(1.0, span)) return round;
    }
    return rate;
}

Timeline uneven_timeline(const TimedRows& rows, const Steps& steps, std::size_t row) {
    const auto size = rows.times.size();
    const double mean_rate = static_cast<double>(size - 1) / rows.times.at(size - 1);
    Timeline line{.stretches = {{0, 0}}, .samples = size, .usual_step = steps.median};
    line.problem = steps.repeats > 0
                       ? standstill_at(rows, row)
                       : place_of_row(rows, row) +
                             ": the samples are not evenly spaced in time; --resample HZ puts them on a grid";
    line.note = fmt::format(
        "The times are uneven: from {} s to {} s apart, and {} Hz on average. --resample HZ puts the values "
        "on a grid.",
        format_number(steps.repeats > 0 ? 0 : steps.shortest, 4), format_number(steps.longest, 4),
        format_number(mean_rate, 4));
    return line;
}

/// A logger may stamp whole seconds on rows that come faster.
Timeline coarse_timeline(const TimedRows& rows, const Steps& steps, std::optional<double> stated_rate) {
    Timeline line{.stretches = {{0, 0}}, .samples = rows.times.size()};
    // Numbers with few digits are rounded more coarsely as they grow, so the longest step is the resolution.
    const double resolution =
        steps.longest > 0 ? std::min(steps.longest, std::max(1.0, 10 * steps.shortest)) : 1;
    const auto fits = [&](double rate, double tolerance) {
        return error_from_grid(rows.times, line.stretches, rate).seconds <= tolerance * (1 + 1e-9);
    };
    if (stated_rate && fits(*stated_rate, resolution + most_jitter / *stated_rate)) {
        line.rate = *stated_rate;
        return line;
    }
    if (steps.first_change == 0) fail(Cause::input, "{}", standstill_at(rows, steps.first_repeat));
    // A few repeated times are a fault, and not a coarse clock.
    if (stated_rate || 3 * steps.repeats < line.samples || steps.last_change == steps.first_change ||
        steps.longest > 1.5 * steps.shortest)
        return uneven_timeline(rows, steps, steps.first_repeat);
    const double span = rows.times.at(steps.last_change) - rows.times.at(steps.first_change);
    const double rate = static_cast<double>(steps.last_change - steps.first_change) / span;
    if (!fits(rate, resolution + most_jitter / rate)) return uneven_timeline(rows, steps, steps.first_repeat);
    line.rate = rounded_rate(rate, span, 0.25 / rate);
    line.doubt = fmt::format(
        "The times are too coarse to tell rows apart, so the rows were taken as evenly spaced, at {} Hz on "
        "average. If the rate is known, give --rate.",
        format_number(line.rate));
    return line;
}

double mean_ordinary_step(const Series& series, double longest) {
    SeriesCursor times(series);
    double sum = 0;
    double count = 0;
    double shortest = longest;
    double longest_seen = 0;
    for (std::size_t row = 1; row < times.size(); ++row) {
        const double before = times[row - 1];
        if (const double step = times[row] - before; step <= longest) {
            sum += step;
            ++count;
            shortest = std::min(shortest, step);
            longest_seen = std::max(longest_seen, step);
        }
    }
    // A long gap multiplies what the rounding of the times leaves in this.
    return 1 / rounded_rate(count / sum, sum, (longest_seen - shortest) / 2);
}

/// Gives the row after a gap that is too much, or 0.
std::size_t place_gaps(const TimedRows& rows, const Steps& steps, std::size_t most_samples, Timeline& line) {
    constexpr std::size_t most_gaps = 1'000'000;
    const double longest = shortest_gap * steps.median;
    if (steps.longest <= longest) return 0;
    const double usual = line.usual_step = mean_ordinary_step(rows.times, longest);
    SeriesCursor times(rows.times);
    for (std::size_t row = 1; row < times.size(); ++row) {
        const double before = times[row - 1];
        const double step = times[row] - before;
        if (step <= longest) continue;
        const double lacking = std::round(step / usual) - 1;
        if (static_cast<double>(line.samples) + lacking > static_cast<double>(most_samples) ||
            line.stretches.size() > most_gaps)
            return row;
        line.samples += static_cast<std::size_t>(lacking);
        line.stretches.push_back({row, row + line.samples - times.size()});
        if (line.problem.empty())
            line.problem =
                fmt::format("{}: there is a gap of {} s in samples that are {} s apart",
                            place_of_row(rows, row), format_number(step, 5), format_number(usual, 4));
    }
    line.note = fmt::format("The times have {}, the longest of {} s; {} missing there.",
                            counted(line.stretches.size() - 1, "gap"), format_number(steps.longest, 5),
                            line.samples == times.size() + 1
                                ? "1 sample is"
                                : counted(line.samples - times.size(), "sample") + " are");
    return 0;
}

}  // namespace

Timeline timeline_of(const TimedRows& rows, std::optional<double> stated_rate, std::size_t most_samples) {
    const auto size = rows.times.size();
    if (size < 2) fail(Cause::input, "{} has only one sample", rows.file);
    const auto steps = survey_steps(rows);
    if (steps.repeats > 0) return coarse_timeline(rows, steps, stated_rate);

    Timeline line{.stretches = {{0, 0}}, .samples = size, .usual_step = steps.median};
    if (stated_rate && steps.longest > shortest_gap * steps.median &&
        error_from_grid(rows.times, line.stretches, *stated_rate).first_uneven == 0) {
        line.rate = *stated_rate;
        return line;
    }
    if (const auto row = place_gaps(rows, steps, most_samples, line))
        return uneven_timeline(rows, steps, row);
    const double span = rows.times.at(size - 1);
    // A gap need not be a whole number of steps, so the rows between the gaps know the rate best.
    const bool keeps_usual_rate =
        line.stretches.size() > 1 &&
        error_from_grid(rows.times, line.stretches, 1 / line.usual_step).first_uneven == 0 &&
        is_round_rate(1 / line.usual_step);
    const double rate = keeps_usual_rate ? 1 / line.usual_step : static_cast<double>(line.samples - 1) / span;
    const auto error = error_from_grid(rows.times, line.stretches, rate);
    if (error.first_uneven != 0) return uneven_timeline(rows, steps, error.first_uneven);
    line.rate = rounded_rate(rate, span, keeps_usual_rate ? 0 : error.seconds);
    if (error.seconds * rate > 0.1)
        line.note += fmt::format(
            "{}The times are a little uneven: up to {} s from the even grid that they were put on.",
            line.note.empty() ? "" : " ", format_number(error.seconds, 2));
    return line;
}

}  // namespace calstation
