#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/table/makers/makers.hpp"
#include "station/formats/table/preamble.hpp"

namespace calstation {
namespace {

/// The cells of a segment's settings, without the empty ones that stand above further X columns.
std::vector<std::string> filled_cells(const Row& row) {
    std::vector<std::string> cells(row.cells.begin(), row.cells.end());
    std::erase(cells, "");
    return cells;
}

/// Passes over the header that each further segment has, which must keep the units and the interval.
class LaterSegments {
public:
    LaterSegments(const Head& head, std::size_t first_segment, std::size_t header, bool has_times)
        : file_(head.name()) {
        for (const std::string key : {"Y_Unit_Label", "Delta_X"}) {
            const auto row = head.find_key(key, first_segment);
            if (row && *row < header && (key != "Delta_X" || !has_times))
                kept_settings_.push_back(filled_cells(head.rows()[*row]));
        }
    }

    bool operator()(Row& row) {
        const auto key = row.cell(0);
        if (is_word(key, "Channels") || is_word(key, "Notes") || is_word(key, "LabVIEW Measurement"))
            is_in_header_ = true;
        if (!is_in_header_) return !is_word(key, "X_Value");
        for (const auto& setting : kept_settings_) {
            if (is_word(key, setting[0]) && filled_cells(row) != setting)
                fail(Cause::input,
                     "{}:{}: {} changes in this segment, so the segments cannot be joined; save them apart",
                     file_, row.line, key);
        }
        is_in_header_ = !is_word(key, "***End_of_Header***");
        return false;
    }

private:
    std::string file_;
    std::vector<std::vector<std::string>> kept_settings_;
    bool is_in_header_ = false;
};

}  // namespace

/// .lvm: a header for the file, one for each segment, and a row of names that begins with X_Value.
std::optional<Layout> labview_layout(const Head& head) {
    const auto file_end = head.find_key("***End_of_Header***");
    const auto header = file_end ? head.find_key("X_Value", *file_end) : std::nullopt;
    if (!header) return {};
    const auto setting = [&](const char* key, std::size_t column) {
        const auto row = head.find_key(key, *file_end);
        return row && *row < *header ? std::string(head.rows()[*row].cell(column)) : "";
    };
    const auto& names = head.rows()[*header];
    Layout layout{.has_names = true, .header_line = names.line, .first_line = line_of(head, *header + 1)};
    for (std::size_t column = 0; column < names.width(); ++column) {
        auto& heading = layout.columns.emplace_back(parse_heading(names.cell(column)));
        if (const auto unit = setting("Y_Unit_Label", column); column > 0 && !unit.empty())
            heading = {std::string(names.cell(column)), unit};
    }
    if (is_word(layout.columns.back().name, "Comment")) layout.events = layout.columns.size() - 1;

    const bool has_times = *header + 1 < head.rows().size() && !head.rows()[*header + 1].cell(0).empty();
    layout.arrange = LaterSegments(head, *file_end, *header, has_times);
    const auto dimension = setting("X_Dimension", 1);
    if (!dimension.empty() && !is_word(dimension, "Time")) {
        layout.columns[0] = {dimension, setting("X_Unit_Label", 1)};
    } else if (has_times) {
        layout.columns[0].unit = "s";
        layout.time.column = 0;
    } else {
        for (std::size_t column = 2; column < names.width(); ++column) {
            if (const auto own = setting("Delta_X", column); !own.empty() && own != setting("Delta_X", 1))
                fail(Cause::input,
                     "{}: its channels differ in Delta_X; save it with one X column for each channel",
                     head.name());
        }
        layout.bookkeeping = {0};
        layout.time = {.interval = parse_seconds(setting("Delta_X", 1)).value_or(0),
                       .start = parse_seconds(setting("X0", 1)).value_or(0),
                       .has_no_column = true};
    }
    return layout;
}

}  // namespace calstation
