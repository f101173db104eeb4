#include "station/polygraph/marker.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "station/core/text.hpp"
#include "station/signal/correlate.hpp"

namespace calstation {
namespace {

constexpr double pi = std::numbers::pi;
constexpr double least_likeness = 0.75;

/// Three seconds of a tapered sweep from 0.3 to 1.7 Hz, between rests. Every channel can follow it.
std::vector<double> marker(chart::Range travel) {
    constexpr double seconds = 3;
    constexpr auto rest = static_cast<std::size_t>(0.75 * chart::rate);
    const double centre = (travel.low + travel.high) / 2;
    const double swing = 0.15 * (travel.high - travel.low);
    std::vector<double> values(rest, centre);
    for (int i = 0; i < seconds * chart::rate; ++i) {
        const double t = i / chart::rate;
        values.push_back(centre + swing * std::sin(pi * t / seconds) *
                                      std::sin(2 * pi * t * (0.3 + 0.7 * t / seconds)));
    }
    values.insert(values.end(), rest, centre);
    return values;
}

}  // namespace

void append_glide(std::vector<double>& values, double level, double seconds) {
    const double from = values.back();
    const long count = std::lround(seconds * chart::rate);
    for (long i = 1; i <= count; ++i) {
        values.push_back(std::lerp(
            from, level, (1 - std::cos(pi * static_cast<double>(i) / static_cast<double>(count))) / 2));
    }
}

MarkedSignal add_markers(const Recording& signal, const chart::Ranges& travel) {
    MarkedSignal marked{.playback = {.rate = chart::rate, .source = signal.source}};
    for (std::size_t index = 0; index < chart::channels.size(); ++index) {
        const auto mark = marker(travel[index]);
        const auto* channel = find_named(signal.channels, chart::channels[index]);
        const auto body = channel != nullptr ? channel->values : std::vector(signal.size(), mark.front());

        auto values = mark;
        append_glide(values, body.front(), 1);
        append_glide(values, body.front(), 1);  // the sensors settle
        marked.signal.begin = static_cast<double>(values.size()) / chart::rate;
        values.insert(values.end(), body.begin(), body.end());
        marked.signal.end = static_cast<double>(values.size() - 1) / chart::rate;
        append_glide(values, mark.front(), 1);
        values.insert(values.end(), mark.begin(), mark.end());

        marked.marker_size = mark.size();
        marked.playback.channels.push_back({std::string(chart::channels[index]), "", std::move(values)});
    }
    return marked;
}

std::optional<MarkerMatch> find_markers(Samples expected, std::size_t marker_size, Samples recorded) {
    const double rate = expected.rate;
    const auto values =
        Spline(recorded).on_grid(0, 1 / rate, static_cast<std::size_t>(recorded.last_time() * rate) + 1);
    // A chart may lack part of the rests around a marker, but none of its swing.
    const auto least_overlap = marker_size * 7 / 8;
    const Correlation opening(expected.values.first(marker_size), values, least_overlap);
    const Correlation closing(expected.values.last(marker_size), values, least_overlap);
    const auto distance = static_cast<long>(expected.values.size() - marker_size);
    const long slack = std::lround(2 * widest_drift * static_cast<double>(distance));

    std::optional<MarkerMatch> best;
    double best_sum = 0;
    for (long first = opening.first_shift(); first < opening.end_shift(); ++first) {
        const double r = opening.at(first);
        if (std::abs(r) <
            std::max({least_likeness, std::abs(opening.at(first - 1)), std::abs(opening.at(first + 1))}))
            continue;
        for (long last = first + distance - slack; last <= first + distance + slack; ++last) {
            const double same_way = r > 0 ? closing.at(last) : -closing.at(last);
            if (same_way < least_likeness || std::abs(r) + same_way <= best_sum) continue;
            best_sum = std::abs(r) + same_way;
            const double begin = opening.summit(first).shift;
            const double ratio = (closing.summit(last).shift - begin) / static_cast<double>(distance);
            // Each marker is found by its middle, which the other clock has moved too.
            best = {(begin - (ratio - 1) * static_cast<double>(marker_size) / 2) / rate, ratio,
                    std::min(std::abs(r), same_way)};
        }
    }
    return best;
}

std::vector<double> likeliest_markers(const std::vector<Samples>& markers,
                                      const std::vector<Samples>& recorded, std::size_t count) {
    const double rate = markers[0].rate;
    const auto size = std::ssize(markers[0].values);
    std::vector<double> merit(static_cast<std::size_t>(recorded[0].last_time() * rate) + 1);
    for (std::size_t channel = 0; channel < markers.size(); ++channel) {
        const Correlation likeness(markers[channel].values,
                                   Spline(recorded[channel]).on_grid(0, 1 / rate, merit.size()),
                                   size * 7 / 8);
        for (long shift = 0; shift < std::ssize(merit); ++shift)
            merit[shift] += std::pow(likeness.at(shift), 4);
    }
    std::vector<double> times;
    while (times.size() < count) {
        const long best = std::ranges::max_element(merit) - merit.begin();
        if (merit[best] < std::pow(least_likeness, 4)) break;
        times.push_back(static_cast<double>(best) / rate);
        std::fill(merit.begin() + std::max(0L, best - size / 2),
                  merit.begin() + std::min(std::ssize(merit), best + size / 2), 0);
    }
    std::ranges::sort(times);
    return times;
}

}  // namespace calstation
