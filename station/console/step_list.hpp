#pragma once

#include "station/console/bench_job.hpp"
#include "station/console/widgets.hpp"

namespace calstation::console {

/// The steps of a run, ticking off, each with its measurements.
class StepList final : public QTreeWidget {
public:
    StepList();
    void follow(const BenchJob::Updates& updates);

private:
    void add(const BenchJob::Line& line);

    std::vector<Step> steps_;
    std::vector<QTreeWidgetItem*> measured_;  ///< in the present attempt
};

}  // namespace calstation::console
