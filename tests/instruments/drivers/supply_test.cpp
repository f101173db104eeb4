// The kind `supply` as a procedure has it, on the twin of a DP832 with 100 Ω on each output.

#include <cmath>
#include <csignal>

#include "instruments/links/address.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "tests/support/rack.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

const std::string dp832_role =
    "[instruments.psu]\ndefinition = 'rigol-dp832'\naddress = 'SIM::dp832::INSTR'\n";
const std::string two_supply_sockets = "[sockets.1.channels]\npsu = 1\n[sockets.2.channels]\npsu = [3, 2]\n";

/// A sandbox whose procedures have a `psu`.
struct WithSupply : Sandbox {
    Words supplied(const std::string& steps, const std::string& fixture) const {
        return procedure("local psu = bench.psu\n" + steps, "needs = { psu = 'supply' }") +
               Words{"--fixture", fixture};
    }
    Ended run_step(const std::string& body, const std::string& lines = "", const Words& more = {}) const {
        return calstation(
            supplied("step('s', function() " + body + " end)", write("bench.toml", dp832_role + lines)) +
            more);
    }
    Process serve(const std::string& seed) const {
        return start({"sim", "serve", "--seed", seed, "--output", "served.toml", "--fixture",
                      write("twin.toml", dp832_role)});
    }
    static std::string address_of(const Process& server) {
        return json::parse(split(server.await("Serving"), '\n')[0])["instruments"][0]["address"];
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(supplies, WithSupply)

BOOST_AUTO_TEST_CASE(a_reading_has_the_makers_accuracy_and_replays_from_the_record) {
    const auto result = run_step(
        "psu:set { volts = quantity(5000, 'mV'), amps = 0.5 } psu:on()"
        "measure('i', psu:reading { of = 'amps' }, { unit = 'mA', min = 40, max = 60 })"
        "measure('other', psu:reading { of = 'volts', channel = 1 }, { unit = 'V', max = 0 })",
        "channel = 2\nsettle = 0.5");
    BOOST_TEST_REQUIRE(ended(result, 0));
    // 0.15 % + 5 mA, and a step of 1 mA; both rectangular.
    BOOST_TEST(near(measurement(result.json(), "i")["uncertainty"]["standard"],
                    std::hypot(5.075 / std::sqrt(3), 1 / std::sqrt(12)), 0.01));

    BOOST_TEST(ended(calstation({"report", "last", "--format", "transcript", "--output", "run.json"}), 0));
    BOOST_TEST(ended(calstation({"replay", "run.json"}), 0));
    // The replay follows the text in the record, and not the library's.
    auto text = read_file(path("run.json"));
    text.replace(text.find(":MEAS:CURR? CH{channel}"), 5, ":FETC");
    BOOST_TEST(has(calstation({"replay", write("changed.json", text)}).all(), "FETC:CURR?"));
}

BOOST_AUTO_TEST_CASE(limits_are_never_clipped_and_may_differ_by_channel) {
    const std::string limits = "limits = { volts = { max = [12, 24, 30] }, amps = { max = 1 } }";
    BOOST_TEST(
        ended(run_step("psu:set { volts = 13 }", limits), 3, "13 V is outside the safe limits, 0 to 12 V"));
    BOOST_TEST(
        ended(run_step("psu:set { volts = 13, channel = 2 } psu:set { volts = 6, channel = 3 }", limits), 3,
              "0 to 5.3 V"));
    BOOST_TEST(ended(run_step("psu:set { volts = 5 } psu:on()"), 3, "has not set the amps of channel 1"));
    BOOST_TEST(ended(run_step("psu:on(4)"), 3, "no channel 4"));
    BOOST_TEST(ended(run_step("psu:set { volt = 5 }"), 3, "did you mean 'volts'"));
    BOOST_TEST(ended(run_step("", "limits.volt = { max = 5 }"), 2, "did you mean 'volts'"));
    BOOST_TEST(ended(run_step("", "limits.volts = { max = [5, 5] }"), 2, "one for each channel"));
    BOOST_TEST(ended(run_step("", "channel = 4"), 2, "channels 1 to 3"));
}

BOOST_AUTO_TEST_CASE(a_unit_that_draws_too_much_fails_whether_it_limits_or_trips) {
    for (const std::string levels : {"amps = 0.02", "amps = 0.5, trip_amps = 0.02"}) {
        BOOST_TEST(ended(run_step("psu:set { volts = 5, " + levels +
                                  " } psu:on() local status = psu:status() psu:off()"
                                  "measure('supply', status, { equals = 'on' })"),
                         1));
    }
    // The 0 A of a tripped output must not pass.
    BOOST_TEST(ended(run_step("psu:set { volts = 5, amps = 0.5, trip_amps = 0.02 } psu:on()"
                              "measure('i', psu:reading { of = 'amps' }, { unit = 'A', max = 0.1 })"),
                     3, "tripped"));
}

BOOST_AUTO_TEST_CASE(each_socket_has_its_own_channel_and_leaves_the_others_alone) {
    // Socket 1 switches off in its teardown, which must not be left to the last, and ends with 2 still at
    // work.
    const auto steps = R"(
        teardown(function() if psu:channels()[1] == 1 then psu:off() assert(psu:status() == 'off') end end)
        step('s', function()
          local own = psu:channels()[1]
          psu:set { volts = own + 1, amps = 0.5 } psu:on() meet()
          if own == 3 then
            wait(10)
            measure('first', psu:query(':OUTP? CH1'), { equals = 'OFF' })
          end
          measure('v', psu:reading { of = 'volts' }, { unit = 'V', min = own + 0.95, max = own + 1.05 })
        end))";
    const auto words = supplied(steps, write("bench.toml", dp832_role + two_supply_sockets)) +
                       Words{"--socket", "1=A", "--socket", "2=B"};
    for (const auto* seed : {"1", "2", "3"}) {
        const auto result = calstation(words + Words{"--seed", seed});
        BOOST_TEST(ended(result, 0));
        BOOST_TEST(!has(result.all(), "left to the last"));
    }
    BOOST_TEST(ended(calstation({"replay", "last"}), 0));
    BOOST_TEST(ended(run_step("psu:off(2)", two_supply_sockets, {"--socket", "1=A"}), 3,
                     "channel 2 is not this socket's"));
}

BOOST_AUTO_TEST_CASE(sockets_share_a_supply_that_selects_one_channel_at_a_time) {
    // The first has no teardown: its ending alone must switch its channel off.
    const auto steps = R"(step('s', function()
          local own = psu:channels()[1]
          for volts = own, own + 1 do
            psu:set { volts = volts, amps = 0.5 } psu:on()
            measure('v' .. volts, psu:reading { of = 'volts' }, { unit = 'V', min = volts - 0.05, max = volts + 0.05 })
          end
          if own == 1 then return end
          wait(30)
          measure('first', psu:query_number('STAT:QUES:INST:ISUM1:COND?'), { equals = 0 })
          measure('own', psu:status(), { equals = 'on' })
        end))";
    for (const std::string name : {"keithley-2231a", "rs-hmp4040"}) {
        const auto role = fmt::format("[instruments.psu]\ndefinition = '{}'\naddress = 'SIM::{}::INSTR'\n",
                                      name, split(name, '-')[1]);
        BOOST_TEST(ended(calstation(supplied(steps, write("bench.toml", role + two_supply_sockets)) +
                                    Words{"--socket", "1=A", "--socket", "2=B"}),
                         0),
                   name);
    }
}

BOOST_AUTO_TEST_CASE(channels_that_could_reach_another_socket_are_refused_at_load) {
    const auto check = [&](const std::string& second, const std::string& roles = dp832_role) {
        return calstation(
            {"check", "--fixture",
             write("bench.toml", roles + "[sockets.1]\nchannels.psu = 1\n[sockets.2]\n" + second)});
    };
    BOOST_TEST(ended(check("channels.psu = [2, 1]"), 2, "socket 1 has channel 1 already"));
    BOOST_TEST(ended(check("channels.psu = 4"), 2, "channels 1 to 3"));
    BOOST_TEST(ended(check(""), 2, "socket 2 needs a channel"));
    BOOST_TEST(ended(check("channels = { psu = 2, spu = 3 }"), 2, "no such role"));
    BOOST_TEST(
        ended(check("channels = { psu = 2, meter = 1 }",
                    dp832_role + "[instruments.meter]\ndriver = '34461a'\naddress = 'SIM::34461a::INSTR'\n"),
              2, "only a supply, a load or a switch"));
    BOOST_TEST(
        ended(check("channels.psu = 2",
                    "[instruments.psu]\ndefinition = 'keysight-e3631a'\naddress = 'SIM::e3631a::INSTR'\n"),
              2, "one switch for all"));
}

BOOST_AUTO_TEST_CASE(the_guardian_switches_it_off_after_a_kill) {
    const auto server = serve("1");
    const auto address = address_of(server);
    auto station =
        start(supplied("step('s', function() psu:set { volts = 5, amps = 0.5, channel = 2 } psu:on(2)"
                       "log('it is ' .. psu:status(2)) wait(1000) end)",
                       "served.toml"));
    station.await("it is on");
    station.signal(SIGKILL);
    station.wait();
    seconds_until(
        [&] { return times_logged(last(), "the guardian sent its safe state, and that was confirmed") == 1; },
        "the guardian's report");
    seconds_until(
        [&] {
            return trim(calstation({"query", address, ":OUTP? CH2"}).out) == "OFF";
        },
        "the output being off");
}

BOOST_AUTO_TEST_CASE(sigrok_drives_the_twin) {
    const auto server = serve("1");
    const auto address = address_of(server);
    BOOST_TEST(ended(
        calstation(supplied("step('s', function() measure('x', 1, { max = 1 }) end)", "served.toml")), 0));
    const auto sigrok = [&](const Words& words) {
        const auto device = fmt::format("scpi-pps:conn=tcp-raw/127.0.0.1/{}", parse_address(address).port);
        return Process(Words{"sigrok-cli", "-d", device} + words, options()).wait();
    };
    BOOST_TEST(ended(sigrok({"--show"}), 0, "DP832"));
    for (const auto* setting : {"voltage_target=12", "current_limit=1", "enabled=on"})
        BOOST_TEST(ended(sigrok({"-g", "2", "--config", setting, "--set"}), 0));
    const auto get = [&](const char* what) {
        return std::string(trim(sigrok({"-g", "2", "--get", what}).out));
    };
    seconds_until([&] { return std::abs(std::stod(get("voltage")) - 12) < 0.05; }, "12 V");
    BOOST_TEST(near(std::stod(get("current")), 0.12, 0.006));
    BOOST_TEST(has(get("regulation"), "CV"));
    BOOST_TEST(ended(sigrok({"-g", "2", "--config", "current_limit=0.05", "--set"}), 0));
    BOOST_TEST(has(get("regulation"), "CC"));
    BOOST_TEST(ended(calstation({"query", address, "SYST:ERR?"}), 0, "No error"));  // it knew every command
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
