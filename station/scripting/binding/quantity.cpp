// The type `quantity`: its arithmetic and its fields.

#include "station/scripting/binding/quantity.hpp"

#include <cmath>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/sections.hpp"

namespace calstation::lua {

namespace {

const std::vector<Field> quantity_fields = {
    {"value: number", "The value alone."},
    {"unit: string", "Empty if it is not known, as after a product."},
    {"u?: number",
     "The standard uncertainty. It is nil if an accuracy is unknown, and so are `U`, `k` and `dof`."},
    {"U?: number", "The expanded uncertainty, which covers 95.45 %."},
    {"k?: number", "The coverage factor, by Student's t."},
    {"dof?: number", "The degrees of freedom, by the Welch-Satterthwaite formula."},
    {"standards: string[]", "The instruments and stored calibrations that it depends on."},
};

const Quantity& this_quantity(Call& call) {
    return call.next("the quantity (call its methods with a colon)").object<Quantity>();
}

/// What becomes of the operands' unit: a sum keeps it, and a product loses it.
enum class UnitOfResult { kept, lost };

Function arithmetic(UnitOfResult unit, Uncertain (*operation)(const Uncertain&, const Uncertain&)) {
    return [=](Call& call) {
        const auto first = read_quantity(call.next("an operand"));
        const auto second = read_quantity(call.next("an operand"));
        return call.give(Quantity{operation(first.value, second.value),
                                  unit == UnitOfResult::kept ? common_unit(first.unit, second.unit) : ""});
    };
}

Function comparison(bool or_equal) {
    return [=](Call& call) {
        const auto first = read_quantity(call.next("an operand"));
        const auto second = read_quantity(call.next("an operand"));
        common_unit(first.unit, second.unit);
        return call.give(first.value.value() < second.value.value() ||
                         (or_equal && first.value.value() == second.value.value()));
    };
}

std::string text_of(const Quantity& quantity) {
    const auto statement = statement_of(quantity.value);
    if (!statement) return with_unit(format_number(quantity.value.value(), 9), quantity.unit);
    const auto rounded = round_result(quantity.value.value(), statement->expanded);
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

int quantity_field(Call& call) {
    const auto& [value, unit] = this_quantity(call);
    const auto key = call.next("the field").text();
    if (key == "value") return call.give(value.value());
    if (key == "unit") return call.give(unit);
    if (key == "standards") return call.give(value.standards());
    if (key != "u" && key != "U" && key != "k" && key != "dof")
        return give_method(call, type_name<Quantity>, key, quantity_fields);
    if (value.gap() != nullptr) return 0;
    if (key == "u") return call.give(value.standard_uncertainty());
    if (key == "dof") return call.give(value.dof());
    return call.give(coverage_factor(value.dof()) * (key == "k" ? 1 : value.standard_uncertainty()));
}

int quantity_expanded(Call& call) {
    const auto& value = this_quantity(call).value;
    const double k =
        coverage_factor(value.dof(), call.next("the coverage probability").number_within(0.5, 0.999999));
    return value.gap() != nullptr ? 0 : call.give(k * value.standard_uncertainty(), k);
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
    const auto& value = this_quantity(call).value;
    return call.give(Quantity{value, canonical_unit(call.next("the unit").text())});
}

/// From whichever of `u`, `U` and `half_width` is given.
double read_standard_uncertainty(const Arg& options, Influence::Shape shape) {
    if (options["u"]) return options["u"].number_within(0, 1e300);
    if (options["U"]) return options["U"].number_within(0, 1e300) / options["k"].number_within(1, 1000);
    return options["half_width"].number_within(0, 1e300) / Influence::divisor(shape);
}

int make_quantity(Call& call) {
    const auto given = read_quantity(call.next("the value"));
    const auto options = call.options();
    Quantity result{given.value, common_unit(given.unit, canonical_unit(options["unit"].text_or("")))};
    const int sizes = (options["u"] ? 1 : 0) + (options["U"] ? 1 : 0) + (options["half_width"] ? 1 : 0);
    if (sizes != 1 || !options["k"] != !options["U"])
        fail(Cause::refused, "give one of u, half_width, or U with its k");

    using Shape = Influence::Shape;
    Influence influence{options["name"].text_or("stated at " + location(call.state())),
                        options["half_width"] ? Shape::rectangular : Shape::normal};
    if (const auto shape = options["distribution"])
        influence.shape = static_cast<Shape>(shape.choice(Influence::shape_names()));
    if (const auto dof = options["dof"]) influence.dof = dof.number_within(1, INFINITY);
    if (options["half_width"] && influence.shape == Shape::normal)
        fail(Cause::refused, "a normal distribution has no half_width; give u");

    const double standard = read_standard_uncertainty(options, influence.shape);
    result.value = result.value + Uncertain(0, {{Influence::make(influence), standard}});
    return call.give(result);
}

std::vector<Metamethod> quantity_metamethods() {
    using Operand = const Uncertain&;
    using enum UnitOfResult;
    return {
        {"__add", arithmetic(kept, [](Operand a, Operand b) { return a + b; })},
        {"__sub", arithmetic(kept, [](Operand a, Operand b) { return a - b; })},
        {"__unm", arithmetic(kept, [](Operand a, Operand) { return 0 - a; })},
        {"__mod",
         arithmetic(kept, [](Operand a, Operand b) { return a - b * std::floor(a.value() / b.value()); })},
        {"__mul", arithmetic(lost, [](Operand a, Operand b) { return a * b; })},
        {"__div", arithmetic(lost, [](Operand a, Operand b) { return a / b; })},
        {"__pow", arithmetic(lost, [](Operand a, Operand b) { return pow(a, b); })},
        {"__lt", comparison(false)},
        {"__le", comparison(true)},
        {"__concat", concatenate},
        {"__tostring", [](Call& call) { return call.give(text_of(this_quantity(call))); }},
        {"__number", [](Call& call) { return call.give(this_quantity(call).value.value()); }},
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

Quantities read_quantities(const Arg& list) {
    Quantities all;
    for (std::size_t place = 1, count = list.length(); place <= count; ++place) {
        list.push();
        lua_rawgeti(list.state(), -1, static_cast<lua_Integer>(place));
        auto each = read_quantity({list.state(), -1, "each of the values"});
        lua_pop(list.state(), 2);
        all.unit = common_unit(all.unit, each.unit);
        all.values.push_back(std::move(each.value));
    }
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

std::string common_unit(const std::string& first, const std::string& second) {
    if (!first.empty() && !second.empty() && first != second) {
        fail(Cause::refused,
             "the units do not match: '{}' and '{}'; convert one, and name its unit with :as()", first,
             second);
    }
    return first.empty() ? second : first;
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
         "name?: string }): quantity",
         "A value with a stated uncertainty: give one of `u`, `half_width`, or `U` with its `k`. The "
         "`distribution` is `normal`, `rectangular`, `triangular` or `arcsine`, and `name` is its line in "
         "the budget.",
         make_quantity},
    };
    const std::vector<Declaration> methods = {
        {"as(unit: string): quantity", "The same value with its unit named. Nothing is converted.",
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
                "arithmetic, comparisons and the functions of `math`. Sums keep a unit and refuse two that "
                "differ; products lose it.",
        .fields = quantity_fields,
        .methods = methods,
        .metamethods = quantity_metamethods(),
    });
    extend_math(interpreter);
}

}  // namespace calstation::lua
