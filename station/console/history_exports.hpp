#pragma once

// The History tab's two exports. Each asks for a file, and writes it in the background.

#include <string>

#include "station/console/view_host.hpp"
#include "station/quality/export/export.hpp"

namespace calstation::console {

/// One run, as `calstation report` writes it.
void export_run(ViewHost& host, QWidget& parent, const std::string& id);

/// Many runs, as `calstation export` writes them. The kind of file that is chosen decides the layout.
void export_selection(ViewHost& host, QWidget& parent, const ExportRequest& request, bool of_simulated);

}  // namespace calstation::console
