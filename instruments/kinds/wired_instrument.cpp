#include "instruments/kinds/wired_instrument.hpp"

#include <algorithm>
#include <utility>

#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation {
namespace {

std::string describe_wire(const Wire& wire) {
    if (wire.unit == "V") return wire.place();
    return fmt::format("{}, at {} a volt from {}", wire.place(),
                       with_unit(format_number(wire.per_volt), wire.unit), format_number(wire.at_zero));
}

int give_wire(WiredInstrument& instrument, lua::Call& call) {
    const auto name = call.next("the wire").text();
    const auto wire = instrument.wire(name, call.next("the unit").text_or(""));
    lua::push_table(call.state(), "number", long{wire.number}, "place", wire.place(), "at_zero", wire.at_zero,
                    "per_volt", wire.per_volt);
    return 1;
}

int give_reading_on_wire(WiredInstrument& instrument, lua::Call& call) {
    const auto name = call.next("the wire").text();
    const auto given = call.next("the values");
    const auto values = given.is(LUA_TTABLE) ? given.numbers() : std::vector{given.number()};
    if (values.empty()) given.wrong_type("a number, or a list that is not empty");
    const auto unit = canonical_unit(call.next("their unit").text());
    return call.give(lua::Quantity{instrument.reading_on(name, values, unit), unit});
}

}  // namespace

WiredInstrument::WiredInstrument(const DriverContext& context, std::string kind,
                                 const std::vector<Wire::Terminal>& terminals)
    : context_(context), kind_(std::move(kind)), stated_(stated_wires(context.setup)) {
    for (const auto& each : stated_) {
        if (std::ranges::count(terminals, each.terminal) == 0) {
            context.setup.settings.require("wires").require(each.name).refuse(
                fmt::format("a {} has no {}; give its {}", kind_, to_string(each.terminal),
                            to_string(terminals.front())));
        }
        if (each.accuracy) errors_.try_emplace(each.name, context, read_accuracies(*each.accuracy));
    }
}

Wire WiredInstrument::wire(const std::string& name, const std::string& unit) const {
    const auto& role = context_.setup.role;
    const bool is_stated = context_.setup.settings.find("wires").has_value();
    const auto known = is_stated ? stated_ : usual_wires(kind_);
    const auto* found = find_named(known, name);
    if (found == nullptr) {
        context_.fail(Cause::refused,
                      "the fixture has no wire '{}' in [instruments.{}.wires]{}; add it there", name, role,
                      stated_.empty() ? "" : ", only " + join(names_of(stated_)));
    }
    if (!is_stated) {
        context_.host.remark_once(fmt::format("{}: the fixture has no `wires`, so {} was assumed on {}.",
                                              role, name, describe_wire(*found)));
    }
    if (unit.empty()) return *found;
    const auto converted = found->in_unit(unit);
    if (!converted) {
        context_.fail(Cause::refused,
                      "the fixture has '{}' in {}, but {} is needed; correct its unit and scale", name,
                      found->unit, unit);
    }
    return *converted;
}

Wire WiredInstrument::wire_on(Wire::Terminal terminal, const std::string& name,
                              const std::string& unit) const {
    auto found = wire(name, unit);
    if (found.terminal != terminal) {
        context_.fail(Cause::refused, "the fixture has '{}' on {}, but it must be on an {}", name,
                      found.place(), to_string(terminal));
    }
    return found;
}

Uncertain WiredInstrument::reading_on(const std::string& name, const std::vector<double>& values,
                                      const std::string& unit) {
    // The accuracy is stated in the fixture's unit.
    const auto stated = wire(name);
    const auto wanted = wire(name, unit);
    const auto mean = from_repeats(values, {"the scatter of " + name});
    auto& error = errors_.try_emplace(name, context_, std::vector<Accuracy>()).first->second;
    const double as_stated = stated.value_at(wanted.volts_for(mean.value()));
    return mean + error.at(as_stated, stated.unit, {name}) * (wanted.per_volt / stated.per_volt);
}

std::vector<Method> with_wire_methods(std::vector<Method> own) {
    own.push_back(
        method("wire(name: string, unit?: string): { number: integer, place: string, at_zero: number, "
               "per_volt: number }",
               "Where the fixture has that [wire](fixtures.md#wires), also in words for a prompt, and its "
               "scale in `unit`.",
               Effect::tells_status, give_wire));
    own.push_back(
        method("reading_on(wire: string, values: number|number[], unit: string): quantity",
               "A value from that wire, with the wire's accuracy; of a list, the mean with its scatter too.",
               Effect::tells_status, give_reading_on_wire));
    return own;
}

void sort_wires_of_one_record(const DriverContext& context, std::vector<Wire>& wires) {
    std::ranges::sort(wires, {}, &Wire::number);
    const auto shared = std::ranges::adjacent_find(wires, {}, &Wire::number);
    if (shared == wires.end()) return;
    context.fail(Cause::refused, "the fixture has both '{}' and '{}' on {}, but they are read together",
                 shared->name, std::next(shared)->name, shared->place());
}

void scale_channels(Recording& recording, const std::vector<Wire>& wires) {
    for (std::size_t i = 0; i < wires.size(); ++i) {
        auto& channel = recording.channels.at(i);
        channel.unit = wires[i].unit;
        for (double& value : channel.values) value = wires[i].value_at(value);
    }
}

}  // namespace calstation
