// The type `quantity`: its arithmetic and its fields.

#include "station/scripting/binding/quantity.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/metrology/budget.hpp"
#include "station/scripting/binding/overload.hpp"
#include "station/scripting/binding/quantity_units.hpp"
#include "station/scripting/binding/sections.hpp"

namespace calstation::lua {

namespace {

const std::vector<Field> quantity_fields = {
    {"value: number", "The value alone."},
    {"unit: string", "Empty if it is not known, as after a product with a plain number."},
    {"u?: number",
     "The standard uncertainty. It is nil if an accuracy is unknown, and so are `U`, `k` and `dof`."},
    {"U?: number", "The expanded uncertainty, which covers about 95 %."},
    {"k?: number", "The [coverage factor](uncertainty.md#coverage)."},
    {"dof?: number", "The degrees of freedom, by the Welch-Satterthwaite formula."},
    {"standards: string[]", "The instruments and stored calibrations that it depends on."},
};

const Quantity& this_quantity(Call& call) {
    return call.next("the quantity (call its methods with a colon)").object<Quantity>();
}

Function arithmetic(Quantity (*operation)(lua_State*, const Quantity&, const Quantity&)) {
    return [operation](Call& call) {
        const auto first = read_quantity(call.next("an operand"));
        const auto second = read_quantity(call.next("an operand"));
        if (is_overloaded(first) || is_overloaded(second)) return call.give(overload());
        return call.give(operation(call.state(), first, second));
    };
}

int negate(Call& call) {
    auto result = this_quantity(call);
    result.value = 0 - result.value;
    return call.give(result);
}

Function comparison(bool or_equal) {
    return [=](Call& call) {
        auto first = read_quantity(call.next("an operand"));
        auto second = read_quantity(call.next("an operand"));
        if (is_overloaded(first) || is_overloaded(second)) {
            check_comparison(first, second);
        } else {
            if (first.unit.empty() != second.unit.empty())
                as_pure_number(call.state(), first.unit.empty() ? second : first);
            bring_to_one_unit(call.state(), first, second);
        }
        return call.give(first.value.value() < second.value.value() ||
                         (or_equal && first.value.value() == second.value.value()));
    };
}

/// Lua asks this only of two objects that are not the same one. It lets a script test for an overload.
int are_equal(Call& call) {
    const auto* first = call.next("an operand").maybe_object<Quantity>();
    const auto* second = call.next("an operand").maybe_object<Quantity>();
    const auto is_written = [](const Quantity* each) {
        return each != nullptr && is_overloaded(*each) && each->unit == overload_literal;
    };
    return call.give(first != nullptr && second != nullptr && (is_written(first) || is_written(second)) &&
                     first->value.value() == second->value.value());
}

std::string text_of(const Quantity& quantity) {
    if (is_overloaded(quantity)) return format_number(quantity.value.value());
    const auto statement = statement_of(quantity.value);
    if (!statement) return with_unit(format_in_full(quantity.value.value()), quantity.unit);
    // A set-point that is typed with more digits than its uncertainty has is shown with them.
    const auto in_full = format_in_full(quantity.value.value());
    auto rounded = round_result(quantity.value.value(), statement->expanded);
    const bool is_typed = std::ranges::all_of(quantity.value.terms(), [](const Uncertain::Term& term) {
        return term.influence->origin == Influence::Origin::stated;
    });
    if (is_typed && in_full.size() > rounded.value.size() && in_full.size() < 13) rounded.value = in_full;
    return with_unit(rounded.value + " ± " + rounded.uncertainty, quantity.unit);
}

int concatenate(Call& call) {
    std::string text;
    for (int side = 0; side < 2; ++side) {
        const auto part = call.next("what is joined to a quantity");
        const auto* quantity = part.maybe_object<Quantity>();
        text += quantity != nullptr ? text_of(*quantity) : to_text(part.value());
    }
    return call.give(text);
}

/// A plain number, whose unit is remembered if it was measured.
int give_value(Call& call, const Quantity& quantity) {
    if (is_overloaded(quantity)) return call.give(quantity);
    const bool is_measured = !quantity.value.terms().empty() && quantity.origin != Quantity::Origin::derived;
    const bool is_interval = quantity.unit == "degC" && quantity.origin != Quantity::Origin::stated;
    const auto unit = is_interval ? "K" : quantity.unit;
    push_plain_value(call.state(), quantity.value.value(), is_measured ? unit : "");
    return 1;
}

int quantity_field(Call& call) {
    const auto& quantity = this_quantity(call);
    const auto& value = quantity.value;
    const auto key = call.next("the field").text();
    if (key == "value") return give_value(call, quantity);
    if (key == "unit") return call.give(quantity.shown_unit());
    if (key == "standards") return call.give(value.standards());
    if (key != "u" && key != "U" && key != "k" && key != "dof")
        return give_method(call, type_name<Quantity>, key, quantity_fields);
    if (value.gap() != nullptr || is_overloaded(quantity)) return 0;
    const auto statement = statement_of(value).value_or(Uncertainty{.dof = INFINITY, .coverage_factor = 2});
    if (key == "u") return call.give(statement.standard);
    if (key == "dof") return call.give(statement.dof);
    return call.give(key == "k" ? statement.coverage_factor : statement.expanded);
}

int quantity_expanded(Call& call) {
    const auto& value = this_quantity(call).value;
    const double probability = call.next("the coverage probability").number_within(0.5, 0.999999);
    if (value.gap() != nullptr) return 0;
    const auto statement = statement_of(value, probability);
    if (!statement) return call.give(0.0, coverage_factor(INFINITY, probability));
    return call.give(statement->expanded, statement->coverage_factor);
}

/// For `Arg::any_number`; with a unit, for `Arg::in`.
int give_number(Call& call) {
    const auto& quantity = this_quantity(call);
    const auto unit = canonical_unit(call.next("the unit").text_or(""));
    return call.give(in_unit(call.state(), quantity, unit).value.value());
}

int quantity_budget(Call& call) {
    const auto statement = statement_of(this_quantity(call).value);
    if (!statement) return 0;
    lua_newtable(call.state());
    for (lua_Integer place = 0; const auto& line : statement->budget) {
        push_table(call.state(), "source", line.source, "distribution", line.distribution, "contribution",
                   line.contribution, "dof", line.dof);
        lua_rawseti(call.state(), -2, ++place);
    }
    return 1;
}

int quantity_as(Call& call) {
    const auto& quantity = this_quantity(call);
    return call.give(as_unit(call.state(), quantity, canonical_unit(call.next("the unit").text())));
}

/// From whichever of `u`, `U` and `half_width` is given.
double read_standard_uncertainty(const Arg& options, Influence::Shape shape, const std::string& unit) {
    const auto size = [&](const char* key) {
        const auto given = options[key];
        given.number_within(0, 1e300);
        auto width = read_quantity(given);
        if (is_overloaded(width)) given.wrong_type("a value that is no overload");
        if (width.origin == Quantity::Origin::stated) width.origin = Quantity::Origin::difference;
        return in_unit(options.state(), width, unit).value.value();
    };
    if (options["u"]) return size("u");
    if (options["U"]) return size("U") / options["k"].number_within(1, 1000);
    return size("half_width") / Influence::divisor(shape);
}

/// Each call makes an error of its own, so a shunt that is stated again for each reading would average out.
void check_stated_once(lua_State* state, const std::string& name, double value, double standard) {
    const auto key = fmt::format("stated {} {} {}", name, value, standard);
    const auto where = location(state);
    lua_getfield(state, LUA_REGISTRYINDEX, key.c_str());
    if (Arg(state, -1, "").text_or("") == where && !where.empty())
        remark_doubt(state, fmt::format("'{}' is stated again, and counts as another with an error of its "
                                        "own; if it is the same, state it once",
                                        name));
    push(state, where);
    lua_setfield(state, LUA_REGISTRYINDEX, key.c_str());
}

int make_quantity(Call& call) {
    const auto given = read_quantity(call.next("the value"));
    if (lua_type(call.state(), 2) == LUA_TSTRING) {
        const auto unit = canonical_unit(call.next("the unit").text());
        call.finish();
        return call.give(in_unit(call.state(), given, unit));
    }
    const auto options = call.options();
    auto result = in_unit(call.state(), given, canonical_unit(options["unit"].text_or("")));
    if (is_overloaded(result)) return call.give(result);
    const int sizes = (options["u"] ? 1 : 0) + (options["U"] ? 1 : 0) + (options["half_width"] ? 1 : 0);
    if (sizes != 1 || !options["k"] != !options["U"])
        fail(Cause::refused,
             "give one of u, half_width, or U with its k; an exact value is written quantity(5, \"V\")");

    using Shape = Influence::Shape;
    Influence influence{options["name"].text_or("stated at " + location(call.state())),
                        options["half_width"] ? Shape::rectangular : Shape::normal};
    influence.origin = Influence::Origin::stated;
    if (const auto shape = options["distribution"])
        influence.shape = static_cast<Shape>(shape.choice(Influence::shape_names()));
    if (const auto dof = options["dof"]) influence.dof = dof.number_within(1, INFINITY);
    if (options["half_width"] && influence.shape == Shape::normal)
        fail(Cause::refused, "a normal distribution has no half_width; give u");

    const double standard = read_standard_uncertainty(options, influence.shape, result.unit);
    if (options["name"] && result.value.value() != 0)
        check_stated_once(call.state(), influence.name, result.value.value(), standard);
    result.value = result.value + Uncertain(0, {{Influence::make(influence), standard}});
    return call.give(result);
}

std::vector<Metamethod> quantity_metamethods() {
    return {
        {"__add", arithmetic(add)},
        {"__sub", arithmetic(subtract)},
        {"__unm", negate},
        {"__mod", arithmetic(remainder)},
        {"__mul", arithmetic(multiply)},
        {"__div", arithmetic(divide)},
        {"__pow", arithmetic(raise_to)},
        {"__eq", are_equal},
        {"__lt", comparison(false)},
        {"__le", comparison(true)},
        {"__concat", concatenate},
        {"__tostring", [](Call& call) { return call.give(text_of(this_quantity(call))); }},
        {"__number", give_number},
        {"__index", quantity_field},
    };
}

}  // namespace

void Pusher<Quantity>::push(lua_State* state, const Quantity& quantity) {
    push_object(state, quantity,
                sizeof(Uncertain::Node) + quantity.value.terms().size() * sizeof(Uncertain::Term));
}

Quantity read_quantity(const Arg& given) {
    const auto* quantity = given.maybe_object<Quantity>();
    return quantity != nullptr ? *quantity : Quantity{given.any_number()};
}

std::vector<Quantity> read_quantity_list(const Arg& list) {
    std::vector<Quantity> all(list.length());
    for (std::size_t i = 0; i < all.size(); ++i) {
        list.push();
        lua_rawgeti(list.state(), -1, static_cast<lua_Integer>(i) + 1);
        all[i] = read_quantity({list.state(), -1, "each of the values"});
        lua_pop(list.state(), 2);
    }
    return all;
}

Quantities read_quantities(const Arg& list, const std::string& unit) {
    const auto given = read_quantity_list(list);
    Quantities all{.unit = unit};
    const auto first = std::ranges::find_if(
        given, [](const Quantity& each) { return !each.unit.empty() && !is_overloaded(each); });
    if (first != given.end()) {
        all.origin = first->origin;
        if (unit.empty()) all.unit = first->unit;
    } else if (!given.empty() && unit.empty()) {
        all.scaling = given[0].scaling;
    }
    all.values.reserve(given.size());
    for (const auto& each : given) all.values.push_back(in_unit(list.state(), each, all.unit).value);
    return all;
}

bool has_quantity(const Arg& given) {
    if (!given.is(LUA_TTABLE)) return given.maybe_object<Quantity>() != nullptr;
    lua_State* state = given.state();
    given.push();
    bool found = false;
    for (auto place = static_cast<lua_Integer>(lua_rawlen(state, -1)); place > 0 && !found; --place) {
        found = lua_rawgeti(state, -1, place) == LUA_TUSERDATA;
        lua_pop(state, 1);
    }
    lua_pop(state, 1);
    return found;
}

int give_method(Call& call, const char* type, const std::string& key, const std::vector<Field>& fields) {
    luaL_getmetatable(call.state(), type);
    const auto methods = Arg(call.state(), -1, type)["methods"];
    if (methods[key]) return 1;
    auto known = field_names(fields);
    for (const auto& name : methods.keys()) known.push_back(name);
    fail(Cause::refused, "a {} has no '{}'; {}", type, key, suggest(key, known));
}

void open_quantities(Interpreter& interpreter) {
    const std::vector<Declaration> functions = {
        {"quantity(value: number|quantity, options: { u?: number, U?: number, k?: number, half_width?: "
         "number, distribution?: 'normal'|'rectangular'|'triangular'|'arcsine', dof?: number, unit?: string, "
         "name?: string }|string): quantity",
         "A value with a stated uncertainty: give one of `u`, `half_width`, or `U` with its `k`. The "
         "`distribution` is `normal`, `rectangular`, `triangular` or `arcsine`, and `name` is its line in "
         "the budget. With a unit in place of the options, as in `quantity(50, \"mV\")`, it is exact.",
         make_quantity},
    };
    const std::vector<Declaration> methods = {
        {"as(unit: string): quantity",
         "The same, [converted](units.md) to another unit of its dimension. Any other unit is only named.",
         quantity_as},
        {"expanded(probability: number): number?, number?",
         "U and k for another coverage probability, such as 0.99.", quantity_expanded},
        {"budget(): { source: string, distribution: string, contribution: number, dof: number }[]?",
         "The contributions to its uncertainty, the largest first.", quantity_budget},
    };
    interpreter.define({"", section::uncertainty, functions});
    interpreter.define_type<Quantity>({
        .name = type_name<Quantity>,
        .help = "A value that [knows what it depends on](uncertainty.md#quantities), and works in "
                "arithmetic, comparisons and the functions of `math`, with its [unit](units.md).",
        .fields = quantity_fields,
        .methods = methods,
        .metamethods = quantity_metamethods(),
    });
    extend_math(interpreter);
}

}  // namespace calstation::lua
