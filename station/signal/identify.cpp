#include "station/signal/identify.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "station/core/error.hpp"
#include "station/signal/fourier.hpp"
#include "station/signal/linear_system.hpp"
#include "station/signal/output_error.hpp"
#include "station/signal/spectra.hpp"

namespace calstation {

namespace {

constexpr double pi = std::numbers::pi;

/// The spectrum of a staircase over that of its samples.
Complex hold_response(double frequency, double rate) {
    const double half = pi * frequency / rate;
    return half == 0 ? 1 : std::sin(half) / half * std::polar(1.0, -half);
}

/// What sampling folds down from a staircase's higher frequencies.
Complex folded_response(const TransferFunction& system, double frequency, double rate) {
    const double direct = system.numerator.size() == system.denominator.size()
                              ? system.numerator[0] / system.denominator[0]
                              : 0;
    const auto delayed = [&](double at) { return direct * std::polar(1.0, -2 * pi * at * system.delay); };
    Complex sum = delayed(frequency) * (1.0 - hold_response(frequency, rate));
    for (int fold = -16; fold <= 16; ++fold) {
        const double higher = frequency + fold * rate;
        if (fold != 0) sum += (system.at(higher) - delayed(higher)) * hold_response(higher, rate);
    }
    return sum;
}

/// The record, with its input moved by a whole number of samples.
struct Shifted {
    long shift = 0;
    std::vector<Bin> all, fitted, spared;
};

/// Gives the spectra of a record's input and output, for each shift of the input.
class Spectrograph {
public:
    /// Every shift from `least` to `most` sees the same stretch of the output.
    Spectrograph(Samples input, Values output, const IdentifyOptions& options, long least, long most)
        : input_(input),
          options_(options),
          first_(std::max(0L, most)),
          size_(quick_length(output.size() - first_ + std::min(0L, least))),
          output_(exact_fourier(output.subspan(first_, size_))) {}

    Shifted at(long shift) {
        Shifted result{shift};
        const auto input = exact_fourier(input_.values.subspan(first_ - shift, size_));
        for (std::size_t k = 1; k + 1 < input.size(); ++k) {
            const double frequency = input_.rate * static_cast<double>(k) / static_cast<double>(size_);
            if (frequency < options_.band.low.value_or(0) ||
                frequency > options_.band.high.value_or(INFINITY))
                continue;
            result.all.push_back({frequency,
                                  input[k] * (options_.held ? hold_response(frequency, input_.rate) : 1),
                                  output_[k]});
        }
        if (std::ssize(result.all) < 6 * (options_.most_poles + 1))
            fail(Cause::input,
                 "the record has only {} frequencies in the band, too few for {} poles; record for longer",
                 result.all.size(), options_.most_poles);
        if (ranked_.empty()) rank(result.all);
        for (std::size_t i = 0; i < ranked_.size(); ++i)
            (i % 3 == 1 ? result.spared : result.fitted).push_back(result.all[ranked_[i]]);
        return result;
    }

private:
    /// The search needs only the strongest bin of each half per cent of frequency.
    void rank(const std::vector<Bin>& bins) {
        const auto strength = [&](std::size_t k) { return -norm(bins[k].input); };
        for (std::size_t k = 0, end = 0; k < bins.size(); ++k) {
            if (k >= end) {
                ranked_.push_back(k);
                end = k + 1 + k / 200;
            }
            if (strength(k) < strength(ranked_.back())) ranked_.back() = k;
        }
        std::ranges::stable_sort(ranked_, {}, strength);
    }

    Samples input_;
    const IdentifyOptions& options_;
    long first_;
    std::size_t size_;
    Spectrum output_;
    std::vector<std::size_t> ranked_;
};

/// Whole samples, ever further apart.
std::vector<long> shifts_between(long least, long most) {
    std::vector<long> shifts = {std::clamp(0L, least, most)};
    while (shifts.back() < most) shifts.push_back(std::min(most, shifts.back() + 1 + shifts.back() / 3));
    return shifts;
}

double relative_error(const RationalFit& fit, const std::vector<Bin>& bins) {
    double total = 0;
    for (const auto& bin : bins) total += norm(bin.weight * bin.output);
    return std::sqrt(fit.cost(bins) / total);
}

void weigh_by_residuals(const RationalFit& fit, std::vector<Bin>& bins) {
    constexpr long reach = 12;
    std::vector<double> power;
    power.reserve(bins.size());
    for (const auto& bin : bins) power.push_back(norm(fit.residual(bin)));
    for (long k = 0; k < std::ssize(bins); ++k) {
        const long first = std::max(0L, k - reach);
        bins[k].weight =
            1 / std::sqrt(1e-100 + mean(Values(power).subspan(
                                       first, std::min(std::ssize(bins), k + reach + 1) - first)));
    }
}

/// One order of model, fitted to the record at one shift.
struct Trial {
    Identified::Candidate candidate;
    RationalFit fit;
    const Shifted* record;

    int size() const { return candidate.poles + candidate.zeros + (candidate.has_delay ? 1 : 0); }
};

/// Whether it has parts that the record cannot show: a pole above half the rate, or a pole and a zero
/// that are both slower than the record is long.
bool is_fanciful(const TransferFunction& system, Samples input) {
    const auto poles = roots(system.denominator);
    const auto is_slow = [&](Complex root) { return std::abs(root) * input.last_time() < 1; };
    return std::ranges::any_of(poles, [&](Complex pole) { return std::abs(pole) > pi * input.rate; }) ||
           (std::ranges::any_of(poles, is_slow) && std::ranges::any_of(roots(system.numerator), is_slow));
}

/// One order: without a delay, and with the best one.
void try_order(int poles, int zeros, const std::vector<Shifted>& records, const IdentifyOptions& options,
               double rate, std::vector<Trial>& trials) {
    std::vector<Trial> starts;
    starts.reserve(records.size());
    for (const auto& record : records) {
        const auto fit = first_fit(record.fitted, poles, zeros);
        starts.push_back({{poles, zeros, true, fit.cost(record.fitted)}, fit, &record});
    }
    const auto add = [&](Trial trial, bool free) {
        trial.fit = refine(trial.fit, trial.record->fitted, free);
        trial.candidate = {poles, zeros, free, relative_error(trial.fit, trial.record->spared)};
        const double delay = trial.fit.delay + static_cast<double>(trial.record->shift) / rate;
        if (!free || (delay >= options.least_delay && delay <= *options.most_delay)) trials.push_back(trial);
    };
    add(starts[0], false);
    if (*options.most_delay > options.least_delay)
        add(std::ranges::min(starts, {}, [](const Trial& each) { return each.candidate.error; }), true);
}

Identified search(Samples input, Values output, const IdentifyOptions& given) {
    if (output.size() != input.values.size() || output.size() < 32)
        fail(Cause::input, "an input and an output of the same length, at least 32 samples, are needed");
    if (!(sample_deviation(input.values) > 0))
        fail(Cause::input, "the input never changes, so it shows nothing of the system");
    if (!(sample_deviation(output) > 0))
        fail(Cause::input, "the output never changes; check that it is the right one");
    auto options = given;
    options.most_delay = given.most_delay.value_or(input.last_time() / 10);
    if (options.least_delay > 0 || *options.most_delay < 0 ||
        *options.most_delay - options.least_delay > input.last_time() / 2)
        fail(Cause::input, "the range of the delay must include 0, and span at most half of the record");
    const long least = std::lround(options.least_delay * input.rate);
    const long most = std::lround(*options.most_delay * input.rate);
    Spectrograph spectrograph(input, output, options, 0, most);
    std::vector<Shifted> records;
    for (const long shift : shifts_between(least, most))
        (records.emplace_back(spectrograph.at(shift))).all = {};

    std::vector<Trial> trials;
    for (int poles = options.fewest_poles; poles <= options.most_poles; ++poles) {
        for (int zeros = options.zeros.value_or(0);
             zeros <= std::min(poles, options.zeros.value_or(options.held ? poles - 1 : poles)); ++zeros)
            try_order(poles, zeros, records, options, input.rate, trials);
    }
    std::erase_if(trials, [](const Trial& trial) { return !std::isfinite(trial.candidate.error); });
    if (trials.empty()) fail(Cause::input, "no model of these orders could be fitted");
    const auto fanciful = [&](const Trial& trial) { return is_fanciful(trial.fit.system(), input); };
    if (!std::ranges::all_of(trials, fanciful)) std::erase_if(trials, fanciful);
    Identified result;
    double best = INFINITY;
    for (const auto& trial : trials)
        best = std::min(best, result.candidates.emplace_back(trial.candidate).error);
    const auto chosen = std::ranges::min(trials, {}, [best](const Trial& trial) {
        return std::tuple(trial.candidate.error > std::hypot(1.02 * best, 0.004), trial.size(),
                          trial.candidate.error);
    });

    // Once more, with all of the record that this delay leaves.
    auto fit = chosen.fit;
    const double delay = fit.delay + static_cast<double>(chosen.record->shift) / input.rate;
    const long shift = std::lround(delay * input.rate);
    auto bins = Spectrograph(input, output, options, shift, shift).at(shift).all;
    fit.delay = delay - static_cast<double>(shift) / input.rate;
    fit = refine(fit, bins, chosen.candidate.has_delay);
    result.error = relative_error(fit, bins);
    for (int round = 0; options.weighted && round < 3; ++round) {
        weigh_by_residuals(fit, bins);
        fit = refine(fit, bins, chosen.candidate.has_delay);
    }
    result.system = fit.system();
    result.system.delay = std::max(options.least_delay, fit.delay + static_cast<double>(shift) / input.rate);
    return result;
}

}  // namespace

Identified identify(Samples input, Values output, const IdentifyOptions& options) {
    auto found = search(input, output, options);
    for (int round = 0; options.held && round < 3; ++round) {
        auto unfolded = respond(
            [&](double frequency) { return folded_response(found.system, frequency, input.rate); }, input);
        for (std::size_t i = 0; i < output.size(); ++i) unfolded[i] = output[i] - unfolded[i];
        found = search(input, unfolded, options);
    }
    return found;
}

bool looks_held(Values input) {
    std::size_t repeats = 0;
    std::size_t changes = 0;
    std::size_t runs_of_changes = 0;  // three in a row, all the same way
    for (std::size_t i = 3; i < input.size(); ++i) {
        const auto change = [&](std::size_t back) { return input[i - back] - input[i - back - 1]; };
        ++(change(0) == 0 ? repeats : changes);
        if (change(0) * change(1) > 0 && change(1) * change(2) > 0) ++runs_of_changes;
    }
    return 2 * repeats > changes && 10 * runs_of_changes < changes;
}

std::vector<double> free_response(const TransferFunction& system, Samples input, Values output, bool held,
                                  std::size_t first) {
    auto values = respond(
        [&](double frequency) {
            return held ? system.at(frequency) * hold_response(frequency, input.rate) +
                              folded_response(system, frequency, input.rate)
                        : system.at(frequency);
        },
        input);
    values.erase(values.begin(), values.begin() + static_cast<long>(first));
    const double offset = mean(output.subspan(first)) - mean(values);
    for (double& value : values) value += offset;
    return values;
}

double fit_percent(Values measured, Values modelled) {
    double squares = 0;
    for (std::size_t i = 0; i < measured.size(); ++i) squares += std::pow(measured[i] - modelled[i], 2);
    return 100 *
           (1 - std::sqrt(squares / static_cast<double>(measured.size() - 1)) / sample_deviation(measured));
}

Plot bode_plot(const TransferFunction& system, Samples input, Values output, const IdentifyOptions& options) {
    const auto spectra =
        welch(input, output, std::max<std::size_t>(8, std::bit_floor(output.size() / 4)), 0.75);
    Plot plot{"Frequency (Hz)",
              true,
              {{"Gain (dB)", {{"measured", "points"}, {"model"}}},
               {"Phase (deg)", {{"measured", "points"}, {"model"}}}}};
    double phase = 0;
    for (std::size_t k = 1; k + 1 < spectra.frequency.size(); k += 1 + k / 40) {
        const double frequency = spectra.frequency[k];
        if (frequency < options.band.low.value_or(0) || frequency > options.band.high.value_or(INFINITY))
            continue;
        const Complex model = system.at(frequency);
        const auto add = [&](std::size_t trace, Complex value) {
            for (auto& panel : plot.panels) panel.traces[trace].x.push_back(frequency);
            plot.panels[0].traces[trace].y.push_back(20 * std::log10(std::abs(value)));
            plot.panels[1].traces[trace].y.push_back((phase + std::arg(value / model)) * 180 / pi);
        };
        phase += std::remainder(std::arg(model) - phase, 2 * pi);
        add(1, model);
        if (spectra.coherence[k] > 0.8)
            add(0, spectra.response[k] / (options.held ? hold_response(frequency, input.rate) : 1));
    }
    return plot;
}

}  // namespace calstation
