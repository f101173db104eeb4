// The library `system`: linear systems, as { numerator, denominator, delay }.

#include <numbers>

#include "station/core/identifiers.hpp"
#include "station/metrology/curve.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/libraries.hpp"
#include "station/signal/identify.hpp"
#include "station/signal/linear_system.hpp"

namespace calstation::lua {

/// Pushes a root of a polynomial.
template <>
struct Pusher<std::complex<double>> {
    static void push(lua_State* state, std::complex<double> value) {
        push_table(state, "re", value.real(), "im", value.imag());
    }
};

/// Pushes one of the orders that `system.identify` has tried.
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

int system_at(Call& call) {
    const auto system = next_system(call);
    const auto gain = system.at(call.next("the frequency").number());
    return call.give(std::abs(gain), std::arg(gain) * 180 / std::numbers::pi);
}

int system_difference(Call& call) {
    const auto system = next_system(call);
    const auto other = next_system(call);
    auto values = call.next("the frequencies").numbers();
    for (double& each : values) each = 100 * std::abs(system.at(each) / other.at(each) - 1.0);
    return call.give(values);
}

int system_series(Call& call) {
    auto whole = next_system(call);
    while (call.remaining() > 0) whole = series(whole, next_system(call));
    return call.give(whole);
}

int system_inverse(Call& call) {
    const auto system = next_system(call);
    return call.give(stable_inverse(system, call.next("the added poles").number_or(1e5)));
}

int system_poles(Call& call) {
    return call.give(roots(next_system(call).denominator));
}

int system_zeros(Call& call) {
    return call.give(roots(next_system(call).numerator));
}

int system_state_space(Call& call) {
    const auto [a, b, c, d] = to_state_space(next_system(call));
    push_table(call.state(), "a", a, "b", b, "c", c, "d", d);
    return 1;
}

int system_from_state_space(Call& call) {
    const auto given = call.options();
    StateSpace system{{}, given["b"].numbers(), given["c"].numbers(), given["d"].number_or(0)};
    for (const auto& row : given["a"].list()) system.a.push_back(row.numbers());
    return call.give(to_transfer_function(system));
}

int system_discretise(Call& call) {
    const auto system = next_system(call);
    const double rate = next_rate(call);
    const auto result = discretise(system, rate, conversion_of(call.next("the method")));
    return call.give(result.numerator, result.denominator);
}

int system_respond(Call& call) {
    const auto system = next_system(call);
    const auto input = next_samples(call);
    const double rate = next_rate(call);
    if (!is_stable(system)) fail(Cause::script, "the system is not stable");
    const auto method = call.next("the method");
    return call.give(method ? simulate(system, {input, rate}, conversion_of(method))
                            : respond(system, {input, rate}));
}

int system_kalman(Call& call) {
    const auto system = next_system(call);
    const auto input = next_samples(call);
    const auto output = next_samples(call);
    const double rate = next_rate(call);
    const auto options = call.options();
    return call.give(kalman_filter(system, {input, rate}, output,
                                   options["input_noise"].number_within(0, 1e100),
                                   options["output_noise"].number_within(1e-100, 1e100)));
}

int system_identify(Call& call) {
    const auto input = next_samples(call);
    const auto output = next_samples(call);
    const double rate = next_rate(call);
    const auto given = call.options();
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

int system_fit(Call& call) {
    const auto system = next_system(call);
    const auto input = next_samples(call);
    const auto output = next_samples(call);
    if (input.size() != output.size())
        fail(Cause::script, "the input and the output must have the same length");
    const auto modelled = free_response(system, {input, next_rate(call)}, output, false);
    return call.give(fit_percent(output, modelled), modelled);
}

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

void open_systems(Context& context) {
    const std::vector<Declaration> functions = {
        {"at(g: System, hz: number): number, number",
         "The gain of a [system](lua-reference.md#system) at that frequency, and its phase in degrees.",
         system_at},
        {"difference(g: System, h: System, frequencies: number[]): number[]",
         "|g/h − 1| in %, at each frequency.", system_difference},
        {"series(g: System, ...: System): System", "The systems one after another.", system_series},
        {"inverse(g: System, added_poles?: number): System",
         "A stable inverse without the delay, made proper by poles at 10⁵ rad/s or at `added_poles`.",
         system_inverse},
        {"poles(g: System): { re: number, im: number }[]", "The roots of its denominator.", system_poles},
        {"zeros(g: System): { re: number, im: number }[]", "The roots of its numerator.", system_zeros},
        {"state_space(g: System): { a: number[][], b: number[], c: number[], d: number }",
         "The matrices of x' = a x + b u and y = c x + d u. The delay is left out.", system_state_space},
        {"from_state_space(options: { a: number[][], b: number[], c: number[], d?: number }): System",
         "The system that has those matrices.", system_from_state_space},
        {"discretise(g: System, rate: number, method: 'zoh'|'foh'|'bilinear'): number[], number[]",
         "The numerator and the denominator in 1/z, by `zoh`, `foh` or `bilinear`.", system_discretise},
        {"respond(g: System, input: number[], rate: number, method?: 'zoh'|'foh'|'bilinear'): number[]",
         "The output of a stable system. With a method it goes sample by sample, and leaves out the delay.",
         system_respond},
        {"kalman(g: System, input: number[], output: number[], rate: number, options: { input_noise: number, "
         "output_noise: number }): number[]",
         "The output as a Kalman filter estimates it, from the input and a noisy record of the output.",
         system_kalman},
        {"identify(input: number[], output: number[], rate: number, options?: { poles?: integer, "
         "fewest_poles?: integer, zeros?: integer, least_delay?: number, most_delay?: number, low?: number, "
         "high?: number, held?: boolean, weighted?: boolean }): System, { candidates: table[], "
         "error_percent: number, bode: Plot }",
         "[Finds a model](dynamics.md#identify) with at most that many `poles`, over the band from `low` to "
         "`high` Hz, and says how it was chosen. `held` means that the input stays at each sample until the "
         "next, and `weighted` weights each frequency by what disturbs it.",
         system_identify},
        {"fit(g: System, input: number[], output: number[], rate: number): number, number[]",
         "The per cent of the output that the model explains, and the model's own output.", system_fit},
        {"save(name: string, g: System, highest_hz: number)",
         "Keeps a [system](lua-reference.md#system) as a calibration of the unit.",
         with_context(context, system_save)},
        {"load(name: string): System?",
         "The latest system that was kept for the unit under that name, or nil.",
         with_context(context, system_load)},
    };
    context.interpreter.define({"system", section::systems, functions});
}

const Registered<LibraryOpener> systems_opener({"systems", open_systems});

}  // namespace
}  // namespace calstation::lua
