#pragma once

// Lays fields, and the blocks that only a study has, on the pages of a PDF.

#include "reports/document.hpp"
#include "reports/graphics/pages.hpp"

namespace calstation::report {

QColor verdict_colour(Verdict verdict);
bool is_set_bold(const Field& field);
/// Its text with its sign, and its small print.
std::vector<Text> texts_of(const Field& field, bool bold, int size);

/// Rows that do not fit on a page go on on the next. Any other chart is made small enough.
void lay(Pages& pages, const Chart& chart);
void lay(Pages& pages, const Tiles& tiles);
void lay(Pages& pages, const List& list);

/// The room that it needs on the page on which it begins.
double first_height_of(const Pages& pages, const Chart& chart);

}  // namespace calstation::report
