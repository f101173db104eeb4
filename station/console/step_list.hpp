#pragma once

#include "station/console/session.hpp"
#include "station/console/widgets.hpp"

namespace calstation::console {

/// The steps of a run, ticking off, each with its measurements.
class StepList final : public QTreeWidget {
public:
    StepList();
    void follow(const Session::News& news);

private:
    void add(const Session::Line& line);
};

}  // namespace calstation::console
