#include <algorithm>
#include <cmath>

#include "station/formats/table/makers/makers.hpp"

namespace calstation {
namespace {

/// The number that every cell of the row has, if there is one.
std::optional<double> number_of_whole_row(const Row& row) {
    for (std::size_t column = 1; column < row.width(); ++column) {
        if (row.cell(column) != row.cell(0)) return {};
    }
    return parse_setting_number(row.cell(0));
}

}  // namespace

/// The E4 wristband: no names, but the start in seconds since 1970, and then the rate, above each column.
std::optional<Layout> empatica_layout(const Head& head) {
    const auto top = first_row_of_numbers(head, 0);
    if (top + 2 >= head.rows().size()) return {};
    const auto start = number_of_whole_row(head.rows()[top]);
    const auto rate = number_of_whole_row(head.rows()[top + 1]);
    const auto first = parse_setting_number(head.rows()[top + 2].cell(0));
    const bool is_its_rate = rate == 1.0 || rate == 4.0 || rate == 32.0 || rate == 64.0;
    if (!(start > 1e9 && start < 4e9) || !is_its_rate || !first || std::abs(*first) > 1e5) return {};
    Layout layout{.first_line = line_of(head, top + 2),
                  .time = {.interval = 1 / *rate, .has_no_column = true}};
    while (layout.columns.size() < head.rows()[top].width())
        layout.columns.push_back({std::to_string(layout.columns.size() + 1)});
    return layout;
}

}  // namespace calstation
