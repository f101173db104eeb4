// The library `system`: linear systems, as { numerator, denominator, delay }.

#include <numbers>

#include "station/core/identifiers.hpp"
#include "station/metrology/curve.hpp"
#include "station/scripting/context.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/polygraph/compensate.hpp"
#include "station/signal/identify.hpp"
#include "station/signal/linear_system.hpp"

namespace calstation::lua {

template <>
struct Pusher<std::complex<double>> {
    static void push(lua_State* state, std::complex<double> value) {
        push_table(state, "re", value.real(), "im", value.imag());
    }
};

template <>
struct Pusher<Identified::Candidate> {
    static void push(lua_State* state, const Identified::Candidate& each) {
        push_table(state, "poles", long{each.poles}, "zeros", long{each.zeros}, "has_delay", each.has_delay,
                   "error_percent", 100 * each.error);
    }
};

namespace {

TransferFunction next_system(Call& call) {
    return read_system(call.next("the system"));
}

Conversion conversion_of(const Arg& given) {
    return static_cast<Conversion>(given.choice({"zoh", "foh", "bilinear"}));
}

int at(Call& call) {
    const auto system = next_system(call);
    const auto gain = system.at(call.next("the frequency").number());
    return call.give(std::abs(gain), std::arg(gain) * 180 / std::numbers::pi);
}

int difference(Call& call) {
    const auto system = next_system(call);
    const auto other = next_system(call);
    auto values = call.next("the frequencies").numbers();
    for (double& each : values) each = 100 * std::abs(system.at(each) / other.at(each) - 1.0);
    return call.give(values);
}

int in_series(Call& call) {
    auto whole = next_system(call);
    while (call.remaining() > 0) whole = series(whole, next_system(call));
    return call.give(whole);
}

int inverse(Call& call) {
    const auto system = next_system(call);
    return call.give(stable_inverse(system, call.next("the added poles").number_or(1e5)));
}

int state_space(Call& call) {
    const auto [a, b, c, d] = to_state_space(next_system(call));
    push_table(call.state(), "a", a, "b", b, "c", c, "d", d);
    return 1;
}

int from_state_space(Call& call) {
    const auto given = call.options({"a", "b", "c", "d"});
    StateSpace system{{}, given["b"].numbers(), given["c"].numbers(), given["d"].number_or(0)};
    for (const auto& row : given["a"].list()) system.a.push_back(row.numbers());
    return call.give(to_transfer_function(system));
}

int discrete(Call& call) {
    const auto system = next_system(call);
    const double rate = next_rate(call);
    const auto result = discretise(system, rate, conversion_of(call.next("the method")));
    return call.give(result.numerator, result.denominator);
}

int response(Call& call) {
    const auto system = next_system(call);
    const auto input = next_samples(call);
    const double rate = next_rate(call);
    if (!is_stable(system)) fail(Cause::script, "the system is not stable");
    const auto method = call.next("the method");
    return call.give(method ? simulate(system, {input, rate}, conversion_of(method))
                            : respond(system, {input, rate}));
}

int kalman(Call& call) {
    const auto system = next_system(call);
    const auto input = next_samples(call);
    const auto output = next_samples(call);
    const double rate = next_rate(call);
    const auto options = call.options({"input_noise", "output_noise"});
    return call.give(kalman_filter(system, {input, rate}, output,
                                   options["input_noise"].number_within(0, 1e100),
                                   options["output_noise"].number_within(1e-100, 1e100)));
}

int find_model(Call& call) {
    const auto input = next_samples(call);
    const auto output = next_samples(call);
    const double rate = next_rate(call);
    const auto given = call.options(
        {"poles", "fewest_poles", "zeros", "least_delay", "most_delay", "low", "high", "held", "weighted"});
    IdentifyOptions options{.least_delay = given["least_delay"].number_or(0),
                            .most_delay = given["most_delay"].maybe_number(),
                            .band = {given["low"].maybe_number(), given["high"].maybe_number()},
                            .held = given["held"].truth_or(false),
                            .weighted = given["weighted"].truth_or(false)};
    if (const auto poles = given["poles"]) options.most_poles = static_cast<int>(poles.whole(1, 8));
    if (const auto poles = given["fewest_poles"])
        options.fewest_poles = static_cast<int>(poles.whole(1, options.most_poles));
    if (const auto zeros = given["zeros"]) options.zeros = zeros.whole(0, options.most_poles);
    const auto found = identify({input, rate}, output, options);
    call.give(found.system);
    push_table(call.state(), "candidates", found.candidates, "error_percent", 100 * found.error, "bode",
               bode_plot(found.system, {input, rate}, output, options));
    return 2;
}

int fitness(Call& call) {
    const auto system = next_system(call);
    const auto input = next_samples(call);
    const auto output = next_samples(call);
    if (input.size() != output.size())
        fail(Cause::script, "the input and the output must have the same length");
    const auto modelled = free_response(system, {input, next_rate(call)}, output, false);
    return call.give(fit_percent(output, modelled), modelled);
}

int save(Context& context, Call& call) {
    const auto name = call.next("the calibration's name").text();
    const auto system = next_system(call);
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

int load(Context& context, Call& call) {
    const auto curve = context.run().traceability().load(call.next("the calibration's name").text(),
                                                         context.run().header().serial);
    return curve ? call.give(from_coefficients(to_calibration(*curve).coefficients)) : 0;
}

int name_of_response(Call& call) {
    const auto channel = call.next("the channel").text();
    return call.give(response_name(channel, call.next("the tester's serial number").text_or("")));
}

}  // namespace

void open_systems(Context& context) {
    context.interpreter.define(
        "system", {{"at", at},
                   {"difference", difference},
                   {"series", in_series},
                   {"inverse", inverse},
                   {"poles", [](Call& call) { return call.give(roots(next_system(call).denominator)); }},
                   {"zeros", [](Call& call) { return call.give(roots(next_system(call).numerator)); }},
                   {"state_space", state_space},
                   {"from_state_space", from_state_space},
                   {"discretise", discrete},
                   {"respond", response},
                   {"kalman", kalman},
                   {"identify", find_model},
                   {"fit", fitness},
                   {"response_name", name_of_response},
                   {"save", [&](Call& call) { return save(context, call); }},
                   {"load", [&](Call& call) { return load(context, call); }}});
}

}  // namespace calstation::lua
