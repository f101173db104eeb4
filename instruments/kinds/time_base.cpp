#include "instruments/kinds/time_base.hpp"

#include "instruments/base/instrument_setup.hpp"
#include "instruments/kinds/accuracy.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation {

Uncertain read_time_base(const DriverContext& context, double usual_percent) {
    const auto& role = context.setup.role;
    Accuracy accuracy{{.percent = usual_percent}};
    auto name = fmt::format("the clock of {}, assumed", role);
    if (const auto stated = context.setup.settings.find("clock_accuracy")) {
        if (!stated->is_table()) stated->refuse("a table such as { percent = 0.01 } is needed here");
        stated->allow({"percent", "k"});
        accuracy = read_accuracies(*stated).front();
        name = "the clock of " + role;
    }
    const auto shape = accuracy.k ? Influence::Shape::normal : Influence::Shape::rectangular;
    const double deviation = accuracy.limit.percent / 100 / accuracy.k.value_or(Influence::divisor(shape));
    return {1, {{Influence::make({.name = name, .shape = shape, .standard = role}), deviation}}};
}

int give_time_base(lua::Call& call, const Uncertain& time_base) {
    return call.give(lua::Quantity{time_base, "1", lua::Quantity::Origin::derived});
}

}  // namespace calstation
