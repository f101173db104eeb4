#include <algorithm>

#include "station/core/text.hpp"
#include "station/formats/table/header.hpp"
#include "station/formats/table/makers/makers.hpp"

namespace calstation {

/// The Statistical Reference Datasets: prose and certified values, and then "Data:" with the columns' names.
std::optional<Layout> nist_layout(const Head& head) {
    if (head.dialect().separator != blanks) return {};
    for (auto row = head.find_key("Data:"); row && *row + 1 < head.rows().size();
         row = head.find_key("Data:", *row + 1)) {
        const auto& below = head.kinds(*row + 1);
        auto names = headings_in(head.rows()[*row]);
        names.erase(names.begin());
        if (names.size() != below.size() ||
            std::ranges::count(below, CellKind::number) != std::ssize(below) ||
            std::ranges::any_of(head.kinds(*row), is_quantity))
            continue;
        return Layout{.columns = names,
                      .has_names = true,
                      .header_line = line_of(head, *row),
                      .first_line = line_of(head, *row + 1)};
    }
    return {};
}

}  // namespace calstation
