#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace calstation {

/// One stream of a sound card. Nothing blocks, and a break in the stream is an `Error`.
class SoundPort {
public:
    /// Which device to open, in which direction, and at what rate.
    struct Settings {
        std::string device;
        bool records = false;  ///< in mono; otherwise it plays in stereo
        unsigned rate = 48000;
    };

    virtual ~SoundPort() = default;

    /// The number of frames that it can take now.
    virtual std::size_t room() = 0;
    virtual void write(std::span<const float> samples) = 0;
    /// Seconds until a frame that is written now is heard.
    virtual double delay() = 0;
    /// What it has recorded since the last call.
    virtual std::vector<std::int16_t> read() = 0;
};

std::unique_ptr<SoundPort> open_alsa(const SoundPort::Settings& settings);

}  // namespace calstation
