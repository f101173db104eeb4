#include "station/signal/resampler.hpp"

#include <soxr.h>

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"

namespace calstation {

Resampler::Resampler(Source source, std::size_t size, double from_rate, double to_rate)
    : source_(std::move(source)), given_size_(size), from_rate_(from_rate), to_rate_(to_rate) {
    // The filter sees zeros beyond the ends; holding the end values keeps that step out of the result. Whole
    // seconds are whole samples at both rates, and for very fast signals whole microseconds or the like are.
    const double slower = std::min(from_rate, to_rate);
    const double grain =
        std::pow(10, -std::max(0.0, std::ceil(std::log10(std::max(from_rate, to_rate) / 1e6))));
    const double padding_seconds = std::ceil(200 / slower / grain) * grain;
    if (!(padding_seconds * std::max(from_rate, to_rate) < 3e8))
        fail(Cause::input, "cannot resample from {} Hz to {} Hz: the rates are too far apart", from_rate,
             to_rate);
    const double ratio = to_rate / from_rate;
    padding_ = static_cast<std::size_t>(std::lround(padding_seconds * from_rate));
    lead_ = static_cast<std::size_t>(std::lround(static_cast<double>(padding_) * ratio));
    result_size_ = static_cast<std::size_t>(std::max(1L, std::lround(static_cast<double>(size) * ratio)));
}

void Resampler::restart() {
    const auto format = soxr_io_spec(SOXR_FLOAT64_I, SOXR_FLOAT64_I);
    const auto quality = soxr_quality_spec(SOXR_VHQ, 0);
    soxr_error_t problem = nullptr;
    auto* const made = soxr_create(from_rate_, to_rate_, 1, &problem, &format, &quality, nullptr);
    if (problem != nullptr)
        fail(Cause::input, "cannot resample from {} Hz to {} Hz: {}", from_rate_, to_rate_, problem);
    converter_ = std::shared_ptr<void>(made, soxr_delete);
    fed_ = 0;
    piece_.clear();
    piece_first_ = 0;
}

void Resampler::convert_next_piece() {
    constexpr double usual_piece = 8192;
    const double ratio = to_rate_ / from_rate_;
    std::vector<double> given(static_cast<std::size_t>(std::max(1.0, usual_piece / std::max(1.0, ratio))));
    // Beyond its end the signal is held for as long as the filter asks.
    const auto first = std::clamp(fed_, padding_, padding_ + given_size_ - 1) - padding_;
    const auto before = std::min(given.size() - 1, padding_ - std::min(padding_, fed_));
    const auto inside =
        std::span(given).subspan(before, std::min(given.size() - before, given_size_ - first));
    source_(first, inside);
    std::ranges::fill(std::span(given).first(before), inside.front());
    std::ranges::fill(std::span(given).subspan(before + inside.size()), inside.back());

    piece_first_ += piece_.size();
    piece_.resize(2 * static_cast<std::size_t>(static_cast<double>(given.size()) * ratio + usual_piece));
    std::size_t made = 0;
    if (const char* problem = soxr_process(static_cast<soxr_t>(converter_.get()), given.data(), given.size(),
                                           nullptr, piece_.data(), piece_.size(), &made))
        fail(Cause::input, "cannot resample from {} Hz to {} Hz: {}", from_rate_, to_rate_, problem);
    piece_.resize(made);
    fed_ += given.size();
}

void Resampler::read(std::size_t first, std::span<double> into) {
    auto at = lead_ + first;
    if (!converter_ || at < piece_first_) restart();
    while (!into.empty()) {
        while (at >= piece_first_ + piece_.size()) convert_next_piece();
        const auto ready = std::span(piece_).subspan(at - piece_first_);
        const auto count = std::min(ready.size(), into.size());
        std::ranges::copy(ready.first(count), into.begin());
        into = into.subspan(count);
        at += count;
    }
}

}  // namespace calstation
