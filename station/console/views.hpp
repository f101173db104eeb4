#pragma once

// Makes the console's four tabs.

#include "station/console/view_host.hpp"

class QWidget;

namespace calstation::console {

// Each is defined in its own file.
QWidget* make_run_view(ViewHost& host);
QWidget* make_player_view(ViewHost& host);
QWidget* make_history_view(ViewHost& host);
QWidget* make_bench_view(ViewHost& host);

}  // namespace calstation::console
