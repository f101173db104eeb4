#pragma once

#include <fstream>
#include <vector>

#include "station/quality/export/cells.hpp"

namespace calstation::exporting {

/// Holds rows on the disk until they are read back, in a file that has no name and so cannot be left behind.
class CellSpool {
public:
    CellSpool();

    void add(const std::vector<Cell>& cells);
    /// Ends the adding.
    void rewind();
    /// The next row. There must be one.
    std::vector<Cell> take();

private:
    template <typename Plain>
    void put(const Plain& plain);
    void put(const std::string& text);
    void put(const Moment& moment) { put(moment.text); }
    template <typename Plain>
    Plain get();
    std::string get_text();
    Cell get_cell();

    std::fstream file_;
};

/// Throws the error for a temporary file that could not be written.
[[noreturn]] void refuse_for_temporary_room();

}  // namespace calstation::exporting
