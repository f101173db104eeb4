#pragma once

// Turns a biosignal into amplitude-modulated sound, which any audio player can then reproduce.

#include <optional>
#include <span>
#include <vector>

#include "station/core/recording.hpp"
#include "station/signal/resample.hpp"

namespace calstation {

/// How a signal is put on its carrier.
struct Modulation {
    double audio_rate = 48000;
    std::optional<double> carrier;  ///< Hz; otherwise five times the rate of the signal
    /// The envelope as a polynomial in mV, the constant first. By default ±10 mV become 0.5 to 1.
    std::vector<double> envelope = {0.75, 0.025};
    bool loop = false;
};

/// One or two leads in mV as an amplitude-modulated carrier in stereo, a block at a time.
class Modulator {
public:
    /// Refuses a signal whose envelope would clip, or whose carrier the audio rate cannot hold.
    Modulator(const Recording& millivolts, Modulation modulation);

    /// The next frames, with left and right samples in turn; empty at the end.
    std::vector<float> next(std::size_t frames);

private:
    double envelope_of(double millivolts) const;

    Modulation modulation_;
    double carrier_;
    double seconds_;
    std::vector<Spline> leads_;
    std::size_t given_ = 0;
};

/// Converts channels in V, mV or µV to mV. A channel with no unit counts as mV.
Recording in_millivolts(Recording recording);

}  // namespace calstation
