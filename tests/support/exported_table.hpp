#pragma once

// Reads an export back with readers that are not ours.

#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// The sheets of a workbook, or a CSV file as one sheet. read_table.py gives their form.
inline json exported_sheets(const std::string& path, const Words& delimiter = {}) {
    const auto read =
        Process(Words{"/usr/bin/python3", SOURCE_FOLDER "/tests/support/read_table.py", path} + delimiter, {})
            .wait();
    BOOST_REQUIRE(ended(read, 0));
    return read.json();
}

/// The cells under that heading. Every row must be as long as the headings.
inline json exported_column(const json& sheet, const std::string& heading) {
    const auto& rows = sheet.at("rows");
    const auto found = std::find(rows[0].begin(), rows[0].end(), json(heading));
    BOOST_REQUIRE_MESSAGE(found != rows[0].end(), "no " << heading << " in " << rows[0]);
    auto cells = json::array();
    for (std::size_t row = 1; row < rows.size(); ++row) {
        BOOST_REQUIRE(rows[row].size() == rows[0].size());
        cells.push_back(rows[row][found - rows[0].begin()]);
    }
    return cells;
}

}  // namespace calstation::test
