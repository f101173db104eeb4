#include "station/polygraph/score_uncertainty.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace calstation {
namespace {

constexpr std::size_t most_jackknife_groups = 20;
constexpr std::size_t stretches_of_time = 10;
/// The tester's error is taken at this many levels across the signal, and as straight between them.
constexpr std::size_t error_levels = 9;

double count_of(std::size_t size) {
    return static_cast<double>(size);
}

/// The change a second at each sample, by central differences.
std::vector<double> slopes_of(Values values, double rate) {
    std::vector<double> slopes(values.size());
    for (std::size_t k = 1; k + 1 < values.size(); ++k)
        slopes[k] = (values[k + 1] - values[k - 1]) * rate / 2;
    return slopes;
}

/// The figures once for each group of runs that is left out.
std::vector<Score> scores_leaving_out_runs(const Score& score, Values reference, Scale scale) {
    const auto groups = std::min(score.runs.size(), most_jackknife_groups);
    std::vector<Score> partial;
    for (std::size_t group = 0; group < groups; ++group) {
        std::vector<Values> others;
        for (std::size_t i = 0; i < score.runs.size(); ++i) {
            if (i % groups != group) others.emplace_back(score.runs[i]);
        }
        // Runs that were scaled one by one do not depend on one another's gain.
        partial.push_back(errors_of_aligned(reference, others, scale == Scale::each ? Scale::none : scale));
    }
    return partial;
}

/// The figures of each stretch of time.
std::vector<Score> scores_of_stretches(const Score& score, Values reference) {
    const auto count = std::clamp<std::size_t>(reference.size() / 2, 1, stretches_of_time);
    const auto length = reference.size() / count;
    std::vector<Score> partial;
    for (std::size_t first = 0; partial.size() < count; first += length) {
        std::vector<Values> parts;
        parts.reserve(score.runs.size());
        for (const Values run : score.runs) parts.push_back(run.subspan(first, length));
        partial.push_back(errors_of_aligned(reference.subspan(first, length), parts, Scale::none));
    }
    return partial;
}

std::vector<double> figures_of(const std::vector<Score>& scores, double Score::*figure) {
    std::vector<double> values;
    values.reserve(scores.size());
    for (const auto& each : scores) values.push_back(each.*figure);
    return values;
}

/// By the jackknife, since the runs share their mean and their gain and so are not independent.
Uncertain scatter_between_runs(const std::vector<Score>& leaving_out, double Score::*figure) {
    const double groups = count_of(leaving_out.size());
    const double deviation =
        sample_deviation(figures_of(leaving_out, figure)) * (groups - 1) / std::sqrt(groups);
    return scatter_error("the scatter between runs", deviation, groups - 1);
}

/// Two runs lie equally far from their mean, so only their course can show how uncertain that distance is.
Uncertain scatter_along_runs(const std::vector<Score>& stretches, double Score::*figure) {
    const auto values = figures_of(stretches, figure);
    return from_repeats(values, {"the scatter along the two runs"}) - mean(values);
}

/// At each sample, how E_REF grows if all runs rise there: the mean sign of their errors, less what the
/// fitted gain and offset would take back.
std::vector<double> pull_on_e_ref(const Score& score, Values reference, Scale scale) {
    std::vector<double> pull(reference.size());
    const double share = 1 / count_of(score.runs.size());
    for (const auto& run : score.runs) {
        for (std::size_t k = 0; k < pull.size(); ++k) pull[k] += (run[k] > reference[k] ? 1 : -1) * share;
    }
    if (scale == Scale::none) return pull;
    const Line line = fit_line(reference, pull);
    for (std::size_t k = 0; k < pull.size(); ++k) pull[k] -= line.slope * reference[k] + line.intercept;
    return pull;
}

/// What the tester's errors do.
struct PlaybackEffects {
    Uncertain stretch;  ///< the share by which the signal was played too large
    Uncertain on_e_ref;
};

PlaybackEffects level_effects(Values reference, Values pull, const PlaybackError& playback) {
    const auto [low, high] = std::ranges::minmax(reference);
    if (!(high > low)) return {};
    const double spacing = (high - low) / (error_levels - 1);
    const double middle = mean(reference);
    const double squares = std::pow(sample_deviation(reference), 2) * count_of(reference.size() - 1);
    std::array<double, error_levels> on_stretch{};
    std::array<double, error_levels> on_e_ref{};
    for (std::size_t k = 0; k < reference.size(); ++k) {
        const double place = (reference[k] - low) / spacing;
        const auto below = std::min(static_cast<std::size_t>(place), error_levels - 2);
        for (const auto level : {below, below + 1}) {
            const double share = 1 - std::abs(place - count_of(level));
            on_stretch.at(level) += share * (reference[k] - middle) / squares;
            on_e_ref.at(level) += share * pull[k] / count_of(reference.size());
        }
    }
    PlaybackEffects effects;
    for (std::size_t level = 0; level < error_levels; ++level) {
        const auto error = playback.at_level(std::min(high, low + spacing * count_of(level)));
        effects.stretch = effects.stretch + on_stretch.at(level) * error;
        effects.on_e_ref = effects.on_e_ref + on_e_ref.at(level) * error;
    }
    return effects;
}

PlaybackEffects sharpening_effects(Samples reference, Values pull, const Uncertain& sharpening) {
    const auto& values = reference.values;
    std::vector<double> added(values.size());
    double on_e_ref = 0;
    for (std::size_t k = 1; k + 1 < values.size(); ++k) {
        added[k] = (2 * values[k] - values[k - 1] - values[k + 1]) * reference.rate * reference.rate;
        on_e_ref += pull[k] * added[k] / count_of(values.size());
    }
    const double stretch = fit_line(values, added).slope;
    return {(std::isfinite(stretch) ? stretch : 0) * sharpening, on_e_ref * sharpening};
}

/// How E_REF changes with the clock ratio, about the middle of the signal.
double e_ref_per_clock_ratio(const Score& score, Values pull, double rate) {
    const auto slopes = slopes_of(pointwise_mean(score.runs), rate);
    double sum = 0;
    for (std::size_t k = 0; k < slopes.size(); ++k)
        sum += pull[k] * slopes[k] * (count_of(k) - count_of(slopes.size()) / 2) / rate;
    return sum / count_of(slopes.size());
}

}  // namespace

Uncertain scatter_error(const std::string& name, double deviation, double dof) {
    return {0,
            {{Influence::make({.name = name, .dof = dof, .origin = Influence::Origin::scatter}), deviation}}};
}

AlignmentError alignment_error(const Score& score, double rate) {
    const auto centre = pointwise_mean(score.runs);
    const auto slopes = slopes_of(centre, rate);
    double steepness = 0;
    double pivot = 0;  // the sample about which a change of the ratio leaves the best lag as it is
    for (std::size_t k = 0; k < slopes.size(); ++k) {
        steepness += slopes[k] * slopes[k];
        pivot += slopes[k] * slopes[k] * count_of(k);
    }
    if (!(steepness > 0)) return {};
    pivot /= steepness;

    // To first order, the ratio that each run alone would have, and the lag that each stretch of it asks for.
    std::vector<double> ratios;
    double lag_squares = 0;
    for (const auto& run : score.runs) {
        std::array<double, stretches_of_time> shifts{};
        double pull = 0;
        double leverage = 0;
        for (std::size_t k = 0; k < run.size(); ++k) {
            const double lever = slopes[k] * (count_of(k) - pivot) / rate;
            shifts.at(k * stretches_of_time / run.size()) += slopes[k] * (run[k] - centre[k]) / steepness;
            pull += lever * (run[k] - centre[k]);
            leverage += lever * lever;
        }
        ratios.push_back(leverage > 0 ? pull / leverage : 0);
        for (const double shift : shifts) lag_squares += shift * shift;
    }
    const double lag_dof = count_of(score.runs.size() - 1) * (stretches_of_time - 1);
    return {from_repeats(ratios, {"the alignment"}) - mean(ratios),
            std::sqrt(lag_squares * stretches_of_time / lag_dof), lag_dof};
}

UncertainScore with_uncertainty(const Score& score, Samples reference, Scale scale,
                                const Uncertain& ratio_error, const PlaybackError& playback) {
    const auto shared = reference.values.subspan(score.first, score.runs.front().size());
    const auto leaving_out = scores_leaving_out_runs(score, shared, scale);
    const bool is_pair = score.runs.size() == 2;
    const auto stretches = is_pair ? scores_of_stretches(score, shared) : std::vector<Score>();
    const auto repeatability = [&](double Score::*figure) {
        return score.*figure +
               (is_pair ? scatter_along_runs(stretches, figure) : scatter_between_runs(leaving_out, figure));
    };

    const auto pull = pull_on_e_ref(score, shared, scale);
    const auto by_level = level_effects(shared, pull, playback);
    const auto by_moves = sharpening_effects({shared, reference.rate}, pull, playback.sharpening);
    const auto e_ref = score.e_ref + scatter_between_runs(leaving_out, &Score::e_ref) +
                       e_ref_per_clock_ratio(score, pull, reference.rate) * ratio_error - by_level.on_e_ref -
                       by_moves.on_e_ref;
    if (scale == Scale::none)
        return {e_ref, repeatability(&Score::e_mean), repeatability(&Score::std_mean), 1};

    // The runs were scaled to the reference, so one of its units is as long as the tester made it.
    const auto unit = 1 + by_level.stretch + by_moves.stretch;
    return {e_ref * unit, repeatability(&Score::e_mean) * unit, repeatability(&Score::std_mean) * unit,
            from_repeats(score.gains, {"the scatter between runs"}) / unit};
}

}  // namespace calstation
