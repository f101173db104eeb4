#pragma once

#include "station/formats/table/rows.hpp"

namespace calstation {

/// Whether a text says that its row sums up others. "Mean" is `sure`. "Max" is only `possible`, since it may
/// also be the name of a person or a point.
enum class SummaryLabel { none, possible, sure };
SummaryLabel summary_label_of(std::string_view cell);

/// Whether `figure` is the minimum, the range, the deviation or whatever else of the values the label names.
bool is_figure_of(const std::vector<double>& values, double figure, std::string_view label);

/// The first column in which the row has such a label; else its number of cells.
std::size_t place_of_summary_label(const Row& row);

inline bool has_summary_label(const Row& row) {
    return place_of_summary_label(row) < row.cells.size();
}

}  // namespace calstation
