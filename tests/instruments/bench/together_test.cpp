#include <fmt/format.h>

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <csignal>

#include "tests/support/racked.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/served.hpp"

namespace calstation::test {
namespace {

const Words on_virtual_bench_together = {"--fixture", "virtual"};
const std::string three_meters =
    "needs = { meter = 'multimeter', bridge = 'multimeter', excitation = 'multimeter' }";
const std::string three_meters_set = R"(
    local meter, bridge, excitation = bench.meter, bench.bridge, bench.excitation
    setup(function()
      for _, each in ipairs { meter, bridge, excitation } do each:configure { mode = 'dc_volts', range = 10, nplc = 10 } end
    end)
)";

/// Runs of the real program, with ways to look into the last one's transcript.
struct TogetherSandbox : Sandbox {
    boost::test_tools::predicate_result replays() const {
        return has(calstation({"replay", "last"}).all(), "went as that did");
    }

    /// The times of the entries of that role and kind that hold `text`.
    std::vector<double> times_of(const std::string& role, const std::string& kind,
                                 const std::string& text = "") const {
        const auto record = calstation({"show", "last", "--json", "--transcript"}).json();
        std::vector<double> times;
        for (const auto& entry : record["transcript"]) {
            if (entry[1] == role && entry[2] == kind && has(entry[3], text)) times.push_back(entry[0]);
        }
        BOOST_REQUIRE_MESSAGE(!times.empty(), role + " " + kind + " " + text);
        return times;
    }

    /// Socket 1 waits for 1 s and socket 2 for 100 s, each before it reads a meter of its own.
    json run_short_and_long_socket(const std::string& shared_role, const std::string& kind) const {
        const auto fixture = virtual_roles({shared_role}) + R"(
            [sockets]
            1.instruments.own = { driver = '34461a', address = 'SIM::34461a::INSTR' }
            2.instruments.own = { driver = '34401a', address = 'SIM::34401a::INSTR' })";
        const auto result = run(R"(step('s', function()
              wait(socket() == '1' and 1 or 100)
              bench.own:configure { mode = 'dc_volts' }
              measure('v', bench.own:read(), { min = -99 })
            end))",
                                fmt::format("needs = {{ own = 'multimeter', {} = '{}' }}", shared_role, kind),
                                {"--fixture", write("line.toml", fixture)});
        BOOST_TEST(ended(result, 0));
        return result.json()["sockets"];
    }
};

Words budget_sources_of(const json& measured) {
    Words sources;
    for (const auto& line : measured["uncertainty"]["budget"]) sources.push_back(line["source"]);
    std::ranges::sort(sources);
    return sources;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(instruments_at_once, TogetherSandbox)

BOOST_AUTO_TEST_CASE(three_meters_take_the_time_of_the_slowest_and_give_what_each_gives_alone) {
    const auto steps = three_meters_set + R"(step('s', function()
        local slowest, sum = 0, 0
        for _, name in ipairs { 'meter', 'bridge', 'excitation' } do
          local began = now()
          measure(name .. ' alone', bench[name]:reading { samples = 3 }, { min = -11, max = 11 })
          slowest, sum = math.max(slowest, now() - began), sum + now() - began
        end
        local began = now()
        local r = read_together { { meter, samples = 3 }, b = { bridge, samples = 3 }, [7] = { excitation, samples = 3 } }
        measure('at once', (now() - began) / slowest, { min = 0.9, max = 1.1 })
        measure('in turn', sum / slowest, { min = 2 })
        measure('meter', r[1], { min = -11, max = 11 })
        measure('bridge', r.b, { min = -11, max = 11 })
        measure('excitation', r[7], { min = -11, max = 11 })
      end))";
    const auto result = run(steps, three_meters, on_virtual_bench_together);
    BOOST_REQUIRE(ended(result, 0));
    const auto record = result.json();
    for (const std::string role : {"meter", "bridge", "excitation"}) {
        BOOST_TEST(measurement(record, role)["standards"] == json::array({role}));
        BOOST_TEST(budget_sources_of(measurement(record, role)) ==
                   budget_sources_of(measurement(record, role + " alone")));
    }
    BOOST_TEST(replays());
    const auto again = run(steps, three_meters, on_virtual_bench_together).json();
    BOOST_TEST(value_of(again, "bridge") == value_of(record, "bridge"));
    BOOST_TEST(again["duration"] == record["duration"]);
}

BOOST_AUTO_TEST_CASE(the_draws_of_monte_carlo_do_not_depend_on_which_gauge_is_quickest) {
    const auto result = run(three_meters_set + R"(step('s', function()
        local r = read_together { { meter, samples = 9 }, { bridge, samples = 4 } }
        measure('sum', r[1] + r[2], { min = -22, max = 22, monte_carlo = true })
      end))",
                            three_meters, on_virtual_bench_together);
    BOOST_REQUIRE(ended(result, 0));
    const auto recorded = measurement(result.json(), "sum").at("uncertainty");
    BOOST_TEST(recorded.contains("monte_carlo"));
    const auto replayed = calstation({"replay", "last", "--json"}).json();
    BOOST_TEST(measurement(replayed, "sum").at("uncertainty") == recorded);
}

BOOST_AUTO_TEST_CASE(what_shares_a_link_or_is_read_by_hand_is_read_in_turn) {
    const auto result =
        run(R"(step('s', function()
        bench.psu:set { volts = 5, amps = 0.4 }
        bench.psu:on()
        local r = read_together { volts = { bench.psu, of = 'volts' }, amps = { bench.psu, of = 'amps' },
          b = bench.indicator, a = bench.manometer, bath = bench.thermometer }
        measure('volts', r.volts, { unit = 'V', min = 4.9, max = 5.1 })
        measure('amps', r.amps, { unit = 'A', min = -0.01, max = 0.41 })
        measure('bath', r.bath, { unit = 'degC', min = 10, max = 60 })
        measure('a', r.a.value, { equals = 120 })
        measure('b', r.b.value, { equals = 3 })
      end))",
            "needs = { psu = 'supply', thermometer = 'thermometer', indicator = 'indicator', manometer = "
            "'manometer' }",
            on_virtual_bench_together +
                Words{"--answers",
                      write("answers.json", R"({"manometer.reading": 120, "indicator.reading": 3})")});
    BOOST_REQUIRE(ended(result, 0));
    BOOST_TEST(result.err.find("does the manometer") < result.err.find("does the indicator"));
    BOOST_TEST(replays());
}

BOOST_AUTO_TEST_CASE(a_board_gets_its_heartbeats_while_meters_integrate) {
    // Its outputs drop after a second of silence, and it then refuses to set another.
    BOOST_TEST(ended(run(three_meters_set + R"(step('s', function()
        bench.daq:digital(1, true)
        local began = now()
        local r = read_together { { meter, samples = 6 }, { bridge, samples = 6 }, bench.rope, bench.rope }
        measure('seconds', now() - began, { min = 1.2 })
        measure('rope', r[3] - r[4], { unit = 'mm', min = -1, max = 1, rule = 'simple' })
        bench.daq:digital(2, true)
      end))",
                         "needs = { meter = 'multimeter', bridge = 'multimeter', excitation = 'multimeter', "
                         "daq = 'daq', rope = 'indicator' }",
                         on_virtual_bench_together),
                     0));
    BOOST_TEST(replays());
}

BOOST_AUTO_TEST_CASE(an_overload_is_nil_or_an_error_and_the_others_finish) {
    const auto result = run(three_meters_set + R"(step('s', function()
        meter:configure { mode = 'resistance_4w', range = 100, nplc = 0.02 }
        local r = read_together { a = { meter, may_overload = true }, b = bridge }
        measure('nil', r.a == nil and r.b ~= nil, { equals = true })
        local _, problem = pcall(read_together, { a = { bridge, samples = 5 }, b = meter })
        measure('problem', problem:find('meter.*overload') ~= nil, { equals = true })
        measure('mode', bridge:query('SENS:FUNC?'), { equals = '"VOLT"' })
      end))",
                            three_meters, on_virtual_bench_together + Words{"--fault", "meter:open-lead"});
    BOOST_TEST(ended(result, 0, "caught an instrument's error"));
    BOOST_TEST(replays());
}

BOOST_AUTO_TEST_CASE(a_timeout_cuts_all_off_and_leaves_no_reply_behind) {
    for (const auto* options :
         {"timeout = 0.52", "timeout = 0.02, on_timeout = 'fail'", "timeout = 0.7, on_timeout = 'fail'"}) {
        const auto result = run(three_meters_set + fmt::format(R"(
            step('s', {{ {} }}, function() read_together {{ {{ meter, samples = 500 }}, {{ bridge, samples = 500 }} }} end)
            teardown(function()
              for _, each in ipairs {{ meter, bridge }} do measure('mode', each:query('SENS:FUNC?'), {{ equals = '"VOLT"' }}) end
            end))",
                                                               options),
                                three_meters, on_virtual_bench_together);
        BOOST_TEST(ended(result, has(options, "fail") ? 1 : 3));
        const auto record = result.json();
        BOOST_TEST(record.at("steps").at(0)["attempts"][0]["duration"].get<double>() < 0.9);
        BOOST_TEST(record.at("teardown").at(0)["verdict"] == "pass");
        BOOST_TEST(replays());
    }
}

BOOST_AUTO_TEST_CASE(mistakes_name_the_entry) {
    const auto refusal = [&](const std::string& argument, const std::string& part) {
        return ended(run("step('s', function() read_together(" + argument + ") end)",
                         "needs = { meter = 'multimeter', supply = 'generator' }", on_virtual_bench_together),
                     3, part);
    };
    BOOST_TEST(refusal("bench.meter", "must be a table of gauges"));
    BOOST_TEST(refusal("{ v = 3 }", "'v' of read_together must be an instrument, not 3"));
    BOOST_TEST(refusal("{ bench.meter, bench.supply }", "entry 2 of read_together must be a gauge"));
    BOOST_TEST(refusal("{ v = { bench.meter, sample = 5 } }", "there is no option 'sample'"));
    BOOST_TEST(refusal("{ v = { bench.meter, 5 } }", "takes one gauge and named options"));
}

BOOST_AUTO_TEST_CASE(a_mock_answers_each_as_its_reading) {
    BOOST_TEST(ended(
        run(R"(step('s', function()
        local r = read_together { b = bench.room, a = { bench.room, samples = 5 }, f = bench.force }
        measure('a', r.a.value, { equals = 21 })
        measure('b', r.b.value, { equals = 22 })
        measure('f', r.f.value, { equals = 3 })
      end))",
            "needs = { room = 'thermometer', force = 'force_gauge' }",
            {"--mock", write("mock.toml", "room.reading = ['21 degC', '22 degC']\nforce.reading = '3 N'\n")}),
        0));
}

BOOST_FIXTURE_TEST_CASE(a_source_or_a_mode_that_changes_meanwhile_spoils_the_readings, Racked) {
    const Served served(*this, {"thermometer"});
    const auto words =
        procedure(R"(step('s', function()
        bench.psu:set('volts', 5, 1)
        bench.meter:configure { mode = 'dc_volts', range = 10, nplc = 1 }
        read_together { bench.meter, bench.thermometer }
        measure('unspoilt', true, { equals = true })
      end))",
                  "needs = { psu = 'scpi', meter = 'multimeter', thermometer = 'thermometer' }") +
        Words{"--fixture",
              write("rack.toml",
                    meter_role() + supply_role() +
                        fmt::format("[instruments.thermometer]\ndriver = 'hart-1504'\naddress = '{}'\n",
                                    served.address("thermometer")))};
    auto& supply = *on_supply([](RackSupply& twin) { return &twin; });
    on_meter([&](RackMeter& twin) { twin.read = [&] { return supply.outputs[1].volts = 7; }; });
    BOOST_TEST(ended(calstation(words), 3, "something outside this run has changed it"));
    BOOST_TEST(has(calstation({"replay", "last"}).all(), "went as that did"));
    on_meter([&](RackMeter& twin) { twin.read = [&] { return twin.nplc = 2; }; });
    BOOST_TEST(ended(calstation(words), 3, "after the reading"));
}

BOOST_AUTO_TEST_CASE(stop_strikes_in_real_time_and_the_run_replays) {
    const Served served(*this, {"meter", "bridge", "excitation"});
    auto process = start(procedure(three_meters_set + R"(
        step('s', function()
          log('reading')
          read_together { { meter, samples = 400 }, { bridge, samples = 400 }, { excitation, samples = 400 } }
        end)
        teardown(function() measure('mode', bridge:query('SENS:FUNC?'), { equals = '"VOLT"' }) end))",
                                   three_meters) +
                         served.fixture());
    process.await("reading");
    process.signal(SIGINT);
    const auto record = process.wait().json();
    BOOST_TEST(record["verdict"] == "aborted");
    BOOST_TEST(record.at("teardown").at(0)["verdict"] == "pass");
    BOOST_TEST(replays());
}

BOOST_AUTO_TEST_CASE(instruments_connect_at_once_and_relays_open_after_the_sources_are_off) {
    const auto fixture =
        "[instruments.a_relays]\ndefinition = 'keysight-daq970a'\naddress = 'SIM::daq970a::INSTR'\nchannels "
        "= { a = 101 }\n" +
        virtual_roles({"meter", "calibrator", "thermometer"});
    BOOST_REQUIRE(ended(run("step('s', function() measure('began', now(), { min = 0 }) end)",
                            "needs = { a_relays = 'switch', meter = 'multimeter', calibrator = 'calibrator', "
                            "thermometer = 'thermometer' }",
                            {"--fixture", write("bench.toml", fixture)}),
                        0));
    for (const auto* role : {"a_relays", "meter", "calibrator", "thermometer"})
        BOOST_TEST(times_of(role, "o")[0] < 1e-3);
    BOOST_TEST(times_of("a_relays", ">", "CPON")[0] > times_of("calibrator", ">", "OPER?")[0]);
    BOOST_TEST(replays());
}

BOOST_AUTO_TEST_CASE(those_that_are_missing_are_named_in_the_order_of_the_fixture) {
    // The first is silent for seconds, and the second is known at once to be another instrument.
    const auto fixture = write("bench.toml", R"([instruments]
        a = { driver = '34401a', address = 'SIM::34401a::INSTR' }
        b = { driver = 'keithley-2000', address = 'SIM::dg1000z::INSTR' })");
    const auto result = run("step('s', print)", "needs = { a = 'multimeter', b = 'multimeter' }",
                            {"--fixture", fixture, "--fault", "meter:absent"});
    const std::string message = result.json()["message"];
    BOOST_TEST(message.starts_with("a (SIM::34401a::INSTR): no reply"), message);
    BOOST_TEST(has(message, "; b (SIM::dg1000z::INSTR): it says it is"));
    BOOST_TEST(replays());
}

BOOST_AUTO_TEST_CASE(a_socket_waits_at_its_end_only_for_a_shared_instrument_that_could_act_on_its_unit) {
    const auto beside_thermometer = run_short_and_long_socket("thermometer", "thermometer");
    BOOST_TEST(beside_thermometer[0]["duration"].get<double>() < 10);
    BOOST_TEST(beside_thermometer[1]["duration"].get<double>() > 100);
    BOOST_TEST(replays());
    BOOST_TEST(run_short_and_long_socket("generator", "generator")[0]["duration"].get<double>() > 100);
}

BOOST_AUTO_TEST_CASE(sockets_that_name_shared_gauges_in_opposite_orders_do_not_deadlock) {
    const auto fixture =
        virtual_roles({"meter", "bridge", "excitation"}) + "[sockets.1]\n[sockets.2]\n[sockets.3]\n";
    BOOST_TEST(ended(run(three_meters_set + R"(step('s', { timeout = 60 }, function()
        local lists = { { meter, bridge }, { bridge, meter, excitation }, { excitation, bridge } }
        local list = lists[tonumber(socket())]
        for _ = 1, 3 do measure('read', #read_together(list), { equals = #list }) end
        measure('kept', #exclusive(function() return read_together(list) end), { equals = #list })
      end))",
                         three_meters, {"--fixture", write("line.toml", fixture)}),
                     0));
    BOOST_TEST(replays());
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)

BOOST_FIXTURE_TEST_CASE(gauges_read_at_once_over_faulty_links_are_never_stale_and_replay, TogetherSandbox) {
    const auto fixture =
        write("bench.toml", virtual_roles({"generator", "meter", "thermometer"}) +
                                "[instruments.second]\ndriver = '34461a'\naddress = 'SIM::34461a::INSTR'\n");
    int passes = 0;
    for (int seed = 1; seed <= 60; ++seed) {
        const auto result =
            run(R"(for volts = 1, 4 do step('at ' .. volts, { retries = 1, timeout = 12 }, function()
              bench.generator:dc(volts / 2)
              wait(0.2)
              for _, each in ipairs { bench.meter, bench.second } do each:configure { mode = 'dc_volts', range = 10, nplc = 1 } end
              local r = read_together { { bench.meter, samples = 2 }, bench.second, bench.thermometer }
              for place = 1, 2 do measure('v', r[place].value, { min = volts / 2 - 0.1, max = volts / 2 + 0.1 }) end
            end) end)",
                "needs = { generator = 'generator', meter = 'multimeter', second = 'multimeter', thermometer "
                "= 'thermometer' }",
                {"--fixture", fixture, "--fault", "link:random", "--seed", std::to_string(seed)});
        BOOST_TEST_CONTEXT("seed " << seed) {
            BOOST_TEST((result.status == 0 || result.status == 3), result.err);
            BOOST_TEST(replays());
        }
        passes += result.status == 0 ? 1 : 0;
    }
    BOOST_TEST_MESSAGE(passes << " of 60 pass");
    BOOST_TEST(passes > 10);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
