#pragma once

// The one way into a table. Its stages are:
//
//   bytes to text        text_decoder, table_source
//   dialect              dialect, rows, head
//   which block is data  makers/, data_block, row_sorter
//   names and units      header, headings, preamble
//   what each column is  column_roles
//   values               number_reader, time_reader, timeline

#include "station/formats/streams/progress.hpp"
#include "station/formats/table/row_sorter.hpp"
#include "station/formats/table/table_source.hpp"

namespace calstation {

/// Decides on a table's layout from its head, and then gives its rows of data one by one.
class TableReader {
public:
    TableReader(TableSource source, TableOptions options, const TablePurpose& purpose = {});

    const std::string& name() const { return shape_.name; }
    const TableOptions& options() const { return options_; }
    const Layout& layout() const { return shape_.layout; }
    const std::vector<Heading>& columns() const { return shape_.layout.columns; }
    char separator() const { return shape_.separator; }
    bool is_sheet() const { return source_.is_sheet(); }
    /// What a column mostly holds in the head.
    CellKind kind(std::size_t column) const { return shape_.kinds[column]; }
    /// The cells of a column in the head's rows of data.
    const std::vector<std::string>& samples(std::size_t column) const { return samples_[column]; }
    /// Whether those are all the rows.
    bool is_sampled_whole() const { return is_sampled_whole_; }

    /// Goes through the whole file, and says what it decided. A table with no data is an error.
    Decisions read_rows(const std::function<void(const Row&)>& take, const FileProgress& progress = {}) const;

private:
    void find_kinds(const Head& head);
    void take_samples(const Head& head);

    TableSource source_;
    TableOptions options_;
    TableShape shape_;
    Decisions decided_;  ///< from the head
    std::vector<std::vector<std::string>> samples_;
    bool is_sampled_whole_ = true;
};

}  // namespace calstation
