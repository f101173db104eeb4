#pragma once

// The uncertainty of E_REF, E_MEAN, STD_MEAN, gain and timing: how far they may lie from the figures that
// the same unit would give on average, over many such sets of runs, with a faultless tester.

#include <functional>
#include <vector>

#include "station/metrology/uncertain.hpp"
#include "station/signal/score.hpp"

namespace calstation {

/// How far what was played may have been from the reference.
struct PlaybackError {
    /// What is played at this level, less the level. A mean other than 0 corrects the figures.
    std::function<Uncertain(double level)> at_level = [](double /*level*/) { return Uncertain(); };
    Uncertain time_base = 1;  ///< the true length of one of the reference's seconds
    Uncertain delay;          ///< s by which this channel is played after the others
    /// In s²: the curvature of the signal times this is taken from it, as it is by moves that end before
    /// their time.
    Uncertain sharpening;
};

/// How well runs could be aligned. The mean of each error is 0.
struct AlignmentError {
    Uncertain clock_ratio;
    double lag_deviation = 0;  ///< s, of one run in the middle of the signal
    double lag_dof = 0;
};

/// The figures of a `Score`, with what each depends on.
struct UncertainScore {
    Uncertain e_ref;
    Uncertain e_mean;
    Uncertain std_mean;
    Uncertain gain;
};

/// From the way in which two or more runs differ from their mean. `rate` is that of the reference.
AlignmentError alignment_error(const Score& score, double rate);

/// `score` is of two or more runs against `reference`. `ratio_error` is that of the clock ratio that was
/// used.
UncertainScore with_uncertainty(const Score& score, Samples reference, Scale scale,
                                const Uncertain& ratio_error, const PlaybackError& playback);

/// An error with a mean of 0, whose size has been estimated from scatter.
Uncertain scatter_error(const std::string& name, double deviation, double dof);

}  // namespace calstation
