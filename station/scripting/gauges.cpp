// bench.ROLE, for the instruments that read, and those that set a level.

#include <cmath>
#include "instruments/kinds/bath.hpp"
#include "instruments/kinds/daq.hpp"
#include "instruments/kinds/digitiser.hpp"
#include "instruments/kinds/generator.hpp"
#include "instruments/kinds/multimeter.hpp"
#include "instruments/kinds/stream.hpp"
#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/instruments.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation::lua {

namespace {

void configure(Multimeter& meter, Call& call) {
    const auto options = call.options({"mode", "range", "nplc", "frequency"});
    Multimeter::Configuration configuration{
        static_cast<Multimeter::Mode>(options["mode"].choice(Multimeter::modes())),
        options["range"].maybe_number()};
    if (const auto nplc = options["nplc"]) configuration.nplc = nplc.number_within(0.02, 100);
    configuration.frequency = options["frequency"].maybe_number();
    meter.configure(configuration);
}

int channel_of(const Arg& given) {
    return given ? static_cast<int>(given.whole(1, 16)) : 1;
}

void output(FunctionGenerator& generator, Call& call) {
    using Wave = FunctionGenerator::Wave;
    const auto options = call.options(
        {"channel", "shape", "frequency", "amplitude", "offset", "duty", "sweep_to", "sweep_seconds"});
    Wave wave{static_cast<Wave::Shape>(options["shape"].choice(Wave::shapes())),
              options["offset"] ? options["offset"].any_number() : 0};
    if (wave.shape == Wave::Shape::dc) {
        options.allow({"channel", "shape", "offset"});
    } else {
        wave.amplitude = options["amplitude"].number_within(0.001, 1e6);
        wave.frequency = options["frequency"].number_within(1e-6, 1e9);
        if (const auto duty = options["duty"]) {
            if (wave.shape != Wave::Shape::square) fail(Cause::script, "only a square has a duty");
            wave.duty = duty.number_within(0.01, 99.99);
        }
        if (options["sweep_to"] || options["sweep_seconds"]) {
            wave.sweep_to = options["sweep_to"].number_within(1e-6, 1e9);
            wave.sweep_seconds = options["sweep_seconds"].number_within(0.001, 500);
        }
    }
    generator.output(channel_of(options["channel"]), wave);
}

void direct(FunctionGenerator& generator, Call& call) {
    const double volts = call.next("the voltage").any_number();
    generator.output(channel_of(call.next("the channel")), {.offset = volts});
}

int sample(Daq& board, Call& call) {
    const auto options = call.options({"inputs", "rate", "seconds", "oversample"});
    Daq::Sampling sampling{.rate = options["rate"].number_within(0.001, 1e6)};
    for (const auto& input : options["inputs"].list())
        sampling.inputs.insert(static_cast<int>(input.whole(0, wire::daq::input_count - 1)));
    sampling.frames =
        std::max(1L, std::lround(sampling.rate * options["seconds"].number_within(0, 1e6 / sampling.rate)));
    if (const auto oversample = options["oversample"])
        sampling.oversample = static_cast<int>(oversample.whole(1, 256));
    return call.give(board.sample(sampling));
}

int capture(Digitiser& digitiser, Call& call) {
    const auto options = call.options({"peaks", "seconds", "rate"});
    Digitiser::Capture wanted{.seconds = options["seconds"].number_within(1e-9, 1e5)};
    wanted.rate = options["rate"].number_within(1e-3, 4e6 / wanted.seconds);
    for (const auto& peak : options["peaks"].list()) wanted.peaks.push_back(peak.number_within(1e-6, 1e5));
    if (wanted.peaks.empty()) options["peaks"].wrong_type("a list with a voltage for each channel");
    return call.give(digitiser.capture(wanted));
}

void digital(Daq& board, Call& call) {
    const auto pin = static_cast<int>(call.next("the output").whole(0, 7));
    board.set_digital(pin, call.next("its level").truth());
}

void pwm(Daq& board, Call& call) {
    const auto channel = static_cast<int>(call.next("the output").whole(0, wire::daq::pwm_count - 1));
    board.set_pwm(channel, call.next("the duty").any_number());
}

}  // namespace

Interpreter::Functions with_gauge_methods(Context& context, Interpreter::Functions own) {
    own.push_back(method<Gauge>(
        context, "read", [](Gauge& gauge, Call& call) { return call.give(gauge.read()); },
        Gives::plain_values));
    own.push_back(method<Gauge>(
        context, "expect", [](Gauge& gauge, Call& call) { gauge.expect(call.next("the unit").text()); }));
    own.push_back(method<Gauge>(context, "reading", [](Gauge& gauge, Call& call) {
        const auto samples = call.options({"samples"})["samples"];
        auto value = gauge.reading(samples ? samples.whole(1, 100000) : 1);
        return call.give(Quantity{std::move(value), gauge.unit()});
    }));
    return own;
}

void open_gauges(Context& context) {
    for (const auto* kind : {"gauge", "encoder", "force_gauge", "indicator", "manometer", "thermometer"})
        define_kind(context, kind, with_gauge_methods(context, {}));
    define_kind(context, "multimeter",
                with_gauge_methods(context, {method<Multimeter>(context, "configure", configure)}));
    define_kind(context, "bath",
                with_gauge_methods(context, {method<Bath>(context, "set", [](Bath& bath, Call& call) {
                                       bath.set(call.next("the set-point").any_number());
                                   })}));
    define_kind(context, "stream",
                with_gauge_methods(context, {method<SerialStream>(
                                                context, "record",
                                                [](SerialStream& stream, Call& call) {
                                                    return call.give(stream.record(
                                                        call.next("the seconds").number_within(0, 86400)));
                                                },
                                                Gives::plain_values)}));
    define_kind(context, "generator",
                {method<FunctionGenerator>(context, "output", output),
                 method<FunctionGenerator>(context, "dc", direct),
                 method<FunctionGenerator>(context, "off", [](FunctionGenerator& generator, Call& call) {
                     generator.off(channel_of(call.next("the channel")));
                 })});
    define_kind(context, "digitiser", {method<Digitiser>(context, "capture", capture, Gives::plain_values)});
    define_kind(context, "daq",
                {method<Daq>(context, "sample", sample, Gives::plain_values),
                 method<Daq>(context, "digital", digital), method<Daq>(context, "pwm", pwm)});
}

}  // namespace calstation::lua
