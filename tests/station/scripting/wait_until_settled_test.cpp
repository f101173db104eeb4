// wait_until_settled as a procedure uses it, and the shipped procedures that watch a signal.

#include <cmath>

#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// Runs one step on the virtual bench, whose time costs nothing.
struct SettlingSandbox : Sandbox {
    Ended run_step(const std::string& body, const Words& more = {"--fixture", "virtual"},
                   const std::string& options = "{}") const {
        return run(fmt::format("step('s', {}, function() {} end)", options, body),
                   "strict = true, needs = { meter = 'multimeter' }", more);
    }
    double duration_of(const std::string& name, const Words& more) const {
        const auto result = run_virtual(name, more);
        BOOST_TEST(ended(result, 0));
        return result.json()["duration"];
    }
};

const std::string watched_supply = R"(
    bench.meter:configure { mode = "dc_volts" }
    local volts = wait_until_settled(function() return bench.meter:reading { may_overload = true } end,
      { within = quantity(10, "mV"), from = 0, timeout = 20, time_constant = 1 })
    measure("volts", volts, { unit = "V", min = 4.9, max = 5.1 }))";

BOOST_FIXTURE_TEST_SUITE(waiting_until_settled, SettlingSandbox)

BOOST_AUTO_TEST_CASE(limits_are_converted_and_a_band_of_temperature_is_a_difference) {
    BOOST_TEST(ended(run_step(R"(
        local began = now()
        local function read() return quantity(25 + 10 * math.exp(began - now()), "degC") end
        local found = wait_until_settled(read, { within = quantity(0.18, "degF"), max = quantity(300, "K"),
          timeout = quantity(1, "min"), time_constant = 1, over = 1 })
        measure("t", found, { unit = "degC", min = 25, max = 25.1 })
        measure("took", now() - began, { min = math.log(100), max = 7 }))"),
                     0));
    const auto watch = [this](const std::string& reading, const std::string& band) {
        return run_step(fmt::format(
            "wait_until_settled(function() return {} end, {{ within = {}, dead_time = 0, timeout = 1 }})",
            reading, band));
    };
    BOOST_TEST(ended(watch("quantity(1, 'V')", "quantity(1, 'mA')"), 3, "the units do not match"));
    BOOST_TEST(ended(watch("1", "quantity(1, 'mV')"), 3, "the readings have no unit"));
    BOOST_TEST(ended(watch("1", "0"), 3, "more than 0"));
    BOOST_TEST(ended(watch("", "1"), 3, "must return what it has read"));
}

BOOST_AUTO_TEST_CASE(a_procedure_must_say_how_to_tell_a_dead_time) {
    BOOST_TEST(ended(run_step("wait_until_settled(now, { within = 1, timeout = 1 })"), 3,
                     "a signal that has not begun to move looks settled"));
    for (const char* guard : {"from = {}", "from = { b = 0 }", "from = { a = nil }, max = { b = 9 }"}) {
        BOOST_TEST(ended(run_step(fmt::format("wait_until_settled(function() return {{ a = 5, b = 5 }} end, "
                                              "{{ within = {{ a = 1, b = 1 }}, timeout = 1, {} }})",
                                              guard)),
                         3, "looks settled; for a give"));
    }
}

BOOST_AUTO_TEST_CASE(a_signal_that_never_settles_is_an_error_or_fails_the_unit_as_asked) {
    const std::string ramp =
        "local began = now() local value, why = wait_until_settled(function() return quantity(now() / 50, "
        "'V') end, { within = 0.1, dead_time = 0, timeout = 10, name = 'the rail', may_fail = ";
    BOOST_TEST(ended(run_step(ramp + "false })"), 3, "the rail has not settled in 10 s"));
    BOOST_TEST(ended(run_step(ramp + "true }) measure('took', now() - began) "
                                     "measure('settles', value ~= nil, { equals = true, note = why })"),
                     1));
    BOOST_TEST(has(measurement(last(), "settles")["note"], "still moves by 0.02 V a second"));
    BOOST_TEST(near(value_of(last(), "took"), 10, 1e-6));
}

BOOST_AUTO_TEST_CASE(several_signals_must_all_settle_and_their_accuracy_does_not_average_out) {
    BOOST_TEST(ended(run_step(R"(
        local began = now()
        local function read()
          return { quick = quantity(1, { u = 0.5, unit = "N" }), slow = 100 * math.exp(began - now()) }
        end
        local found = wait_until_settled(read, { within = { quick = 1, slow = 0.1 }, from = { slow = 100 },
          min = { quick = 0 }, timeout = 30, time_constant = 1 })
        measure("slow", found.slow, { min = 0, max = 0.1 })
        measure("u", found.quick.u, { min = 0.4999, max = 0.5001 }))"),
                     0));
}

BOOST_AUTO_TEST_CASE(a_hum_of_the_very_period_of_the_readings_is_seen) {
    BOOST_TEST(ended(run_step("wait_until_settled(function() return math.sin(20 * math.pi * now()) end, "
                              "{ within = 0.1, dead_time = 0, every = 0.1, timeout = 10 })"),
                     3, "has not settled"));
}

BOOST_AUTO_TEST_CASE(a_timeout_of_the_step_ends_the_wait_even_if_it_may_fail) {
    BOOST_TEST(ended(run_step("wait_until_settled(now, { within = 1, from = 0, timeout = 1e6, may_fail = "
                              "true }) measure('went on', true, { equals = true })",
                              {"--fixture", "virtual"}, "{ timeout = 5 }"),
                     3));
    BOOST_TEST(last()["duration"] < 10);
}

BOOST_AUTO_TEST_CASE(a_mock_lists_the_readings_and_the_run_replays) {
    write("m.toml", R"(meter.reading = ["0 V", "overload", "1 V", "2 V", "3 V", "4 V", "5 V"])");
    BOOST_TEST(
        ended(run_step(watched_supply + " assert(not can_watch(bench.meter))", {"--mock", "m.toml"}), 0));
    BOOST_TEST(ended(calstation({"replay", "last"}), 0));
    write("m.toml", R"(meter.reading = "overload")");
    BOOST_TEST(ended(run_step(watched_supply, {"--mock", "m.toml"}), 3, "there is an overload"));
}

BOOST_AUTO_TEST_CASE(force_cell_watches_unless_a_time_is_set_and_replays) {
    const double fixed = duration_of("force-cell", {"--set", "settle_time=5"});
    BOOST_TEST(fixed > 630 + 41 * 5);
    BOOST_TEST(duration_of("force-cell", {}) < fixed - 20);
    BOOST_TEST(ended(calstation({"replay", "last"}), 0));
}

BOOST_AUTO_TEST_CASE(the_shipped_library_reads_a_slow_unit_no_later_than_a_fixed_wait_did) {
    BOOST_TEST(ended(run_step(R"(
        local began = now()
        local function read() wait(1.3) return 1 - math.exp((began - now()) / 3) end
        local found = require("settling").wait({ instruments = { bench.meter } }, read,
          { within = 0.01, from = 0, timeout = 5, readings = 4 })
        measure("gave up", found == nil, { equals = true })
        measure("took", now() - began, { min = 4.999, max = 5.001 }))"),
                     0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace calstation::test
