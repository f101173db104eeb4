// The library `ladder`: the arithmetic of the tester's resistor ladder.

#include "station/polygraph/ladder.hpp"

#include "instruments/kinds/tester.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/polygraph/section.hpp"

namespace calstation::lua {
namespace {

int ladder_nominal(Call& call) {
    return call.give(Ladder::nominal());
}

int ladder_resistance(Call& call) {
    const auto ladder = read_ladder(call.next("the ladder"));
    return call.give(ladder.resistance(static_cast<std::uint16_t>(call.next("the code").whole(0, 0xFFFF))));
}

int ladder_linearity(Call& call) {
    const auto found = linearity(read_ladder(call.next("the ladder")));
    push_table(call.state(), "inl", found.inl, "dnl", found.dnl, "monotonic", found.monotonic, "widest_gap",
               found.widest_gap, "gap_middle", found.gap_middle, "gap_codes",
               std::vector<long>{found.gap_codes[0], found.gap_codes[1]});
    return 1;
}

void open_ladder(Context& context) {
    const std::vector<Declaration> functions = {
        {"nominal(): Ladder", "The ladder as it was designed.", ladder_nominal},
        {"resistance(ladder: Ladder, code: integer): number",
         "The ohms that a code gives, by the ladder's model.", ladder_resistance},
        {"linearity(ladder: Ladder): { inl: number, dnl: number, monotonic: boolean, widest_gap: number, "
         "gap_middle: number, gap_codes: integer[] }",
         "Its linearity over all 65,536 codes, with `inl` and `dnl` in LSB. The widest gap and its middle "
         "are in ohms, and `gap_codes` are the codes on its two sides.",
         ladder_linearity},
    };
    const std::vector<Field> fields = {
        {"r0: number", "The ohms at code 0."},
        {"weights: number[]", "The ohms that each of the 16 bits adds, the lowest bit first."},
    };
    context.interpreter.define({"ladder", section::polygraph, functions});
    context.interpreter.describe_type(
        {.name = "Ladder", .help = "The model of the tester's resistor ladder.", .fields = fields});
}

const Registered<LibraryOpener> ladder_opener({"ladder", open_ladder});

}  // namespace
}  // namespace calstation::lua
