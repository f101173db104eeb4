// Siglent's oscilloscopes name their settings as those of Tektronix do.

#include <algorithm>

#include "station/core/text.hpp"
#include "station/formats/table/makers/makers.hpp"
#include "station/formats/table/preamble.hpp"

namespace calstation {
namespace {

/// Every value of a setting, in the order of the channels. The key may be repeated before each, and each may
/// have its channel before it, as in "CH1:V CH2:A".
std::vector<std::string> scope_setting(const Head& head, std::string_view key, std::size_t key_column = 0,
                                       std::size_t most_cells = most_columns) {
    constexpr std::size_t most_settings = 60;
    std::vector<std::string> values;
    for (std::size_t index = 0; index < std::min(most_settings, head.rows().size()); ++index) {
        const auto& row = head.rows()[index];
        if (!is_word(row.cell(key_column), key)) continue;
        for (auto column = key_column + 1; column < std::min(row.width(), key_column + 1 + most_cells);
             ++column) {
            const auto cell = row.cell(column);
            if (cell.empty() || is_word(cell, key)) continue;
            if (cell.find(':') == std::string_view::npos) {
                values.emplace_back(cell);
                continue;
            }
            for (const auto& part : split(cell, ' ')) {
                if (!part.empty() && !part.ends_with(':')) values.push_back(part.substr(part.find(':') + 1));
            }
        }
        break;
    }
    return values;
}

/// One value stands for all channels.
std::string setting_of_channel(const std::vector<std::string>& values, std::size_t channel) {
    if (values.size() == 1) return values[0];
    return channel < values.size() ? values[channel] : "";
}

/// The axis of a spectrum is in hertz.
bool is_spectrum(const Head& head, std::size_t key_column = 0) {
    return lower(setting_of_channel(scope_setting(head, "Horizontal Units", key_column, 1), 0))
        .ends_with("hz");
}

/// Older Siglents: "Source,CH1,CH2" and "Second,Volt,Volt" in the fourth column on, above the data.
Layout layout_with_headings_beside(const Head& head, std::size_t top) {
    const auto& names = head.rows()[top];
    const auto& units = head.rows()[top + 1];
    Layout layout{.columns = {{"Time", std::string(units.cell(3))}},
                  .has_names = true,
                  .header_line = names.line,
                  .units_line = units.line,
                  .first_line = line_of(head, top + 2),
                  .time = {.column = 0}};
    for (std::size_t column = 4; column < names.width(); ++column)
        layout.columns.push_back({std::string(names.cell(column)), std::string(units.cell(column))});
    layout.arrange = [](Row& row) {
        row.cells.erase(row.cells.begin(),
                        row.cells.begin() + std::min<std::ptrdiff_t>(3, std::ssize(row.cells)));
        return true;
    };
    return layout;
}

}  // namespace

/// The settings fill the first columns of the first rows, and the time and the value the fourth and fifth.
/// Each further channel has six more columns of that kind.
std::optional<Layout> settings_beside_layout(const Head& head) {
    constexpr std::size_t group = 6;
    const auto top = head.find_key("Record Length");
    if (!top || *top + 1 == head.rows().size() || head.rows()[*top].width() < 5) return {};
    const auto& first = head.rows()[*top];
    if (is_word(first.cell(3), "Source")) return layout_with_headings_beside(head, *top);
    if (head.kinds(*top)[3] != CellKind::number || head.kinds(*top)[2] == CellKind::number) return {};

    Layout layout{.has_names = true, .first_line = first.line};
    std::vector<std::size_t> cells;
    for (std::size_t at = 0; is_word(first.cell(at), "Record Length"); at += group) {
        const auto setting = [&](const char* key) {
            return setting_of_channel(scope_setting(head, key, at, 1), 0);
        };
        const auto source = setting("Source");
        layout.columns.push_back(is_spectrum(head, at) ? Heading{"Frequency", "Hz"} : Heading{"Time", "s"});
        layout.columns.push_back({source.empty() ? "Channel " + std::to_string(at / group + 1) : source,
                                  setting("Vertical Units")});
        cells.insert(cells.end(), {at + 3, at + 4});
        if (at == 0 && !is_spectrum(head))
            layout.time = {.column = 0, .interval = parse_seconds(setting("Sample Interval")).value_or(0)};
    }
    layout.arrange = [cells](Row& row) {
        const auto size = row.cells.size();
        row.cells.resize(std::max(size, cells.size()));
        for (std::size_t column = 0; column < cells.size(); ++column)
            row.cells[column] = cells[column] < size ? row.cells[cells[column]] : "";
        row.cells.resize(cells.size());
        return true;
    };
    return layout;
}

/// Settings, and then "TIME,CH1,CH2".
std::optional<Layout> tektronix_layout(const Head& head) {
    const auto length = head.find_key("Record Length");
    const auto header = length ? head.find_key("TIME", *length) : std::nullopt;
    if (!header || !head.find_key("Vertical Units") || std::ranges::any_of(head.kinds(*header), is_quantity))
        return {};
    auto layout = layout_below(head, *header);
    const auto units = scope_setting(head, "Vertical Units");
    std::size_t channel = 0;
    for (auto& [name, unit] : layout.columns) {
        if (is_word(name, "TIME")) {
            unit = is_spectrum(head) ? "Hz" : "s";
            if (is_spectrum(head)) name = "Frequency";
        } else if (!name.empty() && unit.empty()) {
            unit = setting_of_channel(units, channel++);
        }
    }
    const auto interval = parse_seconds(setting_of_channel(scope_setting(head, "Sample Interval", 0, 1), 0));
    if (!is_spectrum(head)) layout.time = {.column = 0, .interval = interval.value_or(0)};
    return layout;
}

/// Settings, and then "Second,Volt" or "Second,Value". The times are seconds, whatever "Horizontal Units"
/// says.
std::optional<Layout> siglent_layout(const Head& head) {
    const auto header = head.find_key("Second");
    const auto sources = scope_setting(head, "Source");
    if (!header || (!head.find_key("Record Length") && sources.empty())) return {};
    const auto& row = head.rows()[*header];
    const auto units = scope_setting(head, "Vertical Units");
    Layout layout{.columns = {{"Time", "s"}},
                  .has_names = true,
                  .header_line = row.line,
                  .first_line = line_of(head, *header + 1),
                  .time = time_in_preamble(head, row.line)};
    layout.time.column = 0;
    for (std::size_t channel = 0; channel + 1 < row.width(); ++channel) {
        const std::string cell(row.cell(channel + 1));
        layout.columns.push_back(
            {channel < sources.size() ? sources[channel] : "Channel " + std::to_string(channel + 1),
             is_known_unit(cell) ? cell : setting_of_channel(units, channel)});
    }
    return layout;
}

}  // namespace calstation
