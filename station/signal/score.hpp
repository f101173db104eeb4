#pragma once

// Scores repeated runs for accuracy against a reference, and for repeatability among themselves.

#include <vector>

#include "station/signal/align.hpp"

namespace calstation {

/// How runs are brought into the reference's units before they are compared with it.
enum class Scale {
    none,    ///< the runs are in the reference's units already
    shared,  ///< one gain and offset, fitted to the mean of the runs
    each,    ///< a gain and offset for each run; the sensor's gain then cannot be checked
};

using Runs = std::vector<std::vector<double>>;

/// The errors of a set of runs, in the reference's units. Below, r is the reference, x a run and m the
/// pointwise mean of the runs.
struct Score {
    double e_ref = 0;     ///< mean over runs of mean |x - r|
    double e_mean = 0;    ///< mean over runs of mean |x - m|
    double std_mean = 0;  ///< mean over runs of the sample standard deviation of |x - m|
    double gain = 1;      ///< with Scale::each, the mean over runs
    double offset = 0;
    std::vector<double> gains;  ///< of each run by itself; `gain` is their mean

    std::size_t first = 0;  ///< the first reference sample that all runs share
    Runs runs;              ///< aligned and scaled, from there on
};

Score score(Samples reference, const std::vector<Samples>& runs, const Timing& timing, Scale scale,
            Window window = {});
/// For runs that are on the reference's samples already.
Score score_aligned(Values reference, Runs runs, Scale scale);
/// E_REF, E_MEAN and STD_MEAN alone, of such runs, without a copy of any. `scale` is none or shared.
Score errors_of_aligned(Values reference, const std::vector<Values>& runs, Scale scale);

std::vector<double> pointwise_mean(const Runs& runs);

}  // namespace calstation
