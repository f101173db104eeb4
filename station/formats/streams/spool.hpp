#pragma once

// Keeps what is too large for memory in a temporary file, which has no name and goes with its last reader.

#include "station/formats/streams/bytes.hpp"
#include "station/formats/streams/series.hpp"

namespace calstation {

/// Collects bytes: the first few megabytes in memory, and any more in a temporary file.
class Spool {
public:
    void append(std::string_view bytes);
    std::size_t size() const { return written_ + pending_.size(); }
    /// All that was appended, under a name for messages. Nothing may be appended afterwards.
    Bytes finish(std::string name);

private:
    void write_pending();

    std::string pending_;
    std::shared_ptr<const Descriptor> file_;
    std::size_t written_ = 0;
};

/// Collects rows of numbers, and gives them back as a series for each column.
class RowSpool {
public:
    explicit RowSpool(std::size_t columns);

    void add(std::span<const double> row) {
        for (std::size_t column = 0; column < columns_; ++column)
            block_[column * block_rows_ + rows_in_block_] = row[column];
        ++rows_;
        if (++rows_in_block_ == block_rows_) write_block();
    }
    std::size_t rows() const { return rows_; }
    std::vector<Series> finish();

private:
    void write_block();

    std::size_t columns_;
    std::size_t block_rows_;
    std::vector<double> block_;  ///< column after column
    std::size_t rows_in_block_ = 0;
    std::size_t rows_ = 0;
    Spool spool_;
};

}  // namespace calstation
