#pragma once

// Which rows of a text are the data, among titles, settings and other numbers.

#include <optional>
#include <vector>

#include "station/formats/table/head.hpp"

namespace calstation {

/// Neighbouring rows of the head that hold the same kinds of cell.
struct DataBlock {
    std::size_t first = 0;
    std::size_t rows = 0;
    std::vector<CellKind> kinds;  ///< of each column
    std::size_t narrowest = 0;    ///< the width of its shortest row
    double weight = 0;            ///< grows with its numbers, and shrinks with its words
};

/// In the order of the file. Comments and summaries belong to none.
std::vector<DataBlock> blocks_in(const Head& head);

/// The last of the blocks that weigh the most, roughly; or an earlier one of its shape, from which only a
/// repeated heading or a slip parts it. Nothing if the head has no number.
std::optional<DataBlock> main_block(const Head& head, const std::vector<DataBlock>& blocks);

/// Whether a row of these kinds could be one of the block's.
bool fits_block(const std::vector<CellKind>& kinds, const DataBlock& block);

/// Whether the row has no number, and a word above most of the block's columns of numbers.
bool is_row_of_names(const Head& head, std::size_t row, const DataBlock& block);

}  // namespace calstation
