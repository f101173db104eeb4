#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "station/core/modules.hpp"

namespace calstation {

/// One stream of a sound card. Nothing blocks, and a break in the stream is an `Error`.
class SoundPort {
public:
    /// Which device to open, in which direction, and in what form. It plays in stereo at exactly this rate.
    /// It records in the nearest form that the card itself has.
    struct Settings {
        std::string device;
        bool records = false;
        unsigned rate = 48000;
        unsigned channels = 2;
    };

    virtual ~SoundPort() = default;

    /// With the rate and the channels that it has really got.
    virtual const Settings& settings() const = 0;
    /// The number of frames that it can take now.
    virtual std::size_t room() = 0;
    virtual void write(std::span<const float> samples) = 0;
    /// Seconds until a frame that is written now is heard.
    virtual double delay() = 0;
    /// The frames that it has recorded since the last call, each with a word for each channel.
    virtual std::vector<std::int16_t> read() = 0;
};

inline ModuleFunction<std::unique_ptr<SoundPort>(const SoundPort::Settings& settings)> open_alsa{"alsa"};

}  // namespace calstation
