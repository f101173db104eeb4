#pragma once

#include "station/console/desk.hpp"

class QWidget;

namespace calstation::console {

// Each is defined in its own file.
QWidget* make_run_view(Desk& desk);
QWidget* make_player_view(Desk& desk);
QWidget* make_history_view(Desk& desk);
QWidget* make_bench_view(Desk& desk);

}  // namespace calstation::console
