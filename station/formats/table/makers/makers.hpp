#pragma once

// The layouts of particular makers, which the general search would misread or read only in part.

#include "station/formats/table/layout.hpp"

namespace calstation {

/// One row of the table of makers. To add one, write its recogniser and list it in makers.cpp.
struct Maker {
    std::string name;
    /// Nothing unless the file is surely this maker's.
    std::optional<Layout> (*recognise)(const Head& head);
};
const std::vector<Maker>& makers();

std::optional<Layout> keysight_scope_layout(const Head& head);
std::optional<Layout> infiniium_layout(const Head& head);
std::optional<Layout> rigol_layout(const Head& head);
std::optional<Layout> settings_beside_layout(const Head& head);
std::optional<Layout> tektronix_layout(const Head& head);
std::optional<Layout> siglent_layout(const Head& head);
std::optional<Layout> keithley_layout(const Head& head);
std::optional<Layout> labview_layout(const Head& head);
std::optional<Layout> labchart_layout(const Head& head);
std::optional<Layout> biopac_layout(const Head& head);
std::optional<Layout> opensignals_layout(const Head& head);
std::optional<Layout> simple_text_layout(const Head& head);
std::optional<Layout> serial_monitor_layout(const Head& head);
std::optional<Layout> yokogawa_layout(const Head& head);
std::optional<Layout> empatica_layout(const Head& head);
std::optional<Layout> nist_layout(const Head& head);

// What recognisers share.

/// Whether the two are equal but for letter case.
bool is_word(std::string_view cell, std::string_view word);
/// The cells of the first row with this key, after the key; none if there is no such row.
std::vector<std::string> values_after(const Head& head, std::string_view key, std::size_t from = 0);
/// The first row from `from` on that begins with a number or a time; else the end.
std::size_t first_row_of_numbers(const Head& head, std::size_t from);

}  // namespace calstation
