// Many samples on one trigger, against the meters' twins.

#include "instruments/kinds/multimeter.hpp"
#include "station/core/text.hpp"
#include "tests/instruments/drivers/on_twin.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// A meter that takes bursts.
struct BurstingMeter {
    std::string twin;
    std::string keys;
    std::string trigger;  ///< the command that starts a burst
    double fast_nplc = 0.2;
};

const std::vector<BurstingMeter> bursting_meters = {
    {"34401a", "driver = '34401a'", "READ?"},
    {"34461a", "driver = '34461a'", "INIT"},
    {"keithley-2000", "driver = 'keithley-2000'", "READ?"},
    {"sdm3055", "definition = 'siglent-sdm3055'", "INIT", 0.3},
    {"dmm6500", "definition = 'keithley-dmm6500'", "TRAC:TRIG"},
    {"34461a", "driver = 'scpi'\ndefinition = '" SOURCE_FOLDER "/instruments/definitions/example-meter.toml'",
     "INIT"}};

/// Runs procedures with one of those as the `meter`, on the 10 kΩ resistor.
class BurstSandbox : public Sandbox {
public:
    Ended with(const BurstingMeter& meter, const std::string& steps, const Words& more = {}) const {
        write("bench.toml",
              fmt::format("[instruments.meter]\naddress = 'SIM::{}::INSTR'\n{}\n", meter.twin, meter.keys));
        return run(
            "local meter = bench.meter\n"
            "local function set(nplc) meter:configure { mode = 'resistance_4w', range = 1e5, nplc = nplc } "
            "end\n"
            "local function check(value) measure('r', value, { min = 9900, max = 10100 }) end\n" +
                steps,
            "needs = { meter = 'multimeter' }", Words{"--fixture", "bench.toml"} + more);
    }

    std::size_t times_sent(const std::string& command) const {
        const auto lines = split(calstation({"show", "last", "--transcript"}).out, '\n');
        return static_cast<std::size_t>(std::ranges::count_if(lines, [&](const std::string& line) {
            return line.find(command + "\\") != std::string::npos ||
                   line.find(command + ";") != std::string::npos;
        }));
    }

    Ended replay() const { return calstation({"replay", "last"}); }
};

/// A built-in meter whose leads carry `volts(1)` at its first sample, `volts(2)` at its second, and so on.
class CountedSamples : public OnTwin<Multimeter> {
public:
    CountedSamples(const std::string& driver, std::uint32_t seed, const std::function<double(int)>& volts)
        : OnTwin(driver, "multimeter", seed) {
        wiring().move_leads([this, volts] { return sim::Terminals{.dc_volts = volts(++taken)}; });
    }

    std::optional<Uncertain> mean_of(std::size_t samples) {
        std::optional<Uncertain> mean;
        reading([&] { mean = (*this)->reading_unless_overloaded(samples); });
        return mean;
    }

    int taken = 0;
};

const Words built_in_bursting_meters = {"34401a", "34461a", "keithley-2000"};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(bursts, BurstSandbox)

BOOST_AUTO_TEST_CASE(a_hundred_samples_take_one_trigger_and_leave_single_readings_working) {
    for (const auto& meter : bursting_meters) {
        const auto result =
            with(meter, fmt::format(R"(step('s', function() set({}) check(meter:reading {{ samples = 100 }})
            check(meter:read()) check(meter:query_number('READ?')) end))",
                                    meter.fast_nplc));
        BOOST_TEST(ended(result, 0), meter.keys);
        const std::size_t single_readings = meter.trigger == "READ?" ? 2 : 0;
        BOOST_TEST(times_sent(meter.trigger) == 1 + single_readings, meter.keys);
        BOOST_TEST(times_sent("READ?") <= 3U, meter.keys);
        BOOST_TEST(ended(replay(), 0, "went as that did"), meter.keys);
    }
}

// Of the numbers from 1 to n, the mean is (n + 1) / 2. A 34461A holds 10,000 of them, and the ramp passes
// through three of its automatic ranges.
BOOST_AUTO_TEST_CASE(each_sample_counts_once_however_many_there_are) {
    for (const auto& [driver, count] :
         {std::pair{"34401a", 1201}, {"keithley-2000", 1201}, {"34461a", 20001}, {"34461a", 2}}) {
        for (std::uint32_t seed = 1; seed <= 8; ++seed) {
            const double step = 8.0 / count;
            CountedSamples meter(driver, seed, [&](int number) { return step * number; });
            meter->configure({.nplc = 0.02});
            const auto mean = meter.mean_of(static_cast<std::size_t>(count));
            BOOST_TEST(meter.taken == count, driver << ", seed " << seed);
            BOOST_TEST(near(mean.value().value(), step * (count + 1) / 2, 1e-3), driver << ", seed " << seed);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_34461a_is_read_in_binary_if_its_firmware_has_that) {
    std::size_t in_binary = 0;
    std::size_t in_text = 0;
    for (int seed = 1; seed <= 40 && (in_binary == 0 || in_text == 0); ++seed) {
        const auto result = with(bursting_meters[1],
                                 "step('s', function() set(1) check(meter:reading { samples = 100 }) end)",
                                 {"--seed", std::to_string(seed)});
        BOOST_TEST(ended(result, 0), "seed " << seed);
        const auto lacks_format = times_logged(result.json(), "it lacks a command for bursts");
        BOOST_TEST(times_sent(lacks_format == 0 ? "DATA:REM? 100,WAIT" : "FETC?") == 1U, "seed " << seed);
        ++(lacks_format == 0 ? in_binary : in_text);
    }
    BOOST_TEST((in_binary > 0 && in_text > 0));
}

BOOST_AUTO_TEST_CASE(one_overload_spoils_the_reading) {
    for (const auto& driver : built_in_bursting_meters) {
        for (std::uint32_t seed = 1; seed <= 4; ++seed) {
            CountedSamples meter(driver, seed, [](int number) { return number == 17 ? -13 : 1; });
            meter->configure({.range = 10, .nplc = 0.2});
            BOOST_TEST(!meter.mean_of(40).has_value(), driver);
            BOOST_TEST(near(meter.mean_of(40).value().value(), 1, 1e-3), driver);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_timeout_strikes_in_mid_burst_and_the_next_reading_is_its_own) {
    for (const auto& meter : bursting_meters) {
        const auto result = with(meter, R"(local began
            setup(function() set(1) end)
            step('long', { timeout = 1 }, function() began = now() meter:reading { samples = 5000 } end)
            teardown(function()
              measure('struck', now() - began, { min = 1, max = 1.2 })
              meter:configure { mode = 'dc_volts' }
              measure('volts', meter:read(), { min = -0.1, max = 0.1 })
              measure('ready', now() - began, { min = 1 })
            end))");
        BOOST_TEST(ended(result, 3), meter.keys);
        const json teardown = {{"steps", result.json()["teardown"]}};
        BOOST_TEST(measurement(teardown, "struck")["verdict"] == "pass", meter.keys);
        BOOST_TEST(measurement(teardown, "volts")["verdict"] == "pass", meter.keys);
        BOOST_TEST(value_of(teardown, "ready") < 4, meter.keys);  // the whole reading would take 200 s
        BOOST_TEST(times_logged(result.json(), "CHECK THE BENCH") == 0U, meter.keys);
        BOOST_TEST(ended(replay(), 3, "went as that did"), meter.keys);
    }
}

BOOST_AUTO_TEST_CASE(after_a_stop_the_meter_confirms_its_safe_state_within_a_second) {
    for (const auto& driver : built_in_bursting_meters) {
        for (std::uint32_t seed = 1; seed <= 6; ++seed) {
            CountedSamples meter(driver, seed, [](int) { return 1; });
            meter->configure({.nplc = 1});
            const double stopped_at = meter.world().now() + 0.5 + 0.1 * seed;
            {
                const Clock::Watch stop(meter->context().clock(), [&] {
                    if (meter.world().now() >= stopped_at) fail(Cause::aborted, "stopped");
                });
                BOOST_TEST(refuses([&] { meter.mean_of(100000); }, "stopped"));
            }
            BOOST_TEST(meter.world().now() - stopped_at < 0.2, driver);
            meter->make_safe();
            BOOST_TEST(meter.world().now() - stopped_at < 1, driver << ", seed " << seed);
            const int taken = meter.taken;
            meter.wait(1);
            meter.change_outside("\n");
            BOOST_TEST(meter.taken == taken, driver);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_mode_that_is_changed_between_two_bursts_is_an_error) {
    CountedSamples meter("34401a", 1, [](int) { return 1; });
    meter->configure({.nplc = 1});
    bool has_changed = false;
    const Clock::Watch front_panel(meter->context().clock(), [&] {
        if (meter.taken > 10 && !std::exchange(has_changed, true)) meter.change_outside("CONF:RES\n");
    });
    BOOST_TEST(refuses([&] { meter.mean_of(1000); }, "between two bursts its mode is"));
    BOOST_TEST(meter.taken < 100);
}

BOOST_AUTO_TEST_CASE(a_raw_command_that_slows_the_meter_causes_no_timeout) {
    for (const auto& meter : {bursting_meters[0], bursting_meters[1]}) {
        const auto result = with(meter, R"(step('s', function() set(0.02) meter:write('SENS:FRES:NPLC 10')
            check(meter:reading { samples = 100 }) end))");
        BOOST_TEST(ended(result, 0), meter.keys);
        BOOST_TEST(times_logged(result.json(), "has failed") == 0U, meter.keys);
        BOOST_TEST(times_sent(meter.trigger) <= 12U, meter.keys);
    }
}

BOOST_AUTO_TEST_CASE(a_dm3058_gives_no_conversion_twice) {
    CountedSamples meter("dm3058", 1, [](int number) { return 0.1 * number; });
    meter->configure({.range = 20});
    const double began = meter.world().now();
    BOOST_TEST(near(meter.mean_of(20).value().value(), 1.05, 0.002));
    BOOST_TEST(meter.taken == 20);
    BOOST_TEST(meter.world().now() - began < 2 * 20 * 0.4);
}

BOOST_AUTO_TEST_CASE(link_faults_never_change_a_mean) {
    int errors = 0;
    for (std::uint32_t seed = 1; seed <= 150; ++seed) {
        const auto& driver = built_in_bursting_meters[seed % 3];
        const auto fixture = unpack_fixture(
            {.name = "it",
             .text = fmt::format("[instruments.it]\ndriver = '{0}'\naddress = 'SIM::{0}::INSTR'", driver)},
            {});
        sim::VirtualBench backend(fixture, {seed, sim::Faults({"link:random"})});
        Bench bench(fixture, {{"it", "multimeter"}}, backend, {[](const std::string&) {}}, {});
        double volts = 0;
        backend.world().part<sim::Wiring>().move_leads([&] { return sim::Terminals{.dc_volts = volts}; });
        try {
            bench.connect(false);
            auto& meter = dynamic_cast<Multimeter&>(bench.instrument("it"));
            meter.configure({.nplc = 0.2});
            for (int level = 1; level <= 6; ++level) {
                volts = level;
                bench.use("it", Effect::reads_quantity, [&] {
                    BOOST_TEST(near(meter.reading(level % 3 == 0 ? 1 : 30).value(), volts, 1e-3),
                               "seed " << seed);
                });
            }
        } catch (const Error&) {
            ++errors;
        }
    }
    BOOST_TEST(errors < 30);  // giving up is safe, but is no recovery
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
