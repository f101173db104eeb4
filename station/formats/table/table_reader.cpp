#include "station/formats/table/table_reader.hpp"

#include <algorithm>
#include <map>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/formats/table/summary_labels.hpp"

namespace calstation {
namespace {

/// The lines above the data that hold neither names nor units.
void note_lines_above(const Head& head, const Layout& layout, Decisions& decisions) {
    for (const auto& row : head.rows()) {
        if (row.line >= layout.first_line) break;
        if (row.line == layout.header_line || row.line == layout.units_line) {
            decisions.last_line = row.line;  // so that no stretch spans it
        } else {
            decisions.skip(row.line, row.line, SkipReason::above_table);
        }
    }
    decisions.last_line = 0;
}

}  // namespace

TableReader::TableReader(TableSource source, TableOptions options, const TablePurpose& purpose)
    : source_(std::move(source)), options_(std::move(options)) {
    if (source_.text.size() > std::size_t{16} << 30)
        fail(Cause::input, "cannot read {}: it is over 16 GiB", source_.text.name());
    if (is_sheet()) {
        options_.encoding.clear();
        options_.decimal = Decimal::unknown;
    }
    const Head head(source_.text, options_);
    shape_ = {.name = head.name(),
              .layout = find_layout(head, options_, purpose),
              .purpose = purpose,
              .separator = head.dialect().separator,
              .is_sheet = is_sheet(),
              .was_chosen = options_.header_row > 0U};
    const auto& layout = shape_.layout;
    if (layout.columns.size() > most_columns)
        fail(Cause::input, "{}: a table may have {} columns at most", name(), most_columns);
    shape_.top_line = layout.maker.empty() ? layout.header_line : line_of(head, 0);
    for (const auto& row : head.rows()) {
        const bool is_heading = row.line == layout.header_line || !is_quantity(kind_of_cell(row.cell(0)));
        if (row.line < layout.first_line && is_heading &&
            (layout.maker.empty() || row.line >= layout.header_line))
            shape_.lines_above.insert(line_to_compare(row));
    }
    is_sampled_whole_ = head.is_whole();
    find_kinds(head);
    take_samples(head);

    decided_ = {.layout = layout.maker,
                .sheet = source_.sheet,
                .other_sheets = source_.other_sheets,
                .separator = is_sheet() ? "" : separator_name(shape_.separator),
                .header_line = layout.header_line,
                .doubts = layout.doubts};
    if (!head.dialect().doubt.empty() && !layout.has_names) decided_.doubts.push_back(head.dialect().doubt);
    if (!is_sheet() && !options_.sheet.empty())
        decided_.notes.emplace_back("It is no workbook, so it has no sheets.");
    if (options_.header_row > 1U) decided_.skip(1, *options_.header_row - 1, SkipReason::above_table);
    note_lines_above(head, layout, decided_);
}

void TableReader::find_kinds(const Head& head) {
    std::vector<std::map<CellKind, std::size_t>> counts(columns().size());
    auto arrange = layout().arrange;
    for (std::size_t index = 0; index < head.rows().size(); ++index) {
        auto row = head.rows()[index];
        if (row.line < layout().first_line || row.is_comment || (arrange && !arrange(row))) continue;
        const auto& kinds = head.kinds(index);
        // Summaries and footers have no say, if there is anything else.
        const bool has_say = arrange || (std::ranges::any_of(kinds, is_quantity) && !has_summary_label(row));
        for (std::size_t column = 0; column < std::min(counts.size(), row.width()); ++column)
            counts[column][arrange ? kind_of_cell(row.cells[column]) : kinds[column]] += has_say ? 10000 : 1;
    }
    for (auto& count : counts) {
        count[CellKind::blank] = 0;
        // Between equals the first wins, and so a number wins over a word.
        shape_.kinds.push_back(
            std::ranges::max_element(count, {}, [](const auto& entry) { return entry.second; })->first);
    }
    if (layout().events) shape_.kinds[*layout().events] = CellKind::word;
}

void TableReader::take_samples(const Head& head) {
    samples_.resize(columns().size());
    Decisions unused;
    RowSorter sorter(shape_, unused);
    for (auto row : head.rows()) {
        const auto fate = row.line < layout().first_line ? RowSorter::Fate::left_out : sorter.sort(row);
        if (fate == RowSorter::Fate::end) return;
        if (fate != RowSorter::Fate::data) continue;
        for (std::size_t column = 0; column < samples_.size(); ++column)
            samples_[column].emplace_back(row.cell(column));
    }
}

Decisions TableReader::read_rows(const std::function<void(const Row&)>& take,
                                 const FileProgress& progress) const {
    constexpr std::size_t rows_between_reports = 4096;
    auto decisions = decided_;
    RowReader rows(source_.text, options_.encoding, shape_.separator, layout().first_line);
    RowSorter sorter(shape_, decisions);
    Row row;
    for (std::size_t count = 1; rows.next(row); ++count) {
        const auto fate = sorter.sort(row);
        if (fate == RowSorter::Fate::end) break;
        if (fate == RowSorter::Fate::data) take(row);
        if (progress && count % rows_between_reports == 0) progress("Reading", rows.decoder().progress());
    }
    sorter.finish();
    if (decisions.last_line == 0) {
        const auto skipped = skipped_text(decisions.skipped, decisions.more_skipped);
        fail(Cause::input, "{} has no rows of data{}", name(),
             skipped.empty() ? "" : "; it has only " + skipped);
    }
    if (!is_sheet()) decisions.encoding = rows.decoder().encoding();
    if (const auto doubt = rows.decoder().doubt(); !doubt.empty()) decisions.doubts.push_back(doubt);
    return decisions;
}

}  // namespace calstation
