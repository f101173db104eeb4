#pragma once

// Which lots, sockets or stations fail more than chance explains. docs/yield.md gives the method.

#include <optional>
#include <string>
#include <vector>

#include "station/query/results.hpp"

namespace calstation {

/// The units of one lot, of one socket of a station, or with one value of any other field.
struct ComparedYield {
    RunField field = RunField::lot;
    YieldCounts counts;  ///< its keys are those of `fields()`
    /// The first-pass yield of the other units, for the same mix of procedures, parts and versions.
    std::optional<double> yield_of_others;
    /// If it stands out: the chance that any of so many groups is this bad by luck alone.
    std::optional<double> chance;
    /// If it would stand out but for the units that it shares with another group: that group's title.
    std::string explained_by;

    bool stands_out() const { return chance.has_value(); }
    std::vector<RunField> fields() const;
    /// "L7", or "socket 3 of line-2".
    std::string name() const;
    /// "lot L7", or "socket 3 of line-2".
    std::string title() const;
};

/// The groups of several fields, each compared with the rest.
struct YieldComparison {
    std::vector<RunField> fields;  ///< of the cells' keys; they begin with the procedure and the part
    std::vector<YieldCounts> cells;
    std::vector<ComparedYield> groups;      ///< field by field, in the order of their keys
    std::vector<std::size_t> standing_out;  ///< places in `groups`, the plainest first
    std::size_t compared = 0;               ///< the groups that have units like others'
};

/// It asks one question. Units without a value for a field are in none of its groups. Where two groups have
/// just the same units, that of the earlier field stands out.
YieldComparison compare_yields(Results& results, const RunFilter& filter,
                               const std::vector<RunField>& fields);

/// The values of `wanted` among `keys`, which are those of `fields`.
std::vector<std::string> keys_for(const std::vector<RunField>& wanted, const std::vector<RunField>& fields,
                                  const std::vector<std::string>& keys);

}  // namespace calstation
