#include "station/quality/export/workbook_writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "station/core/error.hpp"
#include "station/quality/export/workbook_package.hpp"

namespace calstation::exporting {
namespace {

/// As much of the start of UTF-8 as takes at most that many units in UTF-16.
std::string_view first_characters(std::string_view text, std::size_t most) {
    std::size_t units = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const auto byte = static_cast<unsigned char>(text[i]);
        if ((byte & 0xC0) != 0x80) units += byte >= 0xF0 ? 2 : 1;
        if (units > most) return text.substr(0, i);
    }
    return text;
}

}  // namespace

WorkbookWriter::WorkbookWriter(const std::filesystem::path& path, SheetLimits limits)
    : limits_(limits), draft_(path) {}

void WorkbookWriter::add_sheet(std::deque<SheetFile>& series, const std::string& name,
                               const std::vector<std::string>& headings, SheetFilter filter) {
    if (!series.empty()) series.back().finish();
    const auto numbered = series.empty() ? name : fmt::format("{} {}", name, series.size() + 1);
    series.emplace_back(numbered, folder_.path() / numbered, headings, filter);
}

void WorkbookWriter::add_results_sheet() {
    add_sheet(results_, "Results", headings_, SheetFilter::with);
}

bool WorkbookWriter::is_too_long(const Cell& cell) const {
    const auto* text = std::get_if<std::string>(&cell);
    return text != nullptr && text->size() > limits_.characters &&
           first_characters(*text, limits_.characters).size() < text->size();
}

std::string WorkbookWriter::moved_to_long_texts(std::string_view text) {
    constexpr std::size_t kept_in_place = 200;
    ++long_text_count_;
    double piece_number = 0;
    for (auto rest = text; !rest.empty();) {
        if (long_texts_.empty() || long_texts_.back().rows() == limits_.rows)
            add_sheet(long_texts_, "Long texts", {"long text", "piece", "text"}, SheetFilter::without);
        const auto piece = first_characters(rest, limits_.characters);
        long_texts_.back().add_row(
            {static_cast<double>(long_text_count_), ++piece_number, std::string(piece)});
        rest.remove_prefix(piece.size());
    }
    return fmt::format("[long text {}: see the sheet Long texts] {}…", long_text_count_,
                       first_characters(text, kept_in_place));
}

void WorkbookWriter::add_fitted_row(SheetFile& sheet, const std::vector<Cell>& cells) {
    if (std::ranges::none_of(cells, [this](const Cell& cell) { return is_too_long(cell); }))
        return sheet.add_row(cells);
    auto fitted = cells;
    for (auto& cell : fitted) {
        if (is_too_long(cell)) cell = moved_to_long_texts(std::get<std::string>(cell));
    }
    sheet.add_row(fitted);
}

void WorkbookWriter::begin(const std::vector<std::string>& headings) {
    if (headings.size() > limits_.columns) {
        fail(Cause::input,
             "a sheet holds {} columns, and this selection needs {}; export it as CSV or with a row for each "
             "measurement, or choose one procedure or step",
             limits_.columns, headings.size());
    }
    headings_ = headings;
    for (auto& heading : headings_) {
        if (is_too_long(heading)) heading = moved_to_long_texts(heading);
    }
    add_results_sheet();
}

void WorkbookWriter::add_row(const std::vector<Cell>& cells) {
    if (results_.back().rows() == limits_.rows) add_results_sheet();
    add_fitted_row(results_.back(), cells);
}

void WorkbookWriter::finish(const std::vector<std::pair<std::string, Cell>>& selection,
                            const std::function<void()>& checkpoint) {
    std::deque<SheetFile> last;
    add_sheet(last, "Selection", {"item", "value"}, SheetFilter::without);
    for (const auto& [name, value] : selection) add_fitted_row(last.back(), {name, value});
    std::vector<const SheetFile*> all;
    for (auto* series : {&results_, &long_texts_, &last}) {
        if (!series->empty()) series->back().finish();
        for (const auto& sheet : *series) all.push_back(&sheet);
    }
    const auto packed = folder_.path() / "packed.xlsx";
    pack_workbook(all, packed, checkpoint);
    draft_.append_file(packed);
    draft_.commit();
}

}  // namespace calstation::exporting
