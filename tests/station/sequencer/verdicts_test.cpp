// What a measurement, a limit, a retry or a mistake makes of the verdict.

#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

const std::string good = "step('good', function() measure('g', 1, { max = 2 }) end)\n";

std::string step_with(const std::string& body, const std::string& options = "{}") {
    return "step('s', " + options + ", function() " + body + " end)\n";
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(verdicts, Sandbox)

BOOST_AUTO_TEST_CASE(limits_include_their_ends) {
    BOOST_TEST(ended(
        run(step_with("measure('a', 1, { min = 1, max = 2 }) measure('b', 2, { min = 1, max = 2 })")), 0));
    BOOST_TEST(ended(run(step_with("measure('a', 2 + 2^-51, { max = 2 })")), 1, "2.0000000000000004"));
    BOOST_TEST(ended(run(step_with("measure('a', 1 - 2^-53, { min = 1 })")), 1));
    BOOST_TEST(ended(
        run(step_with("measure('a', 'x', { equals = 'x' }) measure('b', false, { equals = false })")), 0));
    BOOST_TEST(ended(run(step_with("measure('a', { 1, 3, 2 }, { max = 2 })")), 1));
    BOOST_TEST(value_of(last(), "a") == 3);
}

BOOST_AUTO_TEST_CASE(what_is_not_a_reading_never_passes) {
    for (const std::string value : {"0/0", "1/0", "-1/0", "nil", "9.9e37", "-9.9e37", "9.91e37", "{}",
                                    "{ 1, 0/0 }", "{ 1, 9.9e37 }", "{ 1, nil, 1 }"}) {
        for (const std::string limits :
             {"", ", { min = 0 }", ", { max = 5 }", ", { min = -1e300, max = 1e300 }"}) {
            BOOST_TEST(ended(run(good + step_with(fmt::format("measure('x', {}{})", value, limits))), 3),
                       value << limits);
        }
    }
    BOOST_TEST(ended(run(good + step_with("measure('x', '1', { min = 0, max = 2 })")), 3, "not a number"));
    BOOST_TEST(ended(run(good + step_with("measure('x', stats.max { 1, 0/0, 1 }, { max = 2 })")), 3));
}

BOOST_AUTO_TEST_CASE(a_senseless_limit_is_an_error_even_inside_pcall) {
    for (const auto& [options, words] : {std::pair{"{ max = 0/0 }", "a limit of 'x'"},
                                         {"{ min = 2, max = 0 }", "above its max"},
                                         {"{ min = 0, maxx = 0.5 }", "did you mean 'max'"},
                                         {"{ max = '5' }", "must be a number"},
                                         {"{ 0, 0.5 }", "needs a name"},
                                         {"0, 0.5", "must be a table"},
                                         {"{ min = 0 }, { max = 0.5 }", "arguments"},
                                         {"{ min = 0, max = undefined }", "'undefined' is not defined"},
                                         {"{ min = 0, max = params.typo }", "no parameter 'typo'"}}) {
        BOOST_TEST(
            ended(run(good + step_with(fmt::format("pcall(function() measure('x', 1, {}) end)", options))), 3,
                  words));
    }
}

BOOST_AUTO_TEST_CASE(a_misspelt_declaration_or_setting_runs_nothing) {
    BOOST_TEST(
        ended(run(good, "params = { nominal = 1 }", {"--set", "nomnal=2"}), 2, "did you mean 'nominal'"));
    BOOST_TEST(ended(run(good, "params = { nominal = 1 }", {"--set", "nominal=abc"}), 2, "must be a number"));
    BOOST_TEST(ended(run(step_with("", "{ timeuot = 1 }")), 2, "did you mean 'timeout'"));
    BOOST_TEST(ended(run(good, "need = {}"), 2, "did you mean 'needs'"));
    BOOST_TEST(ended(run(good, "needs = { meter = 'multimetre' }"), 2, "did you mean 'multimeter'"));
    BOOST_TEST(calstation({"runs", "--json"}).json().empty());
}

BOOST_AUTO_TEST_CASE(a_run_that_judged_nothing_does_not_pass) {
    for (const auto& steps : {std::string(), step_with(""), step_with("measure('x', 1)"),
                              step_with("measure('x', 1, { max = math.huge })"),
                              step_with("measure('x', 1, { max = 2 }) skip('no')")}) {
        BOOST_TEST(ended(run(steps), 3, "no measurement with a limit"));
    }
}

BOOST_AUTO_TEST_CASE(a_name_measured_twice_counts_twice) {
    const auto result = run(step_with("measure('x', 5, { max = 2 }) measure('x', 1, { max = 2 })"));
    BOOST_TEST(result.status == 1);
    BOOST_TEST(last()["steps"][0]["measurements"].size() == 2U);
}

BOOST_AUTO_TEST_CASE(every_attempt_is_kept_and_reported) {
    BOOST_TEST(ended(
        run(step_with("tries = (tries or 0) + 1 measure('x', tries, { min = 3 })", "{ retries = 5 }")), 0));
    const auto attempts = last()["steps"][0]["attempts"];
    BOOST_REQUIRE(attempts.size() == 3U);
    BOOST_TEST(attempts[0]["verdict"] == "fail");
    BOOST_TEST(attempts[0]["measurements"][0]["value"] == 1);
    const auto html = calstation({"report", "last", "--format", "html"}).out;
    BOOST_TEST(has(html, "1 step took more than one attempt"));
    BOOST_TEST(has(html, "attempt 1 of 3"));
    BOOST_TEST(ended(run(step_with("measure('x', 0, { min = 3 })", "{ retries = 2 }")), 1));
    BOOST_TEST(last()["steps"][0]["attempts"].size() == 3U);
}

BOOST_AUTO_TEST_CASE(a_retry_or_a_skip_cannot_hide_a_failure) {
    const std::string once = "if not done then done = true measure('x', 5, { max = 2 }) else ";
    BOOST_TEST(ended(run(good + step_with(once + "measure('y', 1, { max = 2 }) end", "{ retries = 1 }")), 3,
                     "did not judge 'x' again"));
    BOOST_TEST(ended(run(good + step_with(once + "skip() end", "{ retries = 1 }")), 3));
    BOOST_TEST(ended(run(good + step_with("measure('x', 5, { max = 2 }) skip()")), 1));
}

BOOST_AUTO_TEST_CASE(nothing_keeps_a_step_from_timing_out) {
    for (
        const std::string body :
        {"while true do end", "wait(100)", "while true do pcall(function() while true do end end) end",
         "while true do pcall(wait, 100) end",
         "xpcall(function() while true do end end, function() while true do end end)",
         "xpcall(error, function() while true do end end)",
         "while true do coroutine.resume(coroutine.create(function() while true do end end)) end",
         R"(coroutine.wrap(function() local _ <close> = setmetatable({}, { __close = function() while true do end end })
              while true do end end)())",
         "table.sort({ 3, 2, 1 }, function() while true do end end)"}) {
        const auto result =
            run(good + step_with(body, "{ timeout = 0.05 }") + "teardown(function() log('released') end)");
        BOOST_TEST(ended(result, 3, "timeout of 0.05 s"), body);
        BOOST_TEST(times_logged(result.json(), "released") == 1U);
    }
}

BOOST_AUTO_TEST_CASE(a_timeout_is_on_the_virtual_clock_and_counts_script_time) {
    const Words fixture = {"--fixture", "virtual"};
    const auto waited = run(step_with("wait(1e6)", "{ timeout = 3600 }"), "", fixture).json();
    BOOST_TEST(waited["verdict"] == "error");
    const double lasted = waited["steps"][0]["attempts"][0]["duration"];
    BOOST_TEST(lasted <= 3600.2);
    BOOST_TEST(lasted > 3590);
    BOOST_TEST(ended(run(step_with("while true do end", "{ timeout = 0.05 }"), "", fixture), 3, "timeout"));
}

BOOST_AUTO_TEST_CASE(after_a_script_error_teardown_runs_once) {
    const std::string teardown = "teardown(function() log('released') end)\n";
    const Words procedures = {"setup(function() error('boom') end)\n" + good + teardown,
                              step_with("error('boom')") + good + teardown,
                              "teardown(function() log('released') error('boom') end)\n" + good};
    for (const auto& steps : procedures) {
        const auto result = run(steps);
        BOOST_TEST(ended(result, 3, "test.lua:2: boom"));
        BOOST_TEST(times_logged(last(), "released") == 1U);
    }
    BOOST_TEST(ended(run(step_with("error({})") + good), 3, "test.lua:2:"));
    BOOST_TEST(last()["steps"][1]["verdict"] == "not_run");
}

BOOST_AUTO_TEST_CASE(a_failure_carries_on_unless_told_to_stop) {
    const auto steps = step_with("measure('x', 5, { max = 2 })") + good;
    BOOST_TEST(run(steps).json()["steps"][1]["verdict"] == "pass");
    const auto stopped = run(steps, "on_failure = 'stop'");
    BOOST_TEST(stopped.status == 1);
    BOOST_TEST(stopped.json()["steps"][1]["verdict"] == "not_run");
}

BOOST_AUTO_TEST_CASE(a_missing_or_wrong_instrument_leaves_a_record) {
    BOOST_TEST(ended(run_virtual("gsr-ladder", {"--fault", "meter:absent"}), 3, "no reply to *IDN?"));
    BOOST_TEST(last()["verdict"] == "error");
    BOOST_TEST(last()["steps"][0]["verdict"] == "not_run");
    BOOST_TEST(ended(run_virtual("gsr-ladder", {"--fault", "meter:wrong-model"}), 3, "not a 34401A"));

    const std::string meter = "needs = { meter = 'multimeter' }";
    write("other.toml",
          "[instruments.meter]\ndriver = '34461a'\naddress = 'SIM::34461a::INSTR'\nidentity = 'MY999'\n");
    BOOST_TEST(ended(run(good, meter, {"--fixture", "other.toml"}), 3, "the fixture names 'MY999'"));
    write("gone.toml",
          "[instruments.meter]\ndriver = '34401a'\naddress = 'ASRL" + path("no-port") + "::INSTR'\n");
    BOOST_TEST(ended(run(good, meter, {"--fixture", "gone.toml"}), 3, "cannot open"));
    BOOST_TEST(last()["simulated"] == false);
}

BOOST_AUTO_TEST_CASE(a_set_point_past_a_safe_limit_is_an_error) {
    write("narrow.toml",
          "[instruments.tester]\ndriver = 'tester'\naddress = 'SIM::tester::INSTR'\n"
          "limits = { cardio = { max = 6000 }, resistance = { max = 1e6 } }\n");
    const auto attempt = [&](const std::string& call) {
        return run(good + step_with("pcall(function() bench.tester:" + call + " end)"),
                   "needs = { tester = 'tester' }", {"--fixture", "narrow.toml"});
    };
    BOOST_TEST(ended(attempt("set_resistance(1e6)"), 0));
    BOOST_TEST(ended(attempt("set_resistance(1.1e6)"), 3, "outside the safe limits"));
    BOOST_TEST(ended(attempt("set_resistance(0/0)"), 3, "outside the safe limits"));
    BOOST_TEST(ended(attempt("set_code(65536)"), 3, "0 to 65535"));
    BOOST_TEST(ended(attempt("play { rate = 60, channels = { cardio = { 6000, 6001 } } }"), 3,
                     "outside its limits"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
