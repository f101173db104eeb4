#pragma once

#include <deque>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "station/core/file_draft.hpp"
#include "station/core/files.hpp"
#include "station/quality/export/cells.hpp"
#include "station/quality/export/sheet_file.hpp"

namespace calstation::exporting {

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

    std::size_t sheets() const { return results_.size(); }
    std::size_t long_texts() const { return long_text_count_; }

private:
    void add_sheet(std::deque<SheetFile>& series, const std::string& name,
                   const std::vector<std::string>& headings, SheetFilter filter);
    void add_results_sheet();
    bool is_too_long(const Cell& cell) const;
    std::string moved_to_long_texts(std::string_view text);
    void add_fitted_row(SheetFile& sheet, const std::vector<Cell>& cells);

    SheetLimits limits_;
    FileDraft draft_;
    TemporaryFolder folder_;
    std::vector<std::string> headings_;
    std::deque<SheetFile> results_;
    std::deque<SheetFile> long_texts_;
    std::size_t long_text_count_ = 0;
};

}  // namespace calstation::exporting
