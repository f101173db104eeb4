#include "station/formats/table/head.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {

Head::Head(const Bytes& bytes, const TableOptions& options) : name_(bytes.name()) {
    constexpr std::size_t most_lines = 1000;
    constexpr std::size_t most_bytes = std::size_t{1} << 20;
    const auto first_line = std::max<std::size_t>(1, options.header_row.value_or(1));
    TextLines reader(bytes, options.encoding);
    std::size_t filled = 0;
    for (std::string_view line; is_whole_ && reader.next(line);) {
        if (reader.number() < first_line) continue;
        text_.append(line) += '\n';
        filled += trim(line).empty() ? 0 : 1;
        is_whole_ = filled < most_lines && (text_.size() < most_bytes || (filled > 0 && filled < 4));
        if (text_.size() > 16 * most_bytes) is_whole_ = false;
    }
    if (reader.number() < first_line && first_line > 1)
        fail(Cause::input, "{} has {}, so its headings cannot be on line {}", name_,
             counted(reader.number(), "line"), first_line);

    std::vector<std::string_view> lines;
    for (std::string_view rest = text_; !rest.empty(); rest.remove_prefix(lines.back().size() + 1))
        lines.push_back(rest.substr(0, rest.find('\n')));
    dialect_ = find_dialect(lines, options.decimal);
    cut_rows(lines, first_line);
}

void Head::cut_rows(const std::vector<std::string_view>& lines, std::size_t first_line) {
    constexpr std::size_t most_joined_lines = 200;
    for (std::size_t index = 0; index < lines.size(); ++index) {
        if (lines[index].empty() || (index == 0 && lower(lines[index].substr(0, 4)) == "sep=")) continue;
        Row row{first_line + index, lines[index]};
        auto& room = rooms_.emplace_back();
        bool is_closed = cut_row(row, dialect_.separator, room);
        for (auto last = index + 1; !is_closed && last < std::min(lines.size(), index + most_joined_lines);
             ++last) {
            if (lines[last].find('"') == std::string_view::npos) continue;
            row.text = std::string_view(lines[index].begin(), lines[last].end());
            is_closed = cut_row(row, dialect_.separator, room);
            if (is_closed) index = last;
        }
        // A lone quote in a title does no harm. Among the data it is reported when they are read.
        if (!is_closed) {
            row.text = lines[index];
            cut_row(row, dialect_.separator, room);
        }
        if (row.width() == 0) continue;
        if (row.cells.size() > most_columns)
            fail(Cause::input, "{}:{}: a table may have {} columns at most", name_, row.line, most_columns);
        auto& kinds = kinds_.emplace_back(row.width());
        for (std::size_t column = 0; column < kinds.size(); ++column)
            kinds[column] = kind_of_cell(row.cells[column]);
        rows_.push_back(std::move(row));
    }
}

std::optional<std::size_t> Head::find_key(std::string_view key, std::size_t from) const {
    for (auto row = from; row < rows_.size(); ++row) {
        const auto cell = rows_[row].cell(0);
        if (cell.size() == key.size() && lower(cell) == lower(key)) return row;
    }
    return {};
}

}  // namespace calstation
