// The arithmetic of the resistor ladder.

#include "station/scripting/context.hpp"
#include "station/scripting/binding/conversions.hpp"

namespace calstation::lua {

void open_ladder(Context& context) {
    context.interpreter.define(
        "ladder",
        {{"nominal", [](Call& call) { return call.give(Ladder::nominal()); }},
         {"resistance",
          [](Call& call) {
              const auto ladder = read_ladder(call.next("the ladder"));
              return call.give(
                  ladder.resistance(static_cast<std::uint16_t>(call.next("the code").whole(0, 0xFFFF))));
          }},
         {"linearity", [](Call& call) {
              const auto found = linearity(read_ladder(call.next("the ladder")));
              push_table(call.state(), "inl", found.inl, "dnl", found.dnl, "monotonic", found.monotonic,
                         "widest_gap", found.widest_gap, "gap_middle", found.gap_middle, "gap_codes",
                         std::vector<long>{found.gap_codes[0], found.gap_codes[1]});
              return 1;
          }}});
}

}  // namespace calstation::lua
