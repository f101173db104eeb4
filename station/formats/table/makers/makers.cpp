#include "station/formats/table/makers/makers.hpp"

#include <algorithm>

#include "station/core/text.hpp"

namespace calstation {

const std::vector<Maker>& makers() {
    static const std::vector<Maker> all = {{"LabVIEW", labview_layout},
                                           {"LabChart", labchart_layout},
                                           {"BIOPAC", biopac_layout},
                                           {"OpenSignals", opensignals_layout},
                                           {"BioSPPy", simple_text_layout},
                                           {"Keysight", keysight_scope_layout},
                                           {"Keysight", infiniium_layout},
                                           {"Rigol", rigol_layout},
                                           {"Tektronix or Siglent", settings_beside_layout},
                                           {"Tektronix", tektronix_layout},
                                           {"Siglent", siglent_layout},
                                           {"Keithley", keithley_layout},
                                           {"Yokogawa", yokogawa_layout},
                                           {"Empatica", empatica_layout},
                                           {"NIST", nist_layout},
                                           {"Serial monitor", serial_monitor_layout}};
    return all;
}

bool is_word(std::string_view cell, std::string_view word) {
    return cell.size() == word.size() && lower(cell) == lower(word);
}

std::vector<std::string> values_after(const Head& head, std::string_view key, std::size_t from) {
    const auto index = head.find_key(key, from);
    if (!index) return {};
    const auto& row = head.rows()[*index];
    return {row.cells.begin() + 1, row.cells.begin() + static_cast<std::ptrdiff_t>(row.width())};
}

std::size_t first_row_of_numbers(const Head& head, std::size_t from) {
    const auto begins_with_number = [&](std::size_t row) {
        const auto& kinds = head.kinds(row);
        const auto first = std::ranges::find_if(kinds, [](CellKind kind) { return kind != CellKind::blank; });
        return !head.rows()[row].is_comment && first != kinds.end() && is_quantity(*first);
    };
    while (from < head.rows().size() && !begins_with_number(from)) ++from;
    return from;
}

}  // namespace calstation
