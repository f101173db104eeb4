#pragma once

// The rows above the data that hold the names and units of its columns.

#include <optional>

#include "station/formats/table/data_block.hpp"
#include "station/formats/table/headings.hpp"

namespace calstation {

/// Rows of the head, by their index.
struct Header {
    std::optional<std::size_t> names;
    std::optional<std::size_t> units;
    std::size_t first_data = 0;  ///< above the block if a row with a slip or a gap begins the data
};

Header find_header(const Head& head, const DataBlock& block);

/// Whether the row gives units to as many columns. One known unit is enough to show that, since the others
/// may be peculiar to a trade.
bool is_row_of_units(const Head& head, std::size_t index, std::size_t columns);

std::vector<Heading> headings_in(const Row& row);

/// The columns by the rows of names and units. Empty if spaces part the names and they cannot be matched to
/// the columns of the block.
std::vector<Heading> headings_above(const Head& head, const Header& header, const DataBlock& block);

}  // namespace calstation
