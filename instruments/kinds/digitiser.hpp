#pragma once

#include <cmath>
#include <vector>

#include "instruments/base/instrument.hpp"
#include "station/core/recording.hpp"

namespace calstation {

/// Fast, DC-coupled capture of several channels at once.
class Digitiser : public Instrument {
public:
    struct Capture {
        std::vector<double> peaks;  ///< V, the most to expect either way on channel 1, 2, and so on
        double seconds = 0;
        double rate = 0;  ///< the least that will do; the recording gives the true one
    };

    /// In volts, as the channels ch1, ch2, and so on. A channel that was clipped is an error.
    virtual Recording capture(const Capture& wanted) = 0;
    void make_safe() override {}  // it drives nothing

protected:
    /// Refuses a capture that is shorter or slower than was asked for.
    static void check(const DriverContext& context, const Recording& recording, const Capture& wanted) {
        if (recording.rate >= 0.95 * wanted.rate && recording.duration() >= 0.95 * wanted.seconds) return;
        context.fail(Cause::instrument, "the capture has {:.6g} s at {:.6g} Hz, but {} s at {} Hz are needed",
                     recording.duration(), recording.rate, wanted.seconds, wanted.rate);
    }
};

}  // namespace calstation
