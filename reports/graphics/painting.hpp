#pragma once

// Puts plots and drawings on a painter, for a PDF and for the console.

#include <string>
#include <vector>

#include "reports/charts.hpp"
#include "reports/drawing.hpp"

class QPainter;

namespace calstation::report {

int plot_height(const Plot& plot);

/// The titles of its axes and the names of its traces.
std::vector<std::string*> texts_in(Plot& plot);

/// Draws into the rectangle from the origin to `plot_width` by `plot_height`.
void draw_plot(QPainter& painter, const Plot& plot);

void paint(QPainter& painter, const Drawing& drawing);

}  // namespace calstation::report
