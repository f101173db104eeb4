#include <algorithm>

#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "station/formats/table/header.hpp"
#include "station/formats/table/makers/makers.hpp"
#include "station/formats/table/preamble.hpp"

namespace calstation {
namespace {

bool is_rigol_channel(std::string_view name) {
    static const Pattern channel(R"(ch ?\d[va]?|math\d?|d\d+)", Pattern::Case::ignored);
    return name.size() < 8 && channel.match(std::string(name));
}

/// "CH1V" is channel 1, in volts. True if any column is named so.
bool part_glued_units(std::vector<Heading>& columns) {
    bool has_any = false;
    for (auto& [name, unit] : columns) {
        if (!unit.empty() || !is_rigol_channel(name) || is_digit(name.back()) || is_word(name, "math"))
            continue;
        unit = upper(name.substr(name.size() - 1));
        name.pop_back();
        has_any = true;
    }
    return has_any;
}

/// "X,CH1,Start,Increment" above "Sequence,Volt,-6e-4,2e-6". X only counts.
std::optional<Layout> rigol_counted_layout(const Head& head, std::size_t header) {
    const auto& names = head.rows()[header];
    const auto& below = head.rows()[header + 1];
    const auto columns = names.width() - 2;
    if (columns < 2 || !is_word(names.cell(columns), "Start") ||
        !is_word(names.cell(columns + 1), "Increment"))
        return {};
    const auto start = parse_seconds(below.cell(columns));
    const auto increment = parse_seconds(below.cell(columns + 1));
    if (!start || !(increment > 0.0)) return {};
    Layout layout{.has_names = true,
                  .header_line = names.line,
                  .units_line = below.line,
                  .first_line = line_of(head, header + 2)};
    for (std::size_t column = 0; column < columns; ++column)
        layout.columns.push_back(
            {std::string(names.cell(column)), column == 0 ? "" : std::string(below.cell(column))});
    layout.time = {.column = 0, .column_seconds = *increment, .start = *start};
    return layout;
}

/// "CH1V,t0 =-1e-3, tInc = 2e-7" above values alone.
std::optional<Layout> rigol_memory_layout(const Head& head, std::size_t header) {
    const auto& names = head.rows()[header];
    const auto columns = names.width() - 2;
    const auto seconds_after = [&](std::size_t column, const char* key) {
        const auto cell = names.cell(column);
        const auto equals = cell.find('=');
        const bool has_key = equals != std::string_view::npos && is_word(trim(cell.substr(0, equals)), key);
        return has_key ? parse_seconds(cell.substr(equals + 1)) : std::nullopt;
    };
    const auto start = seconds_after(columns, "t0");
    const auto increment = seconds_after(columns + 1, "tInc");
    if (columns == 0 || !start || !(increment > 0.0)) return {};
    auto layout = layout_below(head, header);
    layout.columns.resize(columns);
    part_glued_units(layout.columns);
    layout.time = {.interval = *increment, .start = *start, .has_no_column = true};
    return layout;
}

/// "X,CH1,CH2" or "Time(s),CH1V", with seconds in the first column.
std::optional<Layout> rigol_timed_layout(const Head& head, std::size_t header) {
    const auto& names = head.rows()[header];
    const auto first = parse_heading(names.cell(0)).name;
    if (!(first.empty() || is_word(first, "X") || is_word(first, "Time"))) return {};
    const auto headings = headings_in(names);
    if (!std::all_of(headings.begin() + 1, headings.end(),
                     [](const Heading& each) { return is_rigol_channel(each.name); }))
        return {};
    auto layout = layout_below(head, header);
    const auto& unit = layout.columns[0].unit;
    const bool is_in_time = unit.empty() ? is_word(first, "X") : seconds_in(unit).has_value();
    // Many others write "Time,CH1" too, and the general search reads that.
    if (!part_glued_units(layout.columns) && (is_word(first, "Time") || !is_in_time)) return {};
    layout.time.column = 0;
    return layout;
}

}  // namespace

std::optional<Layout> rigol_layout(const Head& head) {
    constexpr std::size_t most_titles = 8;
    for (std::size_t row = 0; row < most_titles && row + 1 < head.rows().size(); ++row) {
        if (head.rows()[row].width() < 2 || std::ranges::any_of(head.kinds(row), is_quantity)) continue;
        for (const auto form : {rigol_counted_layout, rigol_memory_layout, rigol_timed_layout}) {
            if (auto layout = form(head, row)) return layout;
        }
    }
    return {};
}

}  // namespace calstation
