#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "station/formats/workbook/xlsx_draft.hpp"
#include "station/quality/export/cell_spool.hpp"
#include "station/quality/export/cells.hpp"

namespace calstation::exporting {

/// What Excel can hold.
struct SheetLimits {
    std::size_t rows = 1'048'576;  ///< with the headings
    std::size_t columns = 16'384;
    std::size_t characters = 32'767;  ///< in a cell
};

/// Writes a table as a workbook. Rows that a sheet cannot hold go on in the next, and a text that a cell
/// cannot hold is given in pieces on a sheet of its own.
class WorkbookWriter final : public TableWriter {
public:
    explicit WorkbookWriter(const std::filesystem::path& path, SheetLimits limits = {});

    /// Refuses more columns than a sheet has.
    void begin(const std::vector<std::string>& headings) override;
    void add_row(const std::vector<Cell>& cells) override;
    /// Adds a last sheet of these names and values, and puts the file in its place.
    void finish(const std::vector<std::pair<std::string, Cell>>& selection,
                const std::function<void()>& checkpoint);

    std::size_t sheets() const { return result_sheets_; }
    std::size_t long_texts() const { return long_text_count_; }

private:
    void begin_sheet(const std::string& name, std::size_t number, const std::vector<std::string>& headings);
    void set_widths();
    void end_results_sheet();
    void put_cell(std::size_t column, const Cell& cell);
    void put_row(const std::vector<Cell>& cells);
    std::string fitted_text(const std::string& text);
    void write_long_texts();

    SheetLimits limits_;
    XlsxDraft draft_;
    std::vector<std::string> headings_;
    std::vector<std::size_t> widths_;  ///< of this sheet's columns, in characters
    std::size_t result_sheets_ = 0;
    CellSpool pieces_;  ///< of long texts, whose sheets come after the last of the results
    std::size_t piece_count_ = 0;
    std::size_t long_text_count_ = 0;
};

}  // namespace calstation::exporting
