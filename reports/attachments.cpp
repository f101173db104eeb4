// The plots, recordings and tables that steps have attached.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "reports/printed_unit.hpp"
#include "reports/sections.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::report {
namespace {

constexpr int most_table_digits = 7;

/// The fewest decimals that show each number of the column, up to seven digits of its largest. Nothing if
/// its numbers are too unlike in size to share them.
std::optional<int> shared_decimals(const Table& table, std::size_t column) {
    std::vector<double> numbers;
    for (const auto& cells : table.rows) {
        const auto* number = column < cells.size() ? std::get_if<double>(&cells[column].value) : nullptr;
        if (number != nullptr && is_reading(*number) && *number != 0) numbers.push_back(std::abs(*number));
    }
    if (numbers.empty()) return 0;
    const auto [least, most] = std::ranges::minmax(numbers);
    if (most >= 1e12 || most < 1e-5) return {};
    const int most_decimals = std::max(0, most_table_digits - 1 - leading_place(most));
    for (int decimals = 0; decimals <= most_decimals; ++decimals) {
        const auto is_shown_whole = [decimals](double number) {
            const double steps = number * std::pow(10, decimals);
            return std::abs(steps - std::round(steps)) < 1e-9 * steps;
        };
        if (std::ranges::all_of(numbers, is_shown_whole)) return decimals;
    }
    return most > 1e4 * least ? std::nullopt : std::optional(most_decimals);
}

std::string cell_text(const Value& value, std::optional<int> decimals) {
    const auto* number = std::get_if<double>(&value);
    if (number == nullptr) return to_text(value);
    if (!decimals || !is_reading(*number)) return format_number(*number, most_table_digits);
    return PrintedUnit("").digits(*number, -*decimals);
}

Grid attached_grid(const Table& table) {
    Grid grid;
    std::vector<std::optional<int>> decimals;
    decimals.reserve(table.columns.size());
    for (const auto& title : table.columns) {
        decimals.push_back(shared_decimals(table, grid.columns.size()));
        grid.columns.push_back({title, true, true});
    }
    for (const auto& cells : table.rows) {
        auto& row = grid.rows.emplace_back();
        for (const auto& [value, verdict] : cells) {
            const auto column = row.fields.size();
            const auto text = cell_text(value, decimals[column]);
            // A procedure may have rounded its numbers into text.
            if (!number_in(value) && !text.empty() && !parse_number(text))
                grid.columns[column] = {table.columns[column]};
            row.fields.push_back({text, verdict});
        }
    }
    return grid;
}

Plot recording_plot(const Recording& recording) {
    std::vector<double> times(recording.size());
    for (std::size_t i = 0; i < times.size(); ++i)
        times[i] = recording.start + static_cast<double>(i) / recording.rate;
    Plot plot{"Time (s)"};
    for (const auto& [name, unit, values] : recording.channels) {
        plot.panels.push_back({unit.empty() ? name : fmt::format("{} ({})", name, unit_symbol(unit)),
                               {{"", "line", times, values}}});
    }
    return plot;
}

std::string attachment_title(const Step& step, std::size_t number, const Attachment& attachment) {
    std::vector<std::string> details;
    if (const auto stage = stage_missing_from(attachment.name, step.stage); !stage.empty())
        details.push_back(stage);
    if (step.attempts.size() > 1) details.push_back(fmt::format("attempt {}", number + 1));
    return details.empty() ? attachment.name : fmt::format("{} ({})", attachment.name, join(details));
}

void add_attachment(Blocks& blocks, const std::string& title, const Attachment& attachment) {
    const auto& content = attachment.content;
    blocks.emplace_back(Heading{capitalised(title), 2});
    if (!attachment.caption.empty()) blocks.emplace_back(Paragraph{attachment.caption});
    if (const auto* table = std::get_if<Table>(&content)) blocks.emplace_back(attached_grid(*table));
    if (const auto* plot = std::get_if<Plot>(&content)) blocks.emplace_back(Figure{title, *plot});
    if (const auto* recording = std::get_if<Recording>(&content))
        blocks.emplace_back(Figure{title, recording_plot(*recording)});
}

}  // namespace

void add_attachments(Blocks& blocks, const Record& record) {
    bool is_introduced = false;
    for (const auto& step : record.steps) {
        if (step.attempts.empty()) continue;
        for (const auto& each : step.attempts.back().attachments) {
            if (!each.shown) continue;
            if (!std::exchange(is_introduced, true)) blocks.emplace_back(Heading{"Plots and tables"});
            add_attachment(blocks, attachment_title(step, step.attempts.size() - 1, each), each);
        }
    }
}

void add_earlier_attachments(Blocks& blocks, const Record& record) {
    std::vector<std::string> unshown;
    for (const auto& step : record.steps) {
        for (std::size_t number = 0; number < step.attempts.size(); ++number) {
            for (const auto& each : step.attempts[number].attachments) {
                const auto title = attachment_title(step, number, each);
                if (!each.shown) unshown.push_back(fmt::format("{}: {}", step.name, title));
                if (each.shown && number + 1 < step.attempts.size()) add_attachment(blocks, title, each);
            }
        }
    }
    if (unshown.empty()) return;
    blocks.emplace_back(
        Listing{fmt::format("Raw data kept in the record ({})", unshown.size()), join(unshown, "\n")});
}

}  // namespace calstation::report
