#include "station/scripting/binding/quantity_units.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"
#include "station/metrology/curve.hpp"

namespace calstation::lua {
namespace {

using Origin = Quantity::Origin;

constexpr std::size_t most_remembered_factors = 8;
/// Beside a temperature in °C or °F, fewer kelvins than this are taken for a difference.
constexpr double coldest_usual_temperature = 100;

std::string unit_in_words(const std::string& unit) {
    return unit == "1" ? "a pure number" : "'" + unit + "'";
}

bool is_difference(const Quantity& quantity) {
    return quantity.origin != Origin::stated;
}

/// Whether it is a temperature, and not a difference, in °C or °F.
bool is_on_shifted_scale(const Quantity& quantity) {
    return !is_difference(quantity) && is_shifted_scale(quantity.unit);
}

Quantity converted(Quantity quantity, UnitConversion conversion, const std::string& unit) {
    if (quantity.origin == Origin::less_a_number && conversion.offset != 0 && is_shifted_scale(unit)) {
        fail(Cause::refused,
             "{0} less a plain number may be a temperature or a difference; for a difference, subtract "
             "quantity(number, \"{0}\"), and for a correction, add its negative",
             quantity.unit);
    }
    if (is_difference(quantity)) conversion.offset = 0;
    if (!conversion.changes_nothing()) {
        const auto scaled = quantity.value * conversion.factor + conversion.offset;
        quantity.value = scaled + (conversion(quantity.value.value()) - scaled.value());
    }
    quantity.unit = unit;
    return quantity;
}

/// A product with a plain number has no unit, since that number may be a conversion. Says what is wrong if
/// the numbers do not fit the unit that is now named.
std::string misfit_of(const Quantity::Scaling& scaling, const std::string& unit) {
    const double total = std::reduce(scaling.factors.begin(), scaling.factors.end(), 1.0, std::multiplies());
    const auto has_factor = [&](double wanted) {
        const auto is_it = [wanted](double factor) { return std::abs(std::abs(factor) / wanted - 1) < 0.01; };
        return is_it(total) || std::ranges::any_of(scaling.factors, is_it);
    };
    const auto conversion = find_conversion(scaling.unit, unit);
    const auto target = unit == "1" ? "a pure number" : unit;
    if (!conversion) {
        if (unit != "%" || scaling.factors.empty() || has_factor(100)) return "";
        return "is now taken for % with no factor of 100; divide by a quantity, or multiply by 100";
    }
    if (conversion->factor == 1) {
        if (std::abs(total) != 1e3 && std::abs(total) != 1e-3 && std::abs(total) != 1e6 &&
            std::abs(total) != 1e-6)
            return "";
        return fmt::format(
            "is still taken for {} after a factor of {}; if that is a gain, write it as quantity({}, \"1\")",
            target, total, std::max(std::abs(total), 1 / std::abs(total)));
    }
    if (has_factor(conversion->factor)) return "";
    return fmt::format("is now taken for {} with no factor of {}; convert it first, with :as(\"{}\")", target,
                       format_number(conversion->factor), unit);
}

void check_scaling(lua_State* state, const Quantity::Scaling& scaling, const std::string& unit) {
    if (scaling.unit.empty() || scaling.unit == "1") return;
    if (const auto misfit = misfit_of(scaling, unit); !misfit.empty())
        report_slip(state, fmt::format("a value in {} has lost that unit to a plain number, and {}",
                                       scaling.unit, misfit));
}

void report_mixed_ratio(lua_State* state, const Quantity& ratio) {
    report_slip(
        state, fmt::format(
                   "a ratio in {0} is used with no unit; say which is meant, with :as(\"1\") or :as(\"{0}\")",
                   ratio.unit));
}

/// What is left of an operand's unit in a product that has none.
Quantity::Scaling scaling_of(const Quantity& operand) {
    if (!operand.unit.empty()) return {operand.unit};
    if (!operand.scaling.unit.empty()) return operand.scaling;
    return {"1", {operand.value.value()}};
}

/// `value` is first · second^power.
Quantity product(const Uncertain& value, const Quantity& first, const Quantity& second, int power) {
    if (first.unit.empty() || second.unit.empty()) {
        auto scaling = scaling_of(first);
        const auto other = scaling_of(second);
        for (const double factor : other.factors) scaling.factors.push_back(std::pow(factor, power));
        if (other.unit != "1")
            scaling.unit = scaling.unit == "1" && power == 1
                               ? other.unit
                               : derive_unit(scaling.unit, other.unit, power).value_or("");
        const bool is_of_use = scaling.unit != "1" && scaling.factors.size() <= most_remembered_factors;
        return {.value = value, .scaling = is_of_use ? scaling : Quantity::Scaling()};
    }
    // A length times an angle in radians is a length.
    const auto is_one = [power](const Quantity& each) {
        return each.unit == "1" || (each.unit == "rad" && power == 1);
    };
    const auto in_unit_of = [&](const Quantity& kept) {
        return Quantity{value, kept.unit, is_temperature(kept.unit) ? kept.origin : Origin::derived};
    };
    if (is_one(second)) return in_unit_of(first);
    if (is_one(first) && power == 1) return in_unit_of(second);
    const auto unit = derive_unit(first.unit, second.unit, power);
    return unit ? Quantity{value, *unit, Origin::derived} : Quantity{value};
}

/// Of two operands that are in one unit by now.
Quantity sum_of(const Uncertain& value, const Quantity& first, const Quantity& second) {
    auto result = first.origin == Origin::stated || second.origin != Origin::stated ? first : second;
    result.value = value;
    if (result.scaling.unit.empty()) result.scaling = second.scaling;
    return result;
}

/// With a plain number, which is taken to be in the same unit.
Quantity shifted(lua_State* state, const Uncertain& value, Quantity with_unit, const Quantity& without) {
    if (is_mixed_ratio(with_unit) && without.value.value() != 0) report_mixed_ratio(state, with_unit);
    check_scaling(state, without.scaling, with_unit.unit);
    with_unit.value = value;
    return with_unit;
}

/// A plain number that is taken from a reading, or divides it, and is the set-point of a source, is that
/// source's output. It gets the source's error, which the script has left out.
Quantity with_error_of_source(lua_State* state, Quantity number, const Quantity& reading) {
    if (!number.value.terms().empty() || reading.value.terms().empty()) return number;
    const auto standards = reading.value.standards();
    for (const auto& [role, set_point] : Interpreter::of(state).plain_values().set_points) {
        const auto conversion =
            find_conversion(set_point.unit, number.unit.empty() ? reading.unit : number.unit);
        if (!conversion || std::ranges::count(standards, role) > 0 ||
            (*conversion)(set_point.asked_for) != number.value.value())
            continue;
        number.value = number.value + (set_point.value - set_point.asked_for) * conversion->factor;
        break;
    }
    return number;
}

/// Whether kelvins that are taken from a temperature in °C or °F are a correction, and no temperature.
bool is_correction(const Quantity& temperature, const Quantity& taken) {
    const auto kelvins = [](const Quantity& each) {
        return find_conversion(each.unit, "K").value()(each.value.value());
    };
    if (!is_temperature(taken.unit) || is_shifted_scale(taken.unit) ||
        kelvins(taken) >= coldest_usual_temperature)
        return false;
    if (kelvins(temperature) < 2 * coldest_usual_temperature)
        fail(Cause::refused,
             "so near to 0 K, a value in {} may be a temperature or a difference; give both in one unit",
             taken.unit);
    return true;
}

}  // namespace

bool is_mixed_ratio(const Quantity& quantity) {
    return quantity.origin == Origin::derived && quantity.unit.find('/') != std::string::npos &&
           is_ratio(quantity.unit);
}

Quantity in_unit(lua_State* state, const Quantity& quantity, const std::string& unit) {
    if (unit.empty() || quantity.unit == unit || quantity.origin == Origin::overload) return quantity;
    if (quantity.unit.empty()) {
        check_scaling(state, quantity.scaling, unit);
        return {quantity.value, unit};
    }
    if (const auto conversion = find_conversion(quantity.unit, unit))
        return converted(quantity, *conversion, unit);

    // Such as volts over the volts across a shunt of 1 Ω, which are ohms.
    if (quantity.origin == Origin::derived && (quantity.unit == "1" || is_label(unit))) {
        report_slip(state, fmt::format("a product or quotient that comes out as {} is taken for '{}'; if "
                                       "that is meant, name it with :as()",
                                       unit_in_words(quantity.unit), unit));
        return {quantity.value, unit};
    }
    fail(Cause::refused, "the units do not match: {} and {}", unit_in_words(quantity.unit),
         unit_in_words(unit));
}

Quantity as_unit(lua_State* state, const Quantity& quantity, const std::string& unit) {
    if (quantity.origin == Origin::overload) return quantity;
    const auto conversion = find_conversion(quantity.unit, unit);
    if (quantity.unit.empty()) check_scaling(state, quantity.scaling, unit);
    if (!conversion || quantity.unit.empty()) return {quantity.value, unit};
    auto result = converted(quantity, *conversion, unit);
    result.gauge_unit.clear();
    if (result.origin == Origin::derived && !is_temperature(unit)) result.origin = Origin::stated;
    if (result.origin == Origin::less_a_number && !is_shifted_scale(unit)) result.origin = Origin::difference;
    return result;
}

void bring_to_one_unit(lua_State* state, Quantity& first, Quantity& second) {
    if (first.unit == second.unit) return;
    const bool both_have_units = !first.unit.empty() && !second.unit.empty();
    if (both_have_units && is_temperature(first.unit) && (is_difference(first) || is_difference(second))) {
        for (auto* each : {&first, &second}) {
            if (each->origin == Origin::stated) each->origin = Origin::difference;
        }
    }
    // A unit that the script has named goes before one that was worked out.
    if (first.unit.empty() ||
        (both_have_units && first.origin == Origin::derived && second.origin != Origin::derived)) {
        first = in_unit(state, first, second.unit);
    } else {
        second = in_unit(state, second, first.unit);
    }
}

const Uncertain& as_pure_number(lua_State* state, const Quantity& quantity) {
    if (is_mixed_ratio(quantity)) report_mixed_ratio(state, quantity);
    if (quantity.scaling.unit.find('/') != std::string::npos && is_ratio(quantity.scaling.unit))
        check_scaling(state, quantity.scaling, "1");
    return quantity.value;
}

Quantity add(lua_State* state, const Quantity& left, const Quantity& right) {
    auto first = left;
    auto second = right;
    if (first.unit.empty() != second.unit.empty()) {
        if (first.unit.empty()) std::swap(first, second);
        auto result = shifted(state, first.value + second.value, first, second);
        if (first.unit == "degC" && !is_difference(first) && second.value.value() == ice_point)
            result.unit = "K";
        return result;
    }
    if (first.unit != second.unit && (is_on_shifted_scale(first) || is_on_shifted_scale(second))) {
        if (!is_on_shifted_scale(first)) std::swap(first, second);
        const bool is_hot =
            second.unit == "K" && !is_difference(second) && second.value.value() >= coldest_usual_temperature;
        if (is_on_shifted_scale(second) || (is_hot && second.value.value() != ice_point)) {
            fail(
                Cause::refused,
                "temperatures in {} and {} cannot be added; convert one with :as(), or take their stats.mean",
                first.unit, second.unit);
        }
        second.origin = Origin::difference;
        return {first.value + in_unit(state, second, first.unit).value, is_hot ? "K" : first.unit};
    }
    bring_to_one_unit(state, first, second);
    first.origin = left.origin;
    second.origin = right.origin;
    auto result = sum_of(first.value + second.value, first, second);
    // A difference of temperatures, plus a few kelvins, is still one.
    const auto is_few_kelvins = [](const Quantity& each) {
        return each.unit == "K" && std::abs(each.value.value()) < coldest_usual_temperature;
    };
    if ((left.origin == Origin::difference || right.origin == Origin::difference) && is_few_kelvins(result))
        result.origin = Origin::difference;
    return result;
}

Quantity subtract(lua_State* state, const Quantity& left, const Quantity& right) {
    auto first = with_error_of_source(state, left, right);
    auto second = with_error_of_source(state, right, left);
    if (first.unit.empty() != second.unit.empty()) {
        const auto value = first.value - second.value;
        if (first.unit.empty()) std::swap(first, second);
        auto result = shifted(state, value, first, second);
        if (is_on_shifted_scale(first)) result.origin = Origin::less_a_number;
        if (first.unit == "K" && !is_difference(first) && second.value.value() == ice_point)
            result.unit = "degC";
        return result;
    }
    if (first.unit.empty() || !is_temperature(first.unit)) {
        bring_to_one_unit(state, first, second);
        return sum_of(first.value - second.value, first, second);
    }
    if (second.origin == Origin::difference || second.origin == Origin::derived ||
        (is_on_shifted_scale(first) && is_correction(first, second))) {
        second.origin = Origin::difference;
        return {first.value - in_unit(state, second, first.unit).value, first.unit, first.origin};
    }
    if (first.origin == Origin::difference) second.origin = Origin::difference;
    // A difference in °F stays in those degrees, so that its number is the one that the script expects.
    return {first.value - in_unit(state, second, first.unit).value, first.unit == "degC" ? "K" : first.unit,
            Origin::difference};
}

Quantity remainder(lua_State* state, const Quantity& left, const Quantity& right) {
    auto first = left;
    auto second = right;
    bring_to_one_unit(state, first, second);
    const double times = std::floor(first.value.value() / second.value.value());
    return sum_of(first.value - second.value * times, first, second);
}

Quantity multiply(lua_State* /*state*/, const Quantity& left, const Quantity& right) {
    return product(left.value * right.value, left, right, 1);
}

Quantity divide(lua_State* state, const Quantity& left, const Quantity& right) {
    return product(left.value / with_error_of_source(state, right, left).value, left, right, -1);
}

Quantity raise_to(lua_State* state, const Quantity& base, const Quantity& exponent) {
    const auto value = pow(base.value, as_pure_number(state, exponent));
    const double power = exponent.value.value();
    if (base.unit.empty() || !exponent.value.terms().empty() || std::abs(power) > 9) return {value};
    std::optional<std::string> unit;
    if (power == std::floor(power)) unit = derive_unit("1", base.unit, static_cast<int>(power));
    if (power == 0.5 && base.unit.ends_with("^2") && base.unit.find_first_of("*/(") == std::string::npos)
        unit = base.unit.substr(0, base.unit.size() - 2);
    if (power == 0.5 && base.unit == "1") unit = "1";
    return unit ? Quantity{value, *unit, Origin::derived} : Quantity{value};
}

}  // namespace calstation::lua
