#pragma once

#include <cstddef>

namespace calstation {

/// Cells that a sheet shows as one. Only the first holds the value. Rows and columns count from 0.
struct MergedCells {
    std::size_t first_row = 0;
    std::size_t first_column = 0;
    std::size_t last_row = 0;
    std::size_t last_column = 0;

    /// Whether this cell is one of the others, which read as empty.
    bool covers(std::size_t row, std::size_t column) const {
        return row >= first_row && row <= last_row && column >= first_column && column <= last_column &&
               (row != first_row || column != first_column);
    }
};

}  // namespace calstation
