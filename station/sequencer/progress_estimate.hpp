#pragma once

#include <algorithm>

#include "station/core/clock.hpp"
#include "station/sequencer/observer.hpp"
#include "station/sequencer/plan.hpp"

namespace calstation {

/// Progress by the steps' expected durations, and the time left by the pace so far.
class ProgressEstimate {
public:
    explicit ProgressEstimate(const Plan& plan) {
        for (const auto& step : plan.steps) starts_.push_back(starts_.back() + step.expected_seconds);
    }

    /// `seconds` have passed in the step, on the station's clock.
    Progress at(std::size_t step, double seconds) const {
        const double done = std::min(starts_[step] + seconds, starts_[step + 1]);
        const double elapsed = wall_seconds() - began_;
        Progress progress{step, done / starts_.back()};
        if (elapsed >= 1 && done > 0) progress.seconds_left = (starts_.back() - done) * elapsed / done;
        return progress;
    }

private:
    std::vector<double> starts_ = {0};
    double began_ = wall_seconds();
};

}  // namespace calstation
