#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "instruments/links/sound_port.hpp"

struct soxr;

namespace calstation {

/// Makes one channel at the rate that was asked for out of a card's own frames, as they come.
class SoundCapture {
public:
    /// `channel` counts from 1; with none, it is the mean of all. `count` samples at `rate` are wanted.
    SoundCapture(const SoundPort::Settings& card, std::optional<unsigned> channel, unsigned rate,
                 std::size_t count);

    /// Throws if a channel that is used has reached full scale.
    void add(std::span<const std::int16_t> words);
    bool is_complete() const { return frames_left_ == 0; }
    /// Once it is complete.
    std::vector<std::int16_t> finish();

private:
    void resample(const std::vector<float>& values);

    SoundPort::Settings card_;
    unsigned first_channel_;  ///< these two from 0
    unsigned last_channel_;
    unsigned rate_;
    std::size_t count_;
    std::size_t frames_left_;
    std::unique_ptr<soxr, void (*)(soxr*)> resampler_;
    std::optional<float> last_value_;
    std::vector<std::int16_t> samples_;
};

}  // namespace calstation
