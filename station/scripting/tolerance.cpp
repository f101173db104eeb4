#include "station/scripting/tolerance.hpp"

#include <cmath>

#include "instruments/kinds/accuracy.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/scripting/binding/quantity_units.hpp"
#include "station/scripting/written.hpp"

namespace calstation::lua {
namespace {

double read_difference(const Arg& given, const std::string& unit) {
    const auto* quantity = given.maybe_object<Quantity>();
    if (quantity == nullptr) return given.number();
    if (is_overloaded(*quantity)) fail(Cause::refused, "a limit was computed from an overload");
    auto difference = *quantity;
    if (is_temperature(difference.unit)) difference.origin = Quantity::Origin::difference;
    return in_unit(given.state(), difference, unit).value.value();
}

/// Without the last bits of rounding, so that an error which is exactly on its limit is inside.
double tidy_limit(double limit) {
    return parse_number(format_number(limit, 13)).value_or(limit);
}

Limits either_way(double half_width) {
    return {.min = -tidy_limit(half_width), .max = tidy_limit(half_width)};
}

Limits read_unequal_tolerance(const Arg& table, const std::string& error_unit) {
    table.allow({"min", "max"});
    if (!vanished_keys(table).empty())
        fail(Cause::refused, "a limit of its tolerance came out nil; leave it out if that is meant");
    Limits limits;
    if (const auto min = table["min"]) limits.min = read_difference(min, error_unit);
    if (const auto max = table["max"]) limits.max = read_difference(max, error_unit);
    return limits;
}

/// In the point's unit. A plain offset is in that of the error, of which `errors_in_one` make one.
Accuracy read_tolerance_entry(const Arg& table, const std::string& unit, const std::string& error_unit,
                              double errors_in_one) {
    if (!table.is(LUA_TTABLE)) table.wrong_type("a table such as { percent = 0.1 }");
    table.allow(
        {"percent", "percent_of_range", "offset", "counts", "range", "resolution", "mode", "frequency"});
    const auto share = [&](const char* key) { return table[key] ? read_width(table[key], "%") : 0; };
    Accuracy entry{.limit = {share("percent"), share("percent_of_range")}, .mode = table["mode"].text_or("")};
    if (const auto offset = table["offset"])
        entry.limit.offset = read_width(offset, error_unit) / errors_in_one;
    if (const auto counts = table["counts"]) entry.limit.counts = counts.number_within(0, 1e12);
    if (const auto range = table["range"]) entry.range = read_width(range, unit);
    if (const auto resolution = table["resolution"]) entry.resolution = read_width(resolution, unit);
    if (const auto band = table["frequency"]) {
        const auto ends = band.is(LUA_TTABLE) ? band.list() : std::vector<Arg>();
        if (ends.size() != 2) band.wrong_type("{ lowest, highest }");
        entry.frequencies = {read_width(ends[0], "Hz"), read_width(ends[1], "Hz")};
    }
    if (!table["percent"] && !table["percent_of_range"] && !table["offset"] && !table["counts"])
        fail(Cause::refused, "its tolerance needs a percent, percent_of_range, offset or counts");
    return entry;
}

bool is_list_of_tolerances(const Arg& table) {
    table.push();
    return lua_rawlen(table.state(), -1) > 0;
}

Accuracy choose_tolerance(const Arg& tolerance, const TestPoint& point, const std::string& error_unit,
                          double errors_in_one) {
    const bool is_list = is_list_of_tolerances(tolerance);
    std::vector<Accuracy> entries;
    for (const auto& each : is_list ? tolerance.list() : std::vector{tolerance}) {
        // The figures of another mode are in another unit.
        const auto mode = each.is(LUA_TTABLE) ? each["mode"].text_or("") : "";
        if (mode.empty() || mode == point.mode || (!is_list && point.mode.empty()))
            entries.push_back(read_tolerance_entry(each, point.unit, error_unit, errors_in_one));
    }
    // A meter reads past the name of its range, so one entry alone holds whatever the value.
    if (!is_list && entries.size() == 1 && !entries[0].frequencies) return entries[0];
    const double reach = point.range.value_or(std::abs(point.nominal.value_or(point.reference)));
    if (const auto* found = find_accuracy(entries, point.mode, reach, point.frequency)) return *found;
    fail(Cause::refused, "no entry of its tolerance holds for {}{}{}",
         with_unit(format_number(reach), point.unit), point.mode.empty() ? "" : " in " + point.mode,
         point.frequency ? fmt::format(" at {} Hz", format_number(*point.frequency)) : "");
}

}  // namespace

double read_width(const Arg& given, const std::string& unit) {
    const double width = read_difference(given, unit);
    if (!(width >= 0) || !std::isfinite(width)) given.wrong_type("a size that is not negative");
    return width;
}

Limits read_tolerance(const Arg& tolerance, TestPoint& point, const std::string& error_unit) {
    if (!tolerance.is(LUA_TTABLE)) return either_way(read_width(tolerance, error_unit));
    if (tolerance["min"] || tolerance["max"]) return read_unequal_tolerance(tolerance, error_unit);

    const double errors_in_one = find_conversion(point.unit, error_unit).value_or(UnitConversion()).factor;
    auto entry = choose_tolerance(tolerance, point, error_unit, errors_in_one);
    if (!entry.range) entry.range = point.range;
    if (!entry.resolution) entry.resolution = point.resolution;
    if (entry.limit.percent_of_range > 0 && !entry.range)
        fail(Cause::refused, "percent_of_range needs a range");
    if (entry.limit.counts > 0 && !entry.resolution) fail(Cause::refused, "counts need a resolution");
    if (!point.range) point.range = entry.range;
    if (!point.resolution) point.resolution = entry.resolution;
    const double half_width =
        entry.limit.percent / 100 * std::abs(point.reference) + constant_part(entry, entry.limit);
    return either_way(errors_in_one * half_width);
}

}  // namespace calstation::lua
