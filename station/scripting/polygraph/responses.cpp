// system.save, system.load and system.response_name: the stored responses that compensation uses.

#include "station/core/identifiers.hpp"
#include "station/metrology/curve.hpp"
#include "station/polygraph/compensate.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/polygraph/section.hpp"

namespace calstation::lua {
namespace {

int system_save(Context& context, Call& call) {
    const auto name = call.next("the calibration's name").text();
    const auto system = read_system(call.next("the system"));
    Calibration calibration{.name = name,
                            .model = "values",
                            .coefficients = to_coefficients(system),
                            .high = call.next("the highest frequency").number(),
                            .x_unit = "Hz",
                            .date = date_in_days(0)};
    for (const char letter : {'b', 'a'}) {
        for (auto power = system.denominator.size(); power-- > 0;)
            calibration.names.push_back(fmt::format("{}{}", letter, power));
    }
    calibration.names.emplace_back("delay");
    context.run().keep(std::move(calibration));
    return 0;
}

int system_load(Context& context, Call& call) {
    const auto curve = context.run().traceability().load(call.next("the calibration's name").text(),
                                                         context.run().header().serial);
    return curve ? call.give(from_coefficients(to_calibration(*curve).coefficients)) : 0;
}

int system_response_name(Call& call) {
    const auto channel = call.next("the channel").text();
    return call.give(response_name(channel, call.next("the tester's serial number").text_or("")));
}

void open_responses(Context& context) {
    const std::vector<Declaration> functions = {
        {"save(name: string, g: System, highest_hz: number)",
         "Keeps a [system](lua-reference.md#system) as a calibration of the unit.",
         with_context(context, system_save)},
        {"load(name: string): System?",
         "The latest system that was kept for the unit under that name, or nil.",
         with_context(context, system_load)},
        {"response_name(channel: string, tester?: string): string",
         "The name of the calibration that holds a channel's [compensation](dynamics.md#compensate), on the "
         "tester with that serial number.",
         system_response_name},
    };
    context.interpreter.define({"system", section::polygraph, functions});
}

const Registered<LibraryOpener> responses_opener({"responses", open_responses});

}  // namespace
}  // namespace calstation::lua
