#pragma once

// Tables that people type, in which any cell may bring a unit of its own: points, and corrections.

#include <map>

#include "station/formats/table/text_table.hpp"

namespace calstation {

/// Finds such a table's columns by any of their usual names, and reads their cells in a unit.
class QuantityCells {
public:
    /// For each key, the other headings that mean it, in lower case and with _ between their words.
    using Synonyms = std::map<std::string, std::vector<std::string>>;

    /// Refuses two columns that mean the same.
    QuantityCells(const TextTable& table, const TableSource& source, const Synonyms& synonyms);

    bool has(const std::string& key) const { return columns_.contains(key); }
    /// Those that mean none of the keys.
    const std::vector<std::size_t>& other_columns() const { return others_; }

    /// Empty if there is no such column. A cell that is merged with those above it has their text.
    std::string_view text(std::size_t row, const std::string& key) const;
    /// The unit that the cell or else its heading gives; empty if neither does.
    std::string own_unit(std::size_t row, const std::string& key) const;

    /// Whether a temperature is one, or a difference of two.
    enum class Sense { value, difference };
    /// Nothing for an empty cell. A cell with no unit of its own is in `unit`.
    std::optional<double> number(std::size_t row, const std::string& key, const std::string& unit,
                                 Sense sense = Sense::difference) const;
    /// The same for a part of that cell.
    double number_in(std::string_view part, std::size_t row, const std::string& key, const std::string& unit,
                     Sense sense = Sense::difference) const;

    [[noreturn]] void refuse(std::size_t row, const std::string& problem) const;

private:
    /// The row that holds the cell's text.
    std::size_t row_of_text(std::size_t row, std::size_t column) const;

    const TextTable& table_;
    const TableSource& source_;
    std::map<std::string, std::size_t> columns_;
    std::map<std::string, std::string> heading_units_;
    std::vector<std::size_t> others_;
};

/// A figure as it is typed, or copied from a certificate, in its two parts.
struct TypedFigure {
    std::string number;  ///< with a plain minus, and no spaces between its groups of digits
    std::string unit;
};
TypedFigure cut_typed_figure(std::string_view text);

/// "percent_of_range" for "% of Range", and "dc_volts" for "DC Volts".
std::string plain_key(std::string_view words);

/// A multimeter's mode by its usual names, as "dc_volts" for "DCV". Any other text is given back.
std::string usual_mode(std::string_view text);

}  // namespace calstation
