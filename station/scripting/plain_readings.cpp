#include "station/scripting/plain_readings.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation::lua {
namespace {

/// Such as 0.5 or 12, which two numbers may well both be by chance.
bool is_round(double value) {
    return parse_number(format_number(value, 4)) == value;
}

/// A sum with a plain reading is in that reading's unit, but nothing says which reading it was. A quantity's
/// value may have had no unit, so with that it is only likely.
void check_sum(lua_State* state, ValueForm form, const std::string& unit) {
    std::string other;
    for (const auto& each : Interpreter::of(state).plain_values().units()) {
        const auto conversion = find_conversion(each, unit);
        if (conversion && conversion->factor == 1) return;
        if (conversion) other = each;
    }
    if (other.empty()) return;
    const auto problem = fmt::format(
        "it is computed from plain numbers in {}, but its limits are in {}; "
        "compute with what reading() gives, which converts",
        other, unit);
    if (form == ValueForm::sum_with_read) fail(Cause::refused, "{}", problem);
    report_slip(state, problem);
}

}  // namespace

void convert_plain_reading(const Arg& value, ValueForm form, Measurement& measurement) {
    const auto& given = Interpreter::of(value.state()).plain_values();
    const auto unit = canonical_unit(measurement.unit);
    auto* single = std::get_if<double>(&measurement.value);
    value.push();
    const bool is_counted = lua_isinteger(value.state(), -1) != 0;
    if (unit.empty() || form == ValueForm::computed || form == ValueForm::computed_from_read || is_counted ||
        (single == nullptr && !measurement.series))
        return;
    if (form == ValueForm::sum_with_read || form == ValueForm::sum_with_value)
        return check_sum(value.state(), form, unit);

    const auto values = single != nullptr ? std::span(single, 1) : std::span(*measurement.series);
    const auto read_in = single != nullptr ? given.unit_of(*single) : given.unit_of(values);
    if (read_in.empty() || read_in == unit) return;
    const bool is_sure = form == ValueForm::read;
    if (!is_sure &&
        (given.could_be_in(values[0], unit) || std::ranges::count(values, 0.0) == std::ssize(values)))
        return;

    auto conversion = find_conversion(read_in, unit);
    if (!conversion) {
        const auto problem = fmt::format(
            "it was read in {}, but its limits are in {}; if that is meant, write reading():as(\"{}\")",
            read_in, unit, unit);
        if (is_sure) fail(Cause::refused, "{}", problem);
        if (!is_round(values[0])) report_slip(value.state(), problem);
        return;
    }
    // A plain number does not say whether it is a temperature or a difference.
    if (!is_sure && conversion->offset != 0) {
        const bool is_few_kelvins = !is_shifted_scale(read_in) && std::abs(values[0]) < 100;
        if (conversion->factor != 1 || !is_few_kelvins)
            fail(Cause::refused, "it was read in {}, but its limits are in {}; use reading(), which converts",
                 read_in, unit);
        return;
    }
    if (conversion->changes_nothing()) return;
    for (double& each : values) each = (*conversion)(each);
    measurement.add_note("converted from " + unit_symbol(read_in));
}

double plain_reading_in(lua_State* state, double value, const std::string& unit) {
    const auto& given = Interpreter::of(state).plain_values();
    const auto conversion = find_conversion(given.unit_of(value), unit);
    const bool is_unchanged = value == given.latest() || !is_round(value);
    if (!conversion || conversion->offset != 0 || !is_unchanged || given.could_be_in(value, unit))
        return value;
    return (*conversion)(value);
}

}  // namespace calstation::lua
