// Each driver against its twin as a last user has left it. The expected values are what the test puts on the
// terminals, or closed forms of what it asks for.

#include <cmath>
#include <numbers>

#include "fixtures/virtual/models/water_bath.hpp"
#include "fixtures/virtual/models/wiring.hpp"
#include "fixtures/virtual/twins/catalogue.hpp"
#include "instruments/kinds/bath.hpp"
#include "instruments/kinds/digitiser.hpp"
#include "instruments/kinds/generator.hpp"
#include "instruments/kinds/multimeter.hpp"
#include "station/metrology/budget.hpp"
#include "tests/instruments/drivers/on_twin.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {
namespace {

using WaveShape = FunctionGenerator::Wave::Shape;
using MeterMode = Multimeter::Mode;
constexpr double full_turn = 2 * std::numbers::pi;

/// The twins' gain is off by up to 0.5 %.
void expect_plain_waves(const std::string& driver, std::uint32_t seed) {
    OnTwin<FunctionGenerator> generator(driver, "generator", seed);
    const auto volts = [&](int channel, double time) {
        return generator.wiring().wave_to("drives", channel, time);
    };
    generator->output(1, {.offset = 0.5});
    generator->output(2, {.offset = 4});
    BOOST_TEST(near(volts(1, 0), 0.5, 0.003));
    BOOST_TEST(near(volts(2, 0), 4, 0.021));

    generator->output(1, {WaveShape::sine, 1, 2, 7});
    generator->output(
        2, {.shape = WaveShape::sine, .amplitude = 4, .frequency = 1, .sweep_to = 8, .sweep_seconds = 3});
    for (const double time : {0.013, 0.9, 2.31, 3.4, 7.7}) {
        BOOST_TEST(near(volts(1, time), 1 + std::sin(full_turn * 7 * time), 0.011));
        // The frequency doubles each second, and starts again after three.
        const double cycles = (std::exp2(std::fmod(time, 3)) - 1) / std::numbers::ln2;
        BOOST_TEST(near(volts(2, time), 2 * std::sin(full_turn * cycles), 0.011));
    }
    generator.reading([] {});
}

void expect_true_readings(const std::string& driver, std::uint32_t seed) {
    OnTwin<Multimeter> meter(driver, "multimeter", seed);
    sim::Terminals terminals;
    meter.wiring().move_leads([&] { return terminals; });
    const auto read = [&] {
        double value = 0;
        meter.reading([&] { value = meter->read(); });
        return value;
    };
    meter->configure({.mode = MeterMode::dc_volts, .range = 1});
    for (const double volts : {0.5, 0.502, -0.25}) {
        terminals = {.dc_volts = volts};
        BOOST_TEST(near(read(), volts, 2e-4));
    }
    terminals = {.resistance = 47};
    meter->configure({.mode = MeterMode::resistance_4w});
    BOOST_TEST(near(read(), 47, 0.02));
    terminals = {.ac_volts = 0.9, .frequency = 1000};
    meter->configure({.mode = MeterMode::ac_volts, .range = 1, .frequency = 1000});
    BOOST_TEST(near(read(), 0.9, 0.003));
}

/// 0.4 V, and a step to 0.8 V at 15 µs. Its memory then has 20,000 points, which 3,000 do not divide.
void expect_true_capture(std::uint32_t seed) {
    OnTwin<Digitiser> scope("infiniivision", "digitiser", seed, "probes = [1, 10]");
    std::optional<double> began;
    const auto step = [&](double time) {
        began = began.value_or(scope.world().now());
        return time - *began < 15e-6 ? 0.4 : 0.8;
    };
    scope.wiring().probes = {step, [&](double time) { return step(time) / 10; }};
    Recording recording;
    scope.reading([&] {
        recording = scope->capture({.channels = {1, 2}, .peaks = {1, 1}, .seconds = 20e-6, .rate = 150e6});
    });
    BOOST_TEST(recording.rate >= 150e6);
    BOOST_TEST(near(recording.duration(), 20e-6, 1e-12));
    for (const auto& channel : recording.channels) {
        const auto at = [&](double time) {
            return channel.values.at(static_cast<std::size_t>(time * recording.rate));
        };
        // A channel has up to 2 % of gain error, which the ratio is free of, and 0.1 µs of skew.
        BOOST_TEST(near(at(14.8e-6), 0.4, 0.02 * 0.4 + 0.004));
        BOOST_TEST(near(at(15.2e-6) / at(14.8e-6), 2, 0.03));
    }
}

void expect_signed_forces(std::uint32_t seed) {
    OnTwin<Gauge> gauge("mark-10", "force_gauge", seed);
    for (const double newtons : {12.0, -7.0}) {
        gauge.wiring().load = [=] { return newtons; };
        gauge.reading([&] { BOOST_TEST(near(gauge->read(), newtons, 0.07)); });
    }
}

void expect_true_temperatures(std::uint32_t seed) {
    OnTwin<Bath> bath("hart-bath", "bath", seed);
    bath->set(30);
    for (int minute = 0; minute < 20; ++minute) bath.wait(60);
    BOOST_TEST(near(bath.world().part<sim::WaterBath>().temperature(), 30, 0.06));

    // The water is warming by 1 K a minute, so a filter would lag.
    OnTwin<Gauge> thermometer("hart-1504", "thermometer", seed);
    auto& water = thermometer.world().part<sim::WaterBath>();
    water.setpoint = 40;
    thermometer.wait(60);
    const double read = thermometer->read();
    BOOST_TEST(near(read, water.temperature(), 0.04));
}

void on_each_seed(std::uint32_t seeds, const std::function<void(std::uint32_t)>& expect) {
    for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
        BOOST_TEST_CONTEXT("seed " << seed) {
            try {
                expect(seed);
            } catch (const Error& error) {
                BOOST_ERROR(error.what());
            }
        }
    }
}

void expect_of_generators(std::uint32_t seed) {
    for (const auto* driver : {"33500", "dg1000z"}) expect_plain_waves(driver, seed);
}

void expect_of_meters(std::uint32_t seed) {
    for (const auto* driver : {"34401a", "34461a", "keithley-2000", "dm3058"})
        expect_true_readings(driver, seed);
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(leftovers, Sandbox)

BOOST_AUTO_TEST_CASE(a_generator_gives_the_wave_that_is_asked_for) {
    on_each_seed(16, expect_of_generators);
}

BOOST_AUTO_TEST_CASE(a_meter_reads_what_is_on_its_leads) {
    on_each_seed(16, expect_of_meters);
}

BOOST_AUTO_TEST_CASE(a_scope_gives_true_volts_at_the_rate_that_it_reports) {
    on_each_seed(16, expect_true_capture);
}

BOOST_AUTO_TEST_CASE(a_force_has_its_sign) {
    on_each_seed(16, expect_signed_forces);
}

BOOST_AUTO_TEST_CASE(a_bath_reaches_its_set_point_and_a_thermometer_follows_it) {
    on_each_seed(16, expect_true_temperatures);
}

BOOST_AUTO_TEST_CASE(a_clamped_offset_is_an_error_whether_or_not_it_is_queued) {
    on_each_seed(8, [](std::uint32_t seed) {
        OnTwin<FunctionGenerator> generator("dg1000z", "generator", seed);
        BOOST_TEST(refuses([&] { generator->output(1, {WaveShape::sine, 4.5, 2, 20e6}); }, "range"));
    });
}

BOOST_AUTO_TEST_CASE(a_change_at_a_generators_front_panel_spoils_the_reading) {
    for (const auto& [driver, command, words] : {std::tuple{"33500", "OUTP1:POL INV", "polarity INV"},
                                                 {"33500", "TRIG1:SOUR BUS", "trigger source EXT"},
                                                 {"33500", "SOUR1:TRAC ON", "tracking ON"},
                                                 {"dg1000z", "OUTP1:MODE GAT", "gating GATED"},
                                                 {"dg1000z", "SOUR1:FREQ:STOP 9", "stop frequency@1 is 9"}}) {
        OnTwin<FunctionGenerator> generator(driver, "generator", 1);
        generator->output(
            1, {.shape = WaveShape::sine, .amplitude = 1, .frequency = 1, .sweep_to = 8, .sweep_seconds = 3});
        generator.change_outside(std::string(command) + "\n");
        BOOST_TEST(refuses([&] { generator.reading([] {}); }, words));
    }
}

BOOST_AUTO_TEST_CASE(a_procedure_may_still_modulate_or_state_its_probe_by_a_raw_command) {
    const auto* steps = R"(step('s', function()
        bench.generator:output { shape = 'sine', amplitude = 2, frequency = 1000 }
        bench.generator:write('SOUR1:AM:STAT ON')
        bench.meter:configure { mode = 'ac_volts', frequency = 1000 }
        measure('rms', bench.meter:read(), { min = 0.43, max = 0.436 }) -- the root of 3/16
        bench.scope:write(':CHAN1:PROB 10')
        bench.scope:capture { peaks = { 1 }, seconds = 1e-6, rate = 1e8 }
        measure('probe', bench.scope:query_number(':CHAN1:PROB?'), { equals = 10 })
    end))";
    BOOST_TEST(
        ended(run(steps, "needs = { generator = 'generator', meter = 'multimeter', scope = 'digitiser' }",
                  {"--fixture", "virtual"}),
              0));
}

BOOST_AUTO_TEST_CASE(a_sign_or_a_probe_factor_that_changes_during_a_reading_spoils_it) {
    OnTwin<Gauge> gauge("mark-10", "force_gauge", 1);
    BOOST_TEST(refuses([&] { gauge.reading([&] { gauge.change_outside("IPOL1\r"); }); }, "IPOL1"));
    gauge.wiring().load = [] { return 12.0; };
    gauge.reading([&] { BOOST_TEST(near(gauge->read(), 12, 0.07)); });

    OnTwin<Digitiser> scope("infiniivision", "digitiser", 1);
    BOOST_TEST(
        refuses([&] { scope.reading([&] { scope.change_outside(":CHAN1:PROB 10\n"); }); }, "probe@1 is 10"));
}

BOOST_AUTO_TEST_CASE(the_ac_filter_suits_the_frequency_or_else_is_the_slow_one) {
    for (const auto* driver : {"34401a", "34461a", "keithley-2000"}) {
        for (const auto frequency : {std::optional(10.0), std::optional<double>()}) {
            OnTwin<Multimeter> meter(driver, "multimeter", 1);
            meter.wiring().move_leads([] { return sim::Terminals{.ac_volts = 0.9, .frequency = 10}; });
            meter->configure({.mode = MeterMode::ac_volts, .range = 1, .frequency = frequency});
            BOOST_TEST(near(meter->read(), 0.9, 0.001), driver);

            meter->configure({.mode = MeterMode::ac_volts, .range = 1, .frequency = 1000});
            const double began = meter.world().now();
            meter->read();
            BOOST_TEST(meter.world().now() - began < 1.5, driver);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_frequency_below_the_meters_band_is_refused) {
    for (const auto& [driver, hertz, words] :
         {std::tuple{"34461a", 2.9, "below 3 Hz"}, {"dm3058", 10.0, "below 20 Hz"}}) {
        OnTwin<Multimeter> meter(driver, "multimeter", 1);
        const Multimeter::Configuration low{.mode = MeterMode::ac_volts, .frequency = hertz};
        BOOST_TEST(refuses([&] { meter->configure(low); }, words));
    }
}

BOOST_AUTO_TEST_CASE(the_top_ranges_of_a_keithley_have_the_accuracy_that_is_stated_for_them) {
    on_each_seed(4, [](std::uint32_t seed) {
        for (const auto& [mode, top] : {std::pair{MeterMode::dc_volts, 1000.0},
                                        {MeterMode::ac_volts, 750.0},
                                        {MeterMode::resistance_4w, 1e8}}) {
            OnTwin<Multimeter> meter(
                "keithley-2000", "multimeter", seed,
                fmt::format("accuracy = {{ range = {:.1f}, percent_of_range = 1 }}", top));
            meter->configure({.mode = mode, .range = mode == MeterMode::ac_volts ? 101 : 0.1005 * top});
            BOOST_TEST(near(standard_uncertainty(meter->reading(1)), top / 100 / std::sqrt(3), 1e-9 * top));
        }
    });
}

BOOST_AUTO_TEST_CASE(a_fixture_checks_the_serial_number_of_a_hart_1504) {
    on_each_seed(6, [](std::uint32_t seed) {
        BOOST_TEST(OnTwin<Gauge>("hart-1504", "thermometer", seed, "serial = 'SIM00008'")
                       .bench()
                       .mismatch("it")
                       .empty());
        BOOST_TEST(
            has(OnTwin<Gauge>("hart-1504", "thermometer", seed, "serial = 'A1'").bench().mismatch("it"),
                "SIM00008"));
    });
}

BOOST_AUTO_TEST_CASE(the_built_in_accuracy_is_that_of_the_makers_tables) {
    const auto limit = [](const std::string& driver, const Multimeter::Configuration& how, double room,
                          const std::string& lines = "") {
        OnTwin<Multimeter> meter(driver, "multimeter", 1, lines);
        const double full = how.range.value();
        meter.wiring().move_leads([=] {
            return sim::Terminals{full, full, full, how.frequency.value_or(0)};
        });
        meter.room = room;
        meter->configure(how);
        return standard_uncertainty(meter->reading(1)) * std::sqrt(3);
    };
    // The one-year limits at full scale, from the gain verification of the 34401A's service guide.
    for (const auto& [range, volts] :
         {std::pair{0.1, 8.5e-6}, {1, 47e-6}, {10, 400e-6}, {100, 5.1e-3}, {1000, 55e-3}})
        BOOST_TEST(near(limit("34401a", {MeterMode::dc_volts, range}, 23), volts, volts / 1000));
    for (const auto& [range, ohms] : {std::pair{100.0, 0.014},
                                      {1e3, 0.11},
                                      {1e4, 1.1},
                                      {1e5, 11},
                                      {1e6, 110},
                                      {1e7, 4.1e3},
                                      {1e8, 810e3}})
        BOOST_TEST(near(limit("34401a", {MeterMode::resistance_4w, range}, 23), ohms, ohms / 100));

    // The 34461A's data sheet at 1 kHz: 0.06 % + 0.03 %, and 0.005 % + 0.003 % for each kelvin beyond five
    // from the temperature of its calibration.
    const Multimeter::Configuration ac{.mode = MeterMode::ac_volts, .range = 1, .frequency = 1000};
    BOOST_TEST(near(limit("34461a", ac, 38), 0.0009 + 10 * 0.00008, 3e-6));
    BOOST_TEST(near(limit("34461a", ac, 28, "calibration_temperature = 20"), 0.0009 + 3 * 0.00008, 3e-6));
    BOOST_TEST(near(limit("34461a", ac, 15, "calibration_temperature = 20"), 0.0009, 3e-6));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(sweep, Sandbox)
BOOST_AUTO_TEST_CASE(no_last_user_changes_a_result) {
    for (const auto expect : {expect_of_generators, expect_of_meters, expect_true_capture,
                              expect_signed_forces, expect_true_temperatures})
        on_each_seed(500, expect);
}
BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
