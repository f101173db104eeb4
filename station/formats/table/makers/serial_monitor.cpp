// What a sketch prints to a serial monitor: "raw: 500, volts: 2.5", perhaps after a stamp such as
// "14:02:10.250 ->" or "[14:02:10]", with messages in between.

#include <algorithm>
#include <map>

#include "station/core/text.hpp"
#include "station/formats/table/makers/makers.hpp"
#include "station/formats/table/stamps.hpp"

namespace calstation {
namespace {

/// One value of a line. Its name is empty if the line has values alone.
struct PrintedValue {
    std::string_view name;
    std::string_view number;
    std::string_view unit;
};

/// A line of the monitor, in its parts. A message has no values.
struct PrintedLine {
    std::string_view stamp;
    std::vector<PrintedValue> values;
};

constexpr std::string_view value_separators = " \t,;|\"";

std::string_view after_separators(std::string_view text) {
    return text.substr(std::min(text.find_first_not_of(value_separators), text.size()));
}

std::string_view take_stamp(std::string_view& text) {
    const bool is_bracketed = text.starts_with('[');
    const auto end = text.find(is_bracketed ? "]" : ">");
    if (end == std::string_view::npos || end == 0) return {};
    const auto stamp =
        trim(is_bracketed ? text.substr(1, end - 1) : text.substr(0, end - (text[end - 1] == '-' ? 1 : 0)));
    if (!parse_stamp(stamp)) return {};
    text = after_separators(text.substr(end + 1));
    return stamp;
}

/// A comma between digits belongs to the number only where names part the values.
std::string_view take_number(std::string_view& text, bool is_named) {
    auto number = cut_number_and_unit(text).number;
    if (!is_named) number = number.substr(0, number.find(','));
    while (number.ends_with(',')) number.remove_suffix(1);
    if (!std::ranges::any_of(number, is_digit)) number = text.substr(0, text.find_first_of(value_separators));
    text.remove_prefix(number.size());
    return number;
}

/// A word after the number is its unit, unless it begins the next name.
std::string_view take_unit(std::string_view& text) {
    const auto rest = text.substr(std::min(text.find_first_not_of(' '), text.size()));
    const auto word = rest.substr(0, rest.find_first_of(value_separators));
    const auto after = trim(rest.substr(word.size()));
    if (word.find_first_of(":=") != std::string_view::npos || after.starts_with(':') ||
        after.starts_with('='))
        return {};
    const bool ends_value = rest.size() == text.size() || after.empty() || rest[word.size()] != ' ' ||
                            value_separators.find(after[0]) != std::string_view::npos;
    if (word.empty() || !(ends_value || is_known_unit(word))) return {};
    text = rest.substr(word.size());
    return word;
}

PrintedLine parse_printed_line(std::string_view text) {
    constexpr std::size_t longest_name = 40;
    text = after_separators(text);
    PrintedLine line{take_stamp(text)};
    const bool is_named = text.find_first_of(":=") != std::string_view::npos;
    for (; !text.empty(); text = after_separators(text)) {
        PrintedValue value;
        const bool is_number_next = is_digit(text[0]) || text[0] == '-';
        if (is_named && is_number_next && !line.values.empty()) {
            value.name = line.values.back().name;  // as in "Temperature: 20 °C 68 °F"
        } else if (is_named) {
            const auto mark = text.find_first_of(":=");
            if (mark == std::string_view::npos && !line.values.empty()) break;  // a remark
            if (mark == 0 || mark > longest_name || is_number_next) return {};
            value.name = trim(text.substr(0, mark));
            text = after_separators(text.substr(mark + 1));
        }
        value.number = take_number(text, is_named);
        const bool begins_as_number = !value.number.empty() && is_digit(value.number.back());
        if (!begins_as_number && (value.number.empty() || kind_of_cell(value.number) == CellKind::word))
            return {};
        if (is_named) value.unit = take_unit(text);
        line.values.push_back(value);
    }
    return line;
}

/// The names of a line's values, as one text.
std::string names_in(const PrintedLine& line) {
    std::string names = line.stamp.empty() ? "" : "@";
    for (const auto& value : line.values) names.append(lower(value.name)) += '\n';
    return names;
}

/// Puts the values of one line, or of several that come in turn, into the cells of one row.
class PrintedRows {
public:
    /// `units` are those of the columns.
    PrintedRows(std::vector<std::string> names_by_line, std::vector<std::string> units)
        : names_by_line_(std::move(names_by_line)), units_(std::move(units)) {}

    bool operator()(Row& row) {
        const auto text = with_plain_spaces(row.text);
        const auto line = parse_printed_line(text);
        const auto names = names_in(line);
        if (names == names_by_line_[0]) next_ = 0;
        if (names != names_by_line_[next_]) return false;
        if (next_ == 0) cells_.assign(line.stamp.empty() ? 0 : 1, std::string(line.stamp));
        for (const auto& value : line.values) {
            // Another unit than the first stays in the cell, to be converted or refused.
            const bool has_other_unit = value.unit != units_[cells_.size()] && is_digit(value.number.back());
            cells_.push_back(std::string(value.number) +
                             (has_other_unit ? " " + std::string(value.unit) : ""));
        }
        next_ = (next_ + 1) % names_by_line_.size();
        row.cells.clear();
        if (next_ == 0) row.cells.assign(cells_.begin(), cells_.end());
        return true;
    }

private:
    std::vector<std::string> names_by_line_;
    std::vector<std::string> units_;
    std::size_t next_ = 0;
    std::vector<std::string> cells_;
};

}  // namespace

std::optional<Layout> serial_monitor_layout(const Head& head) {
    // The commonest forms of line, by the first row that has each.
    std::map<std::string, std::vector<std::size_t>> rows_by_names;
    std::size_t plain_rows = 0;
    for (std::size_t row = 0; row < head.rows().size(); ++row) {
        const auto text = head.rows()[row].text;
        const auto line =
            text.find_first_of(":=") == std::string_view::npos ? PrintedLine() : parse_printed_line(text);
        if (!line.values.empty() && !head.rows()[row].is_comment) {
            rows_by_names[names_in(line)].push_back(row);
        } else if (is_quantity(head.kinds(row)[0])) {
            ++plain_rows;
        }
    }
    std::size_t most = 0;
    for (const auto& [names, rows] : rows_by_names) most = std::max(most, rows.size());
    if (most < 3 || most <= plain_rows) return {};
    // A sketch may print each value on a line of its own, in turn.
    std::map<std::size_t, std::string> forms;
    for (const auto& [names, rows] : rows_by_names) {
        if (rows.size() + 1 >= most || 10 * rows.size() >= 9 * most) forms[rows[0]] = names;
    }

    const auto first = forms.begin()->first;
    Layout layout{.first_line = line_of(head, first)};
    const auto stamp = parse_printed_line(head.rows()[first].text).stamp;
    if (!stamp.empty()) layout.columns.push_back({"stamp"});
    std::vector<std::string> order;
    std::vector<std::string> units(layout.columns.size());
    for (const auto& [row, names] : forms) {
        order.push_back(names);
        for (const auto& value : parse_printed_line(head.rows()[row].text).values) {
            auto& heading = layout.columns.emplace_back(parse_heading(value.name));
            layout.has_names = !value.name.empty();
            if (heading.name.empty())
                heading.name = std::to_string(layout.columns.size() - (stamp.empty() ? 0 : 1));
            if (!value.unit.empty()) heading.unit = value.unit;
            units.emplace_back(value.unit);
        }
    }
    layout.arrange = PrintedRows(std::move(order), std::move(units));
    return layout;
}

}  // namespace calstation
