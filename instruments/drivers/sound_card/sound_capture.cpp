#include "instruments/drivers/sound_card/sound_capture.hpp"

#include <soxr.h>

#include <algorithm>
#include <cmath>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {

SoundCapture::SoundCapture(const SoundPort::Settings& card, std::optional<unsigned> channel, unsigned rate,
                           std::size_t count)
    : card_(card),
      first_channel_(channel.value_or(1) - 1),
      last_channel_(channel.value_or(card.channels) - 1),
      rate_(rate),
      count_(count),
      frames_left_((count * card.rate + rate - 1) / rate),
      resampler_(soxr_create(card.rate, rate, 1, nullptr, nullptr, nullptr, nullptr), soxr_delete) {
    if (last_channel_ >= card.channels) {
        fail(Cause::instrument, "the input '{}' has {}, so input_channel cannot be {}", card.device,
             counted(card.channels, "channel"), last_channel_ + 1);
    }
    if (!resampler_) fail(Cause::instrument, "cannot resample from {} Hz to {} Hz", card.rate, rate);
}

void SoundCapture::add(std::span<const std::int16_t> words) {
    std::vector<float> values(std::min(words.size() / card_.channels, frames_left_));
    if (values.empty()) return;
    for (std::size_t frame = 0; frame < values.size(); ++frame) {
        int sum = 0;
        for (unsigned channel = first_channel_; channel <= last_channel_; ++channel) {
            const int word = words[frame * card_.channels + channel];
            if (std::abs(word) >= 32767)
                fail(Cause::instrument, "the recording is clipped on channel {}; turn its input down",
                     channel + 1);
            sum += word;
        }
        values[frame] = static_cast<float>(sum) / static_cast<float>(last_channel_ - first_channel_ + 1);
    }
    // The filter sees zeros beyond the ends. A second of each end's value keeps that step out of the result.
    if (!last_value_) resample(std::vector<float>(card_.rate, values.front()));
    resample(values);
    last_value_ = values.back();
    frames_left_ -= values.size();
}

std::vector<std::int16_t> SoundCapture::finish() {
    while (samples_.size() < rate_ + count_)
        resample(std::vector<float>(card_.rate, last_value_.value_or(0)));
    const auto first = samples_.begin() + rate_;
    return {first, first + static_cast<long>(count_)};
}

void SoundCapture::resample(const std::vector<float>& values) {
    std::vector<float> output(8192);
    for (std::size_t at = 0; at < values.size();) {
        std::size_t used = 0;
        std::size_t made = 0;
        if (const char* problem = soxr_process(resampler_.get(), &values[at], values.size() - at, &used,
                                               output.data(), output.size(), &made)) {
            fail(Cause::instrument, "cannot resample from {} Hz to {} Hz: {}", card_.rate, rate_, problem);
        }
        at += used;
        std::transform(output.begin(), output.begin() + static_cast<long>(made), std::back_inserter(samples_),
                       [](float value) {
                           return static_cast<std::int16_t>(std::clamp(std::lrint(value), -32768L, 32767L));
                       });
    }
}

}  // namespace calstation
