// Sockets on a shared supply, meter and multiplexer, served in real time.

#include <csignal>

#include "station/core/clock.hpp"
#include "tests/support/racked.hpp"

namespace calstation::test {

namespace {

const std::string two_sockets = "[sockets.1]\n[sockets.2]\n";

std::string routed_sockets(const std::string& role, const std::string& form) {
    return fmt::format("[sockets]\n1.route.{0} = '{1}'\n2.route.{0} = '{2}'\n", role,
                       fmt::format(fmt::runtime(form), 1), fmt::format(fmt::runtime(form), 2));
}

Words socket_verdicts(const Ended& result) {
    const auto all = result.json();
    Words verdicts;
    for (const auto& each : all["sockets"]) verdicts.push_back(each["verdict"]);
    return verdicts;
}

struct Shared : Racked {
    /// The unit in socket 1 is shorted, and stops at once. That in socket 2 burns in until the test stops it.
    void expect_only_own_channel_off(const std::string& switch_on, const std::string& teardown,
                                     const std::string& fixture) {
        auto process = start(on_rack(fmt::format(R"(
            setup(function() local n = tonumber(socket()) {} meet() end)
            step('current', {{ on_failure = 'stop' }}, function() measure('i', socket() == '1' and 3 or 0, {{ max = 1 }}) end)
            step('burn in', function() log('burning in') wait(1000) end)
            teardown(function() local n = tonumber(socket()) {} end))",
                                                 switch_on, teardown),
                                     fixture));
        process.await("burning in");
        seconds_until([&] { return !is_output_on(1); },
                      "the shorted unit's channel going off after " + switch_on);
        BOOST_TEST(is_output_on(2), switch_on);
        process.signal(SIGTERM);
        BOOST_TEST((socket_verdicts(process.wait())[1] == "aborted"));
        BOOST_TEST(!is_supply_on(), switch_on);
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(shared_settings, Shared)

BOOST_AUTO_TEST_CASE(a_route_on_a_multiplexer_is_sent_although_the_procedure_does_not_need_it) {
    const auto* mux = rack.with<RackMultiplexer>([](RackMultiplexer& twin) { return &twin; });
    on_meter([&](RackMeter& twin) { twin.read = [mux] { return mux->input; }; });
    const auto result =
        calstation(on_rack("step('s', function() meter:expect('V') for _ = 1, 5 do measure('v', "
                           "meter:read(), { equals = 1 }) end end)",
                           supply_role() + multiplexer_role() + routed_sockets("mux", "ROUT:CLOS (@{})")));
    BOOST_TEST((socket_verdicts(result) == Words{"pass", "fail"}));
    for (const auto& each : json(result.json()["sockets"][1]["steps"][0]["measurements"]))
        BOOST_TEST(each["value"] == 2);
}

BOOST_AUTO_TEST_CASE(a_socket_reads_what_the_fixture_says_and_not_what_another_selected) {
    on_meter([](RackMeter& twin) { twin.read = [&] { return twin.function == "RES" ? 5 : 0; }; });
    write("defined.toml",
          "[instruments.meter]\ndriver = 'scpi'\nread = 'volts'\naddress = '" + meter_address + R"('
        [instruments.meter.definition]
        safe = []
        readings.volts = { configure = 'CONF:VOLT', query = 'READ?', unit = 'V' }
        readings.ohms = { configure = 'CONF:RES', query = 'READ?', unit = 'ohm' }
        )" + two_sockets);
    BOOST_TEST(ended(run(R"(step('s', function()
        if socket() == '1' then bench.meter:select('ohms') end
        meet()
        measure('x', bench.meter:read(), { equals = socket() == '1' and 5 or 0 }) end))",
                         "needs = { meter = 'scpi' }", {"--fixture", "defined.toml"}),
                     0));
}

BOOST_AUTO_TEST_CASE(a_meeting_does_not_make_a_socket_forget_what_it_asked_for) {
    const std::string read_leak = "measure('leak', meter:read(), { max = 0.01 })";
    for (const auto& [on, off, judge] :
         {std::tuple{"psu:set('output', true)", "psu:set('output', false)", read_leak},
          {"psu:write('OUTP ON')", "psu:write('OUTPut:STATe 0')", read_leak},
          {"psu:set('output', true)", "psu:write('OUTP OFF')", read_leak},
          {"psu:write('OUTP ON')", "psu:write('*RST')", read_leak},
          {"psu:set('output', true)", "psu:set('output', false)",
           "measure('dark', prompt.confirm('Dark?'), { equals = true })"}}) {
        const auto steps = fmt::format(R"(setup(function() {} meter:expect('V') end)
            step('s', {{ meet = true }}, function()
              if socket() == '1' then measure('x', 1, {{ max = 1 }}) {} end
              meet()
              if socket() == '2' then {} end end))",
                                       on, off, judge);
        const auto result = calstation(on_rack(steps, supply_role("plain-supply.toml") + two_sockets) +
                                       Words{"--answers", write("answers.toml", "'Dark?' = true")});
        BOOST_TEST((socket_verdicts(result) == Words{"pass", "error"}),
                   on << ", " << off << ": " << result.err);
        BOOST_TEST(has(result.out, "but socket 1 has s"));
    }
}

BOOST_AUTO_TEST_CASE(a_socket_that_sets_nothing_relies_on_what_another_set_before_they_met) {
    const auto start_with = [&](const std::string& meanwhile) {
        return start(on_rack(fmt::format(R"(setup(function() meter:expect('V')
              if socket() == '1' then psu:set('output', true) end end)
            step('s', {{ meet = true }}, function()
              if socket() == '1' then {} else log('soaking') wait(0.7) end
              measure('x', socket() == '1' and 0 or meter:read(), {{ min = 0 }}) end))",
                                         meanwhile),
                             supply_role() + two_sockets));
    };
    const std::string off = "psu:set('output', false) ";
    BOOST_TEST((socket_verdicts(start_with(off).wait()) == Words{"pass", "error"}));
    BOOST_TEST(ended(start_with("exclusive(function() " + off + "psu:set('output', true) end)").wait(), 0));
    auto tripped = start_with("");
    tripped.await("soaking");
    on_supply([](RackSupply& twin) { twin.outputs[1].is_on = false; });
    BOOST_TEST(ended(tripped.wait(), 3, "relies on what socket 1 has set, but its output@1 is 0"));
}

BOOST_AUTO_TEST_CASE(a_socket_switches_its_own_channel_off_at_once) {
    expect_only_own_channel_off("psu:set('output', true, n)", "psu:set('output', false, n)",
                                supply_role() + two_sockets);
    expect_only_own_channel_off("psu:set('output', true, n)", "", supply_role() + two_sockets);
    expect_only_own_channel_off("psu:write('OUTP ON,(@' .. n .. ')')", "psu:write('OUTP OFF,(@' .. n .. ')')",
                                supply_role() + two_sockets);
    expect_only_own_channel_off("psu:write('INST:NSEL ' .. n) psu:write('OUTP ON')", "psu:write('OUTP OFF')",
                                supply_role() + two_sockets);
    expect_only_own_channel_off("psu:set('output', true)", "psu:set('output', false)",
                                supply_role("plain-supply.toml") + routed_sockets("psu", "INST:NSEL {}"));
    write("selected.toml",
          "safe = ['OUTP OFF']\n[settings.output]\ncommand = 'OUTP {value}'\nquery = 'OUTP?'\n"
          "choices = { true = 'ON', false = 'OFF' }\ninitial = false");
    expect_only_own_channel_off("psu:set('output', true)", "",
                                supply_role("selected.toml") + routed_sockets("psu", "INST:NSEL {}"));
}

BOOST_AUTO_TEST_CASE(each_channel_that_a_route_selects_is_made_safe) {
    const auto result = calstation(
        on_rack("step('s', function() psu:set('volts', socket() * 5) psu:set('output', true) meet() "
                "measure('v', psu:read(), { equals = socket() * 5 }) end)",
                supply_role("plain-supply.toml") + routed_sockets("psu", "INST:NSEL {}")));
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(!is_supply_on());
}

BOOST_AUTO_TEST_CASE(what_others_still_need_is_left_to_the_last) {
    for (const auto& [on, off] :
         {std::pair{"psu:set('output', true)", "psu:set('output', false)"},
          {"psu:write('OUTP ON')", "psu:write('OUTP OFF')"},
          {"psu:set('output', true)", "psu:write('OUTP:ALL OFF')"},
          {"if socket() == '1' then psu:set('output', true) end", "psu:set('output', false)"}}) {
        const auto result = calstation(on_rack(fmt::format(R"(setup(function() {} meter:expect('V') end)
            step('s', {{ meet = true }}, function() wait(socket() == '2' and 0.5 or 0)
              measure('v', meter:read(), {{ equals = 17 }}) end)
            teardown(function() {} end))",
                                                           on, off),
                                               supply_role("plain-supply.toml") + two_sockets));
        BOOST_TEST(ended(result, 0, "left to the last socket"), on << ", " << off);
        BOOST_TEST(!is_supply_on());
    }
}

BOOST_AUTO_TEST_CASE(a_shared_supply_that_stays_on_is_in_every_sockets_verdict) {
    on_supply([](RackSupply& twin) { twin.is_welded = true; });
    const auto result = calstation(on_rack(
        "step('s', function() psu:set('output', true) measure('x', 1, { max = 1 }) wait(socket() * 0.4) end)",
        supply_role() + two_sockets));
    BOOST_TEST((socket_verdicts(result) == Words{"error", "error"}));
    for (const auto& each : json(result.json()["sockets"]))
        BOOST_TEST(has(each["message"], "CHECK THE BENCH"));
}

BOOST_AUTO_TEST_CASE(each_socket_of_a_batch_is_replayed) {
    const auto* mux = rack.with<RackMultiplexer>([](RackMultiplexer& twin) { return &twin; });
    on_meter([&](RackMeter& twin) {
        twin.read = [mux, count = 0]() mutable { return 100 * mux->input + ++count; };
    });
    const auto batch =
        calstation(on_rack(R"(
        setup(function() psu:set('output', true, tonumber(socket())) psu:set('output', true, 9) end)
        step('s', { meet = true }, function() for i = 1, 4 do
          meter:configure { mode = (i + socket()) % 2 == 0 and 'dc_volts' or 'resistance' }
          measure('x', exclusive(function() return meter:read() end), { max = 200 })
          wait(0.03 * socket()) end end)
        teardown(function() psu:set('output', false, 9) end))",
                           supply_role() + multiplexer_role() + routed_sockets("mux", "ROUT:CLOS (@{})")));
    BOOST_TEST((socket_verdicts(batch) == Words{"pass", "fail"}));
    for (const auto& run : json(batch.json()["sockets"])) {
        BOOST_TEST(
            ended(calstation({"report", run["id"], "--format", "transcript", "--output", "run.json"}), 0));
        for (const std::string& source : {run["id"].get<std::string>(), std::string("run.json")}) {
            const auto again = calstation({"replay", source, "--json"}).json();
            BOOST_TEST(again["departure"] == "");
            BOOST_TEST(again["steps"][0]["measurements"] == run["steps"][0]["measurements"]);
        }
    }
    const auto changed = on_rack("step('s', function() psu:set('volts', 3) end)", "")[1];
    const auto departed = calstation({"replay", "run.json", "--procedure", changed});
    BOOST_TEST(ended(departed, 3, "where the transcript has"));
    BOOST_TEST(!has(departed.all(), "CHECK THE BENCH"));
}

BOOST_AUTO_TEST_CASE(a_batch_that_was_stopped_is_replayed) {
    auto process =
        start(on_rack("step('s', function() psu:set('output', true) meet() log('met') "
                      "if socket() == '1' then exclusive(function() log('holding') wait(1000) end) end "
                      "wait(0.3) psu:read() end)",
                      supply_role() + two_sockets));
    process.await("holding");
    WallClock().wait(0.6);
    process.signal(SIGINT);
    for (const auto& run : json(process.wait().json()["sockets"]))
        BOOST_TEST(ended(calstation({"replay", run["id"]}), 4, "went as that did"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
