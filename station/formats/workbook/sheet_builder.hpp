#pragma once

#include <string>
#include <string_view>

#include "station/formats/streams/spool.hpp"
#include "station/formats/workbook/merged_cells.hpp"

namespace calstation {

/// Lays cells out as lines of text. Empty cells and rows are never given to it; it makes up those that lie
/// before a full one. Rows and columns count from 0.
class SheetBuilder {
public:
    /// Refuses more than `most_bytes` of text. Past `most_kept` it only counts, which is quick.
    SheetBuilder(std::size_t most_bytes, std::size_t most_kept)
        : most_bytes_(most_bytes), most_kept_(most_kept) {}

    /// Cells come in reading order. `text` fills `times` columns.
    void put(std::size_t row, std::size_t column, std::string_view text, std::size_t times = 1);
    /// Ends the row of the last cell, if it is not ended, and lets it fill `times` rows.
    void end_row(std::size_t times = 1);

    void merge(const MergedCells& cells);
    const std::vector<MergedCells>& merged() const { return merged_; }

    bool kept_all() const { return size_ <= most_kept_; }
    Bytes finish(std::string name) { return spool_.finish(std::move(name)); }

private:
    void require_room(std::size_t length, std::size_t times) const;
    void write(std::string_view text, std::size_t times);

    std::size_t most_bytes_;
    std::size_t most_kept_;
    std::size_t size_ = 0;  ///< without `line_`
    std::size_t row_ = 0;
    std::size_t column_ = 0;  ///< the first that is still free
    std::string line_;
    Spool spool_;
    std::vector<MergedCells> merged_;
};

}  // namespace calstation
