// Each driver against its twin.

#include "fixtures/virtual/models/actuator.hpp"
#include "fixtures/virtual/models/water_bath.hpp"
#include "fixtures/virtual/twins/daq_rig.hpp"
#include "instruments/kinds/daq.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {

namespace {

std::string role(const std::string& name, const std::string& driver, const std::string& more = "") {
    return fmt::format("[instruments.{0}]\ndriver = '{1}'\naddress = 'SIM::{1}::INSTR'\n{2}\n", name, driver,
                       more);
}

struct Driven : Sandbox {
    Ended drive(const std::string& fixture, const std::string& needs, const std::string& body,
                const Words& more = {}) const {
        return run("step('s', function() " + body + " end)", "needs = { " + needs + " }",
                   Words{"--fixture", write("bench.toml", fixture)} + more);
    }
};

/// Calls back at every step of virtual time.
struct Watcher final : sim::Part {
    explicit Watcher(sim::World& /*world*/) {}
    void advance_to(double /*time*/) override { look(); }
    std::function<void()> look;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(drivers, Driven)

BOOST_AUTO_TEST_CASE(every_meter_reads_every_generator) {
    for (const auto* meter : {"34401a", "34461a", "keithley-2000", "dm3058"}) {
        for (const auto* generator : {"33500", "dg1000z"}) {
            BOOST_TEST(ended(drive(role("meter", meter) + role("generator", generator),
                                   "meter = 'multimeter', generator = 'generator'", R"(
                local function expect(volts) measure('v', bench.meter:read(), { min = 0.99 * volts - 0.002, max = 1.01 * volts + 0.002 }) end
                bench.meter:configure { mode = 'dc_volts' }
                bench.generator:dc(1.5) expect(1.5)
                bench.generator:off() expect(0)
                bench.meter:configure { mode = 'ac_volts', range = 2 }
                for shape, crest in pairs { sine = 2, square = 1, triangle = 3 } do
                  bench.generator:output { shape = shape, amplitude = 2, frequency = 100 } expect(crest ^ -0.5)
                end)"),
                             0),
                       meter << " on " << generator);
        }
    }
}

BOOST_AUTO_TEST_CASE(an_overload_never_passes) {
    for (const auto* meter : {"34401a", "34461a", "keithley-2000", "dm3058"}) {
        BOOST_TEST(ended(drive(role("meter", meter), "meter = 'multimeter'",
                               "bench.meter:configure { mode = 'resistance', range = 100 } measure('r', "
                               "bench.meter:read(), { min = 0 })"),
                         3, "overload"),
                   meter);
    }
}

BOOST_AUTO_TEST_CASE(set_points_outside_the_safe_limits_are_refused) {
    BOOST_TEST(ended(
        drive(
            role("g", "33500", "limits.volts = { min = 0, max = 2 }"), "g = 'generator'",
            "pcall(bench.g.output, bench.g, { shape = 'sine', amplitude = 1, frequency = 1, offset = 0.4 })"),
        3, "safe limits"));
    BOOST_TEST(ended(drive(role("b", "hart-bath"), "b = 'bath'", "bench.b:set(95)"), 3, "safe limits"));
    BOOST_TEST(ended(drive(role("b", "hart-1504"), "b = 'bath'", ""), 2, "must be a bath"));
}

BOOST_AUTO_TEST_CASE(a_misspelt_safe_limit_is_refused) {
    const std::map<std::string, std::string> kinds = {
        {"33500", "generator"}, {"hart-bath", "bath"}, {"daq", "daq"}, {"tester", "tester"}};
    for (const auto& [driver, kind] : kinds) {
        const auto fixture = role("x", driver, "limits.wolts = { max = 1 }");
        BOOST_TEST(ended(drive(fixture, "x = '" + kind + "'", ""), 2, "limits.wolts"), driver);
    }
    write("supply.toml", "safe = []\n[settings.volts]\ncommand = 'VOLT {value}'\nmin = 0\nmax = 30\n");
    const auto* defined =
        "[instruments.x]\ndriver = 'scpi'\naddress = 'SIM::33500::INSTR'\n"
        "definition = 'supply.toml'\nlimits.wolts = { max = 1 }\n";
    BOOST_TEST(ended(drive(defined, "x = 'scpi'", ""), 2, "limits.wolts"));
}

BOOST_AUTO_TEST_CASE(any_instrument_can_be_worked_by_hand) {
    const std::string fixture = "[instruments.meter]\ndriver = 'manual'\naccuracy = { offset = 3 }\n";
    const std::string body =
        "bench.meter:configure { mode = 'resistance' } measure('r', bench.meter:reading(), { max = 5e3 })";
    const auto answers = write("answers.toml", "meter.set = true\nmeter.reading = '4.7k'");
    const auto r =
        measurement(drive(fixture, "meter = 'multimeter'", body, {"--answers", answers}).json(), "r");
    BOOST_TEST(r["value"] == 4700);
    BOOST_TEST(near(r["uncertainty"]["standard"], std::sqrt(3), 1e-12));
    BOOST_TEST(ended(drive(fixture, "meter = 'multimeter'", body), 3, "nobody is there"));
}

BOOST_AUTO_TEST_CASE(a_stream_is_recorded_whole_and_its_rate_checked) {
    const auto handle = [](int rate) {
        return fmt::format(
            "[instruments.unit]\ndriver = 'serial-stream'\naddress = 'SIM::handle::INSTR'\ncolumns = ['ms', "
            "'gsr', 't']\nread = 'gsr'\nrate = {}",
            rate);
    };
    const std::string body =
        "wait(60) local ms = bench.unit:record(3).channels.ms measure('span', ms[#ms] - ms[1], { equals = "
        "2990 }) measure('new', ms[1], { min = 60e3 })";
    BOOST_TEST(ended(drive(handle(100), "unit = 'stream'", body), 0));
    BOOST_TEST(ended(drive(handle(50), "unit = 'stream'", body), 3, "not the fixture's rate"));
}

BOOST_AUTO_TEST_CASE(the_acquisition_board_samples_on_time) {
    VirtualStation station(Needs{{"daq", "daq"}});
    auto& board = station.driver<Daq>("daq");
    board.set_pwm(0, 0.25);
    board.set_digital(1, true);
    const auto all = board.sample({{0, 1, 2, 3, 4, 5, 6, 7}, 200, 400});
    BOOST_TEST(all.rate == 200);
    for (const auto& [input, volts] : {std::pair{2, 1.25}, {3, 5.0}, {4, 1.0}, {5, 2.0}, {6, 3.0}}) {
        for (const double value : all.channels[input].values) BOOST_TEST(near(value, volts, 0.02));
    }
    // A sine at a steady rate obeys x[n-1] + x[n+1] = 2 cos(w) x[n].
    const auto& sine = all.channels[7].values;
    for (std::size_t i = 1; i + 1 < sine.size(); ++i)
        BOOST_TEST(
            near(sine[i - 1] + sine[i + 1] - 5, 2 * std::cos(std::numbers::pi / 20) * (sine[i] - 2.5), 0.04));
    const auto fine = board.sample({{4}, 20, 10, 256});
    for (const double value : fine.channels[0].values)
        BOOST_TEST(near(value, 1, 0.001));  // a fifth of a step
}

BOOST_AUTO_TEST_CASE(the_acquisition_board_counts_overruns_and_drops_its_outputs) {
    VirtualStation station(Needs{{"daq", "daq"}});
    auto& board = station.driver<Daq>("daq");
    auto& rig = station.world().part<sim::DaqRig>();
    BOOST_TEST(refuses([&] { board.sample({{4, 5}, 4000, 20000}); }, "frames were lost"));
    BOOST_TEST(refuses([&] { board.sample({{4, 5}, 5000, 1}); }, "safe limits"));
    board.set_pwm(1, 0.5);
    board.set_digital(7, true);
    station.clock().wait(0.9);
    BOOST_TEST((rig.digital(7) && rig.duty(1) == 0.5));
    station.clock().wait(0.15);
    BOOST_TEST((!rig.digital(7) && rig.duty(1) == 0));
    BOOST_TEST(refuses([&] { board.set_digital(7, true); }, "heard nothing for 1 s"));
    BOOST_TEST(rig.board().ram_used() <= 6144U);
}

BOOST_AUTO_TEST_CASE(an_abort_in_mid_ramp_leaves_no_force_and_a_safe_bath) {
    for (const std::string procedure : {"cam", "motor-linearisation", "thermistor"}) {
        VirtualStation station(Needs{});
        auto& world = station.world();
        const auto& actuator = world.part<sim::Actuator>();
        const auto& bath = world.part<sim::WaterBath>();
        world.part<Watcher>().look = [&] {
            if (actuator.motor_force(0) > 10 || bath.setpoint > 28) station.stop = "stopped by the test";
        };
        BOOST_TEST((station.run(procedure).outcome.verdict == Verdict::aborted));
        BOOST_TEST((!actuator.is_enabled() && actuator.motor_force(0) == 0 && actuator.motor_force(1) == 0));
        BOOST_TEST(
            world.part<sim::Wiring>().fed_to(procedure == "thermistor" ? "bridge" : "drives", 1).dc_volts ==
            0);
        BOOST_TEST(bath.setpoint <= 25);
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
