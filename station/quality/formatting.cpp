#include "station/quality/formatting.hpp"

#include <nlohmann/json.hpp>

#include "station/core/units.hpp"

namespace calstation {

report::Row row_of(const std::vector<std::string>& cells) {
    report::Row row;
    for (const auto& cell : cells) row.fields.push_back({cell});
    return row;
}

Json number_or_null(std::optional<double> value) {
    return value ? Json(*value) : Json();
}

std::string number_or_blank(std::optional<double> value, int digits) {
    return value ? format_number(*value, digits) : "";
}

std::string axis_label(const std::string& name, const std::string& unit) {
    return unit.empty() ? name : name + " (" + unit_symbol(unit) + ")";
}

}  // namespace calstation
