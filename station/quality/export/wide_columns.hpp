#pragma once

// The columns of a wide export: which measurement goes into which, and what each is called.

#include <compare>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "station/query/answers.hpp"

namespace calstation::exporting {

/// What the values in one column have in common.
struct WideKey {
    std::string procedure;
    std::string step;
    std::string name;
    std::size_t repeat = 1;  ///< 2 for the second of that name and unit in its step
    std::string unit;

    auto operator<=>(const WideKey&) const = default;
};

/// One limit of a column, over all its rows.
struct WideLimit {
    Value first;
    bool varies = false;

    bool is_ever_set() const { return varies || !std::holds_alternative<std::monostate>(first); }
};

/// A measurement's column, and what must stand beside it.
struct WideColumn {
    WideKey key;
    WideLimit min, max, equals;
    bool has_uncertainty = false;
    std::string label;  ///< its name, with as much more as tells it from the others

    /// If so, they get columns of their own. If not, they are in the heading.
    bool has_varying_limits() const { return min.varies || max.varies || equals.varies; }
};

/// Gathers the columns from run after run.
class WideColumns {
public:
    /// For each measurement, the number of its column.
    std::vector<std::size_t> place(const RunRow& run, const std::vector<ResultRow>& measurements);
    /// Labels the columns, once all runs have been placed. No label is one of the `taken` headings.
    void label(const std::vector<std::string>& taken);

    const WideColumn& at(std::size_t number) const { return columns_.at(number); }
    std::size_t size() const { return columns_.size(); }
    /// The columns' numbers, in the order in which their procedures measure them.
    const std::list<std::size_t>& order() const { return order_; }

private:
    std::vector<WideColumn> columns_;
    std::list<std::size_t> order_;
    std::map<WideKey, std::list<std::size_t>::iterator> places_;
};

/// Such as "vout (V) [4.9 to 5.1]".
std::string value_heading(const WideColumn& column);
/// Such as "vout min (V)".
std::string side_heading(const WideColumn& column, std::string_view side);

}  // namespace calstation::exporting
