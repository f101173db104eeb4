#include "station/formats/limit_table.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/text_table.hpp"

namespace calstation {
namespace {

void check_columns(const TextTable& table) {
    const std::vector<std::string> known = {"name", "min", "max", "unit", "comment"};
    for (std::size_t column = 0; column < table.columns().size(); ++column) {
        const auto& name = table.columns()[column].name;
        // A misspelt "max" would otherwise drop a whole column of limits.
        if (std::find(known.begin(), known.end(), lower(name)) == known.end() &&
            (!name.empty() || table.is_numeric(column))) {
            fail(Cause::input, "{}: a limit table has no column '{}'; {}", table.name(), name,
                 suggest(name, known));
        }
    }
}

}  // namespace

std::map<std::string, LimitRow> parse_limit_table(std::string_view text, const std::string& name) {
    const TextTable table(text, name, {.heading = "name"});
    check_columns(table);
    const auto name_column = table.require("name");
    const auto unit_column = table.find("unit");

    std::map<std::string, LimitRow> rows;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        LimitRow entry{.unit = std::string(unit_column ? table.text(row, *unit_column) : "")};
        const auto limit = [&](const char* heading) -> std::optional<double> {
            const auto column = table.find(heading);
            if (!column) return {};
            const auto& unit = table.columns()[*column].unit;
            if (entry.unit.empty()) entry.unit = unit;
            if (!unit.empty() && canonical_unit(unit) != canonical_unit(entry.unit)) {
                fail(Cause::input, "{}: the row is in {} but the column '{}' is in {}", table.where(row),
                     entry.unit, heading, unit);
            }
            return table.number(row, *column);
        };
        entry.limits = {limit("min"), limit("max")};
        const std::string key(table.text(row, name_column));
        if (key.empty()) fail(Cause::input, "{}: the row has no name", table.where(row));
        if (!entry.limits.any())
            fail(Cause::input, "{}: '{}' has neither min nor max", table.where(row), key);
        if (entry.limits.min && entry.limits.max && *entry.limits.min > *entry.limits.max) {
            fail(Cause::input, "{}: min of '{}' is above its max", table.where(row), key);
        }
        if (!rows.emplace(key, entry).second)
            fail(Cause::input, "{}: '{}' is listed twice", table.where(row), key);
    }
    return rows;
}

}  // namespace calstation
