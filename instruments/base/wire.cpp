#include "instruments/base/wire.hpp"

#include <fmt/format.h>

#include <cmath>

#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

void read_terminal(const TomlValue& table, Wire& wire) {
    int given = 0;
    for (const auto terminal : {Wire::Terminal::input, Wire::Terminal::output, Wire::Terminal::channel}) {
        const auto setting = table.find(to_string(terminal));
        if (!setting) continue;
        const int lowest = terminal == Wire::Terminal::channel ? 1 : 0;
        const int highest = terminal == Wire::Terminal::channel ? 16 : 7;
        const double number = setting->number();
        if (number < lowest || number > highest || number != std::floor(number))
            setting->refuse(fmt::format("a whole number from {} to {} is needed here", lowest, highest));
        wire.terminal = terminal;
        wire.number = static_cast<int>(number);
        ++given;
    }
    if (given != 1) table.refuse("give one of input, output and channel");
}

Wire read_wire(const std::string& name, const TomlValue& table) {
    if (!table.is_table()) table.refuse("a table such as { input = 0 } is needed here");
    table.allow({"input", "output", "channel", "unit", "scale", "accuracy"});
    Wire wire{
        .name = name, .unit = canonical_unit(table.text("unit", "V")), .accuracy = table.find("accuracy")};
    read_terminal(table, wire);
    if (const auto scale = table.find("scale")) {
        const auto numbers = scale->numbers();
        if (numbers.size() != 2) scale->refuse("[the value at 0 V, the value of each volt] is needed here");
        if (numbers[1] == 0) scale->refuse("the value of each volt must not be 0");
        wire.at_zero = numbers[0];
        wire.per_volt = numbers[1];
    } else if (wire.unit != "V") {
        table.refuse(fmt::format("give its scale: [the {0} at 0 V, the {0} of each volt]", wire.unit));
    }
    return wire;
}

}  // namespace

std::string to_string(Wire::Terminal terminal) {
    if (terminal == Wire::Terminal::input) return "input";
    return terminal == Wire::Terminal::output ? "output" : "channel";
}

std::string Wire::place() const {
    return fmt::format("{} {}", to_string(terminal), number);
}

std::optional<Wire> Wire::in_unit(const std::string& wanted) const {
    auto converted = *this;
    converted.unit = canonical_unit(wanted);
    const auto conversion = find_conversion(unit, converted.unit);
    if (!conversion) return std::nullopt;
    converted.at_zero = (*conversion)(at_zero);
    converted.per_volt = conversion->factor * per_volt;
    return converted;
}

std::vector<Wire> stated_wires(const InstrumentSetup& setup) {
    const auto table = setup.settings.find("wires").value_or(TomlValue());
    std::vector<Wire> wires;
    for (const auto& name : table.keys()) wires.push_back(read_wire(name, table.require(name)));
    return wires;
}

}  // namespace calstation
