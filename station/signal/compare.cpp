#include "station/signal/compare.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "station/core/error.hpp"
#include "station/signal/correlate.hpp"
#include "station/signal/score.hpp"
#include "station/signal/spectra.hpp"

namespace calstation {
namespace {

constexpr std::size_t speech_bands = 16;
constexpr double lowest_speech_hz = 250;
constexpr double highest_speech_hz = 3500;
/// What lies further than this below the phrase's loudest moment counts as silence.
constexpr double speech_range_db = 30;

/// The level in dB of each band, for frames of about 30 ms that overlap by three quarters; frame by frame.
std::vector<double> band_levels(Samples sound) {
    const auto length = std::bit_ceil(static_cast<std::size_t>(0.025 * sound.rate));
    const double top = std::min(highest_speech_hz, 0.45 * sound.rate);
    const auto window = hann_window(length);

    std::vector<double> levels;
    std::vector<double> frame(length);
    for (std::size_t first = 0; first + length <= sound.values.size(); first += length / 4) {
        for (std::size_t i = 0; i < length; ++i) frame[i] = window[i] * sound.values[first + i];
        const auto spectrum = fourier(frame, length);
        std::array<double, speech_bands> power{};
        for (std::size_t k = 1; k < spectrum.size(); ++k) {
            const double hz = sound.rate * static_cast<double>(k) / static_cast<double>(length);
            if (hz < lowest_speech_hz || hz >= top) continue;
            const double place = std::log(hz / lowest_speech_hz) / std::log(top / lowest_speech_hz);
            power.at(static_cast<std::size_t>(place * speech_bands)) += norm(spectrum[k]);
        }
        for (const double each : power) levels.push_back(10 * std::log10(each + 1e-20));
    }
    return levels;
}

/// Without the frames before its first loud one and after its last.
std::vector<double> without_silence(const std::vector<double>& levels, double loud) {
    const auto is_loud = [loud](double level) { return level >= loud; };
    constexpr auto bands = static_cast<long>(speech_bands);
    const auto first = (std::ranges::find_if(levels, is_loud) - levels.begin()) / bands;
    const auto from_end = (std::find_if(levels.rbegin(), levels.rend(), is_loud) - levels.rbegin()) / bands;
    return {levels.begin() + first * bands, levels.end() - from_end * bands};
}

/// Takes out the mean of each band, which is the speaker's and the microphone's, and not the phrase's.
std::vector<double> about_band_means(Values levels) {
    std::array<double, speech_bands> means{};
    const double share = speech_bands / static_cast<double>(levels.size());
    for (std::size_t i = 0; i < levels.size(); ++i) means[i % speech_bands] += share * levels[i];
    std::vector<double> centred(levels.size());
    for (std::size_t i = 0; i < levels.size(); ++i) centred[i] = levels[i] - means[i % speech_bands];
    return centred;
}

}  // namespace

GainAndDelay gain_and_delay(Samples reference, Values other) {
    const std::vector<Samples> runs = {{other, reference.rate}};
    const auto timing = refine_timing(reference, runs, {{0}}, false);
    return {score(reference, runs, timing, Scale::shared).gain, timing.lags[0]};
}

BestLag best_lag(Samples reference, Values other) {
    const Correlation correlation(reference.values, other,
                                  std::min(reference.values.size(), other.size()) / 2);
    long best = 0;
    for (long shift = correlation.first_shift(); shift < correlation.end_shift(); ++shift) {
        if (correlation.at(shift) > correlation.at(best)) best = shift;
    }
    const auto peak = correlation.summit(best);
    return {peak.shift / reference.rate, peak.r};
}

double likeness_of_sounds(Samples phrase, Values sound) {
    if (phrase.rate < 2000)
        fail(Cause::input, "speech needs a rate of at least 2000 Hz, not {}", phrase.rate);
    auto wanted = band_levels(phrase);
    auto heard = band_levels({sound, phrase.rate});
    if (wanted.empty()) fail(Cause::input, "the phrase is shorter than 30 ms");
    const double floor = std::ranges::max(wanted) - speech_range_db;
    for (auto* levels : {&wanted, &heard}) {
        for (double& level : *levels) level = std::max(level, floor);
    }
    wanted = about_band_means(without_silence(wanted, floor + speech_range_db / 3));

    double best = 0;
    for (std::size_t first = 0; first + wanted.size() <= heard.size(); first += speech_bands) {
        const double r = pearson(wanted, about_band_means(Values(heard).subspan(first, wanted.size())));
        if (r > best) best = r;  // silence gives NaN
    }
    return best;
}

}  // namespace calstation
