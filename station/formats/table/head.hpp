#pragma once

#include <deque>
#include <optional>

#include "station/formats/table/cells.hpp"
#include "station/formats/table/dialect.hpp"
#include "station/formats/table/rows.hpp"

namespace calstation {

/// The first thousand lines of a table, cut into rows. Its layout is decided on these.
class Head {
public:
    /// It begins at `options.header_row`, if that is given.
    Head(const Bytes& bytes, const TableOptions& options);
    Head(const Head&) = delete;
    Head& operator=(const Head&) = delete;

    const std::string& name() const { return name_; }
    const Dialect& dialect() const { return dialect_; }
    /// Those that are not empty.
    const std::vector<Row>& rows() const { return rows_; }
    /// Of each cell of a row, up to its last that is not empty.
    const std::vector<CellKind>& kinds(std::size_t row) const { return kinds_[row]; }
    /// Whether the file has no more.
    bool is_whole() const { return is_whole_; }

    /// The first row from `from` on whose first cell is `key`, in any letter case.
    std::optional<std::size_t> find_key(std::string_view key, std::size_t from = 0) const;

private:
    void cut_rows(const std::vector<std::string_view>& lines, std::size_t first_line);

    std::string name_;
    std::string text_;
    std::deque<std::string> rooms_;
    Dialect dialect_;
    std::vector<Row> rows_;
    std::vector<std::vector<CellKind>> kinds_;
    bool is_whole_ = true;
};

}  // namespace calstation
