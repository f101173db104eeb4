// What one run knows of its instruments, against twins that are served in real time.

#include "fixtures/virtual/twins/generators.hpp"
#include "station/core/files.hpp"
#include "tests/support/racked.hpp"

namespace calstation::test {

namespace {

const std::string power_up =
    "psu:set('volts', 24) psu:set('output', true) meter:configure { mode = 'dc_volts' } ";
/// A leaking unit gives the supply's voltage, so it passes only if it is measured with no power.
const std::string judge_leak = " measure('leak', meter:reading(), { max = 0.01 }) ";
const std::string judge_rail = " measure('rail', meter:reading(), { min = 23.9, max = 24.1 }) ";

std::string in_step(const std::string& body, const std::string& options = "{}") {
    return "step('s', " + options + ", function() " + body + " end)";
}

struct Alone : Racked {
    Ended run_step(const std::string& body, const std::string& definition = "supply.toml") const {
        return calstation(on_rack(in_step(body), supply_role(definition)));
    }

    /// `meanwhile` comes between the setup and a step that may be retried twice.
    Ended run_disturbed(const std::string& setup, const std::string& body,
                        const std::function<void()>& meanwhile,
                        const std::string& definition = "supply.toml") const {
        auto process = start(on_rack(
            "setup(function() " + setup + " log('soaking') wait(1) end)\n" + in_step(body, "{ retries = 2 }"),
            supply_role(definition)));
        process.await("soaking");
        meanwhile();
        return process.wait();
    }

    void reboot_supply() {
        on_supply([](RackSupply& twin) { twin.outputs.fill({0, false}); });
        rack.hang_up();
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(bench_settings, Alone)

BOOST_AUTO_TEST_CASE(nothing_is_inherited_from_the_last_user) {
    on_supply([](RackSupply& twin) { twin.outputs[4].is_on = true; });
    BOOST_TEST(ended(
        run_step("psu:set('output', true) meter:expect('V') measure('v', meter:read(), { equals = 0 })"), 0));
    BOOST_TEST(on_supply([](RackSupply& twin) { return twin.outputs[10].volts; }) == 0);
    BOOST_TEST(!is_supply_on());
}

BOOST_AUTO_TEST_CASE(a_value_that_is_clamped_is_an_error_even_if_it_is_caught) {
    on_supply([](RackSupply& twin) { twin.highest_volts = 0.005; });
    BOOST_TEST(ended(run_step(power_up + judge_leak), 3, "its volts@1 is 0.005 after being set to 24"));
    BOOST_TEST(ended(run_step("meter:expect('V') pcall(psu.set, psu, 'volts', 24)" + judge_leak), 3,
                     "setting volts@1 to 24 V has failed"));
}

BOOST_AUTO_TEST_CASE(a_meter_must_take_the_range_that_was_asked_for_or_the_next) {
    for (const auto& [asked, taken, status] : {std::tuple{3, 10, 0}, {10, 10, 0}, {10, 100, 3}, {10, 1, 3}}) {
        on_meter([range = taken](RackMeter& twin) { twin.stuck_range = range; });
        BOOST_TEST(ended(
            run_step(fmt::format("meter:configure {{ mode = 'dc_volts', range = {} }}", asked) + judge_leak),
            status));
    }
}

BOOST_AUTO_TEST_CASE(a_meter_may_lack_a_read_back_but_may_not_stop_answering_one) {
    const std::string setup = "meter:expect('V')";
    const auto stopped = run_disturbed(
        setup, judge_leak, [&] { on_meter([](RackMeter& twin) { twin.questions_to_ignore = 5; }); });
    BOOST_TEST(ended(stopped, 0, "no reply to SENS:FUNC?"));
    BOOST_TEST(stopped.json()["steps"][0]["attempts"][0]["verdict"] == "error");

    on_meter([](RackMeter& twin) { twin.questions_to_ignore = 1000; });
    const auto lacking = run_step(setup + judge_leak + judge_leak);
    BOOST_TEST(ended(lacking, 0));
    BOOST_TEST(times_logged(lacking.json(), "it does not answer SENS:FUNC?, so its mode is unconfirmed") ==
               1U);
    BOOST_TEST(ended(run_step(setup + " meter:write('CONF:RES')" + judge_leak), 3, "has changed that"));
}

BOOST_AUTO_TEST_CASE(a_reply_that_is_not_good_is_an_error) {
    write("acknowledging.toml", "error_queue = false\n" + std::string(plain_supply_definition));
    write("declared.toml", "error_queue = false\ngood_replies = ['OK']\nrefused_replies = ['E*']\n" +
                               std::string(plain_supply_definition));
    for (const std::string refusal : {"OK", "ERROR", "NAK", "E07", "BUSY", "-1"}) {
        on_supply([&](RackSupply& twin) {
            twin.acknowledge = [refusal](const std::string& line) {
                return line == "VOLT 24" ? refusal : "OK";
            };
        });
        for (const auto* definition : {"acknowledging.toml", "declared.toml"}) {
            const auto result = run_step(power_up + judge_rail, definition);
            BOOST_TEST(
                (refusal == "OK" ? ended(result, 0) : ended(result, 3, "it replied '" + refusal + "'")));
        }
    }
    on_supply([](RackSupply& twin) { twin.acknowledge = nullptr; });
    BOOST_TEST(ended(run_step(power_up, "declared.toml"), 3, "it did not reply OK"));
}

BOOST_AUTO_TEST_CASE(a_source_that_was_switched_off_outside_spoils_the_reading_and_stays_off) {
    const auto result = run_disturbed(
        power_up, judge_leak, [&] { on_supply([](RackSupply& twin) { twin.outputs[1].is_on = false; }); });
    BOOST_TEST(ended(result, 3, "its output@1 is 0, where this run had 1: something outside this run"));
    BOOST_TEST(times_heard("OUTP ON,(@1)") == 1);  // not even a retry undoes a hand on the front panel
}

BOOST_AUTO_TEST_CASE(a_raw_command_hides_neither_a_trip_nor_a_clamp) {
    const auto trip = [&] { on_supply([](RackSupply& twin) { twin.outputs[1].is_on = false; }); };
    BOOST_TEST(
        ended(run_disturbed(power_up, "psu:write('APPL 6')" + judge_leak, trip), 3, "its output@1 is 0"));
    BOOST_TEST(ended(run_disturbed("meter:expect('V') psu:write('VOLT 24,(@1)') psu:write('OUTP ON,(@1)')",
                                   judge_leak, trip),
                     3, "its output@1 is 0"));
    on_supply([](RackSupply& twin) { twin.highest_volts = 0.005; });
    const std::string clamped = "meter:expect('V') psu:set('volts', 0) pcall(psu.write, psu, 'VOLT 24,(@1)')";
    BOOST_TEST(ended(run_step(clamped + judge_leak), 3, "VOLT 24,(@1) has failed"));
}

BOOST_AUTO_TEST_CASE(an_initial_value_is_watched_on_a_channel_that_the_run_uses) {
    for (const std::size_t channel : {1, 2}) {
        const auto result = run_disturbed("meter:expect('V') psu:set('output', true)", judge_leak, [&] {
            on_supply([&](RackSupply& twin) { twin.outputs.at(channel).volts = 0.005; });
        });
        BOOST_TEST((channel == 1 ? ended(result, 3, "its volts@1 is 0.005") : ended(result, 0)));
    }
}

BOOST_AUTO_TEST_CASE(a_closed_link_is_an_error_unless_the_sources_are_read_back_unchanged) {
    const auto hang_up = [&] { rack.hang_up(); };
    const std::string on = "psu:set('volts', 24) psu:set('output', true)";
    const std::string judge = "measure('v', psu:read(), { equals = 24 })";
    BOOST_TEST(run_disturbed(on, judge, hang_up).json()["steps"][0]["attempts"][0]["verdict"] == "pass");
    const auto unread = run_disturbed(on, judge, hang_up, "plain-supply.toml");
    BOOST_TEST(ended(unread, 0, "but its link was lost since"));
    BOOST_TEST(unread.json()["steps"][0]["attempts"].size() == 2U);
}

BOOST_AUTO_TEST_CASE(a_retry_leaves_the_output_off_if_it_cannot_restore_a_raw_command) {
    const auto result = run_disturbed("psu:write('CAL 0') " + power_up, judge_leak, [&] { reboot_supply(); });
    BOOST_TEST(ended(result, 3, "its link was lost since"));
    BOOST_TEST(times_heard("OUTP ON,(@1)") == 1);
}

BOOST_AUTO_TEST_CASE(a_generator_that_was_changed_outside_spoils_the_reading) {
    const auto address = rack.add<sim::Keysight33500>();
    for (const auto& [command, message] : {std::pair{"OUTP2 OFF", "its output@2 is 0"},
                                           {"SOUR2:FREQ 60", "its frequency@2 is 60, where this run had 50"},
                                           {"OUTP2:LOAD 50", "its load@2 is 50"},
                                           {"SOUR1:FREQ 60", "\"verdict\": \"pass\""}}) {
        write("two.toml",
              meter_role() + "[instruments.generator]\ndriver = '33500'\naddress = '" + address + "'");
        auto process = start(
            procedure(
                in_step(
                    "bench.generator:output { channel = 2, shape = 'sine', frequency = 50, amplitude = 1 } "
                    "bench.meter:expect('V') log('soaking') wait(0.7) "
                    "measure('v', bench.meter:read(), { max = 1 })"),
                "needs = { generator = 'generator', meter = 'multimeter' }") +
            Words{"--fixture", "two.toml"});
        process.await("soaking");
        rack.with<sim::Keysight33500>(
            [line = std::string(command)](sim::Twin& twin) { twin.receive(line + "\n"); });
        BOOST_TEST(has(process.wait().out, message));
    }
}

BOOST_AUTO_TEST_CASE(a_meter_is_set_again_before_a_reading_and_checked_after_it) {
    std::string function_read;
    const auto healed = run_disturbed("meter:configure { mode = 'resistance' }", judge_leak, [&] {
        on_meter([&](RackMeter& twin) {
            twin.function = "VOLT";
            twin.read = [&] { return (function_read = twin.function) == "RES" ? 1e6 : 0; };
        });
    });
    BOOST_TEST(ended(healed, 1, "it is set again"));
    on_meter([&](RackMeter& twin) {
        BOOST_TEST(function_read == "RES");
        twin.read = [&] { return twin.nplc = 0.02; };
    });
    BOOST_TEST(ended(run_step("meter:expect('ohm') measure('r', meter:reading { samples = 3 }, { max = 1 })"),
                     3, "after the reading its nplc is 0.02"));
}

BOOST_AUTO_TEST_CASE(what_a_raw_command_does_on_purpose_stands) {
    for (const auto* definition : {"supply.toml", "plain-supply.toml"}) {
        const std::string list = definition == std::string("supply.toml") ? ", (@1)" : "";
        const auto after = [&](const std::string& command, const std::string& judge) {
            return run_step(fmt::format("{} psu:write('{}') {}", power_up, command, judge), definition);
        };
        BOOST_TEST(ended(after("output:state off" + list, judge_leak), 0));
        BOOST_TEST(ended(after("SOUR:VOLT 12" + list, "measure('v', meter:read(), { equals = 12 })"), 0));
        BOOST_TEST(ended(after("DISP:TEXT hello", judge_rail), 0));
    }
    on_meter([](RackMeter& twin) { twin.read = [&] { return twin.function == "CURR" ? 7 : twin.nplc; }; });
    const std::string volts = "meter:expect('V') ";
    BOOST_TEST(ended(
        run_step(volts + "meter:write('VOLT:NPLC 100') measure('n', meter:read(), { equals = 100 })"), 0));
    BOOST_TEST(
        ended(run_step(volts + "meter:write('CONF:CURR') measure('i', meter:read(), { equals = 7 })"), 0));
}

BOOST_AUTO_TEST_CASE(what_a_raw_command_does_on_the_side_does_not_pass) {
    BOOST_TEST(
        ended(run_step(power_up + "psu:write('*RST')" + judge_leak), 3, "this run has sent *RST since"));
    BOOST_TEST(ended(run_step(power_up + "psu:write('*RST')" + judge_leak, "plain-supply.toml"), 3, "*RST"));
    BOOST_TEST(ended(run_step(power_up + "psu:write('MEM:LOAD')" + judge_leak), 3, "its volts@1 is 0,"));
    // With nothing to read back, the settings are applied again, and the leak shows.
    BOOST_TEST(ended(run_step(power_up + "psu:write('MEM:LOAD')" + judge_leak, "plain-supply.toml"), 1));

    on_meter([](RackMeter& twin) { twin.read = [&] { return twin.function == "RES" ? 1e6 : 0; }; });
    const std::string ohms = "meter:expect('ohm') ";
    BOOST_TEST(ended(run_step(ohms + "meter:write('*RST')" + judge_leak), 1));
    BOOST_TEST(ended(run_step(ohms + "meter:query('MEAS:VOLT?')" + judge_leak), 1));
    BOOST_TEST(ended(run_step(ohms + "meter:write('CONF:VOLT:DC') meter:read()"), 3,
                     "CONF:VOLT:DC has changed that"));
    BOOST_TEST(
        ended(run_step(ohms + "meter:write('CONF:CURR')" + judge_leak), 3, "CONF:CURR has changed that"));
}

BOOST_AUTO_TEST_CASE(a_setting_is_applied_again_only_on_its_own_channel) {
    const auto result = run_step(
        "psu:write('INST:NSEL 1') psu:set('volts', 5) psu:write('INST:NSEL 2') psu:set('volts', 12) "
        "psu:set('output', true) psu:write('DISP:TEXT hello') measure('v', psu:read(), { equals = 12 })",
        "plain-supply.toml");
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(on_supply(
        [](RackSupply& twin) { return twin.outputs[1].volts == 5 && twin.outputs[2].volts == 12; }));
}

BOOST_AUTO_TEST_CASE(a_retry_opens_a_lost_link_and_restores_the_levels_before_the_output) {
    const std::string setup = "psu:set('output', false) " + power_up + "psu:set('volts', 24)";
    for (const auto* definition : {"supply.toml", "plain-supply.toml"}) {
        const auto result = run_disturbed(
            setup, judge_rail, [&] { reboot_supply(); }, definition);
        BOOST_TEST(ended(result, 0, "its link was lost, and has been opened again"));
        BOOST_TEST(result.json()["steps"][0]["attempts"].size() == 2U);
        BOOST_TEST(result.err.find("is 24 V again") < result.err.find("is true again"));
        BOOST_TEST(ended(calstation({"replay", "last"}), 0, "went as that did"));
    }
}

BOOST_AUTO_TEST_CASE(a_retry_refuses_another_instrument_and_what_it_cannot_restore) {
    const auto raw =
        run_disturbed("meter:expect('V') psu:write('OUTP ON')", judge_leak, [&] { reboot_supply(); });
    BOOST_TEST(ended(raw, 3, "this run sent OUTP ON, but its link was lost since"));

    const auto swapped = run_disturbed(power_up, judge_leak, [&] {
        on_supply([](RackSupply& twin) {
            twin.serial = "S2";
            twin.heard.clear();
        });
        rack.hang_up();
    });
    BOOST_TEST(ended(swapped, 3, "another instrument is now at this address"));
    BOOST_TEST(has(swapped.out, "CHECK THE BENCH"));
    BOOST_TEST(times_heard("*IDN?") == on_supply([](RackSupply& twin) { return std::ssize(twin.heard); }));
}

BOOST_AUTO_TEST_CASE(a_supply_that_has_fallen_silent_is_switched_off_before_anything_is_waited_for) {
    auto process = start(on_rack(in_step(power_up + "log('on') wait(1) error('broken')"), supply_role()));
    process.await("on\n");
    on_supply([](RackSupply& twin) {
        twin.is_mute = true;
        twin.heard.clear();
    });
    seconds_until([&] { return !is_supply_on(); }, "the safe state");
    BOOST_TEST(on_supply([](RackSupply& twin) { return twin.heard.at(0); }) == "OUTP:ALL OFF");
}

BOOST_AUTO_TEST_CASE(raw_commands_take_a_timeout_and_refuse_what_they_would_ignore) {
    const std::string judged = " measure('x', 1, { max = 1 })";
    BOOST_TEST(ended(run_step("psu:write('CAL 0.5', { timeout = 0.1 })"), 3, "in 0.1 s"));
    BOOST_TEST(ended(run_step("psu:write('CAL 0.5', { timeout = 20 })" + judged), 0));
    for (const auto* call : {"write('VOLT', 5)", "write('VOLT 5', { timeot = 1 })", "write('VOLT 5', {}, 1)",
                             "query('VOLT?', 2)", "query_number('VOLT?', { retries = 2 })",
                             "set('volts', 5, 11)", "set('volts', 5, 1, 1)"})
        BOOST_TEST(ended(run_step("psu:" + (call + judged)), 3), call);
    BOOST_TEST(ended(run_step("psu:set('volts', 5, 2)", "plain-supply.toml"), 3, "volts takes no channel"));
    BOOST_TEST(
        times_heard("VOLT") + times_heard("VOLT 5") + times_heard("VOLT?") + times_heard("VOLT 5,(@1)") == 0);
}

BOOST_AUTO_TEST_CASE(a_fixture_can_forbid_raw_commands) {
    for (const std::string call : {"pcall(psu.write, psu, 'VOLT 29')", "psu:query('VOLT 29;*OPC?')"})
        BOOST_TEST(
            ended(calstation(on_rack(in_step(call), supply_role() + "raw_commands = false")), 3, "forbids"));
    BOOST_TEST(ended(
        calstation(on_rack(in_step(power_up + judge_rail), supply_role() + "raw_commands = false")), 0));
    BOOST_TEST(times_heard("VOLT 29") + times_heard("VOLT 29;*OPC?") == 0);
}

BOOST_AUTO_TEST_CASE(check_names_the_settings_that_nothing_reads_back) {
    const auto unconfirmed = [&](const char* definition) {
        return calstation({"check", "--json", "--fixture", write("f.toml", supply_role(definition))})
            .json()["instruments"][0]["unconfirmed"];
    };
    BOOST_TEST(unconfirmed("supply.toml") == json::array());
    BOOST_TEST(unconfirmed("plain-supply.toml") == json::array({"output", "volts", "safe state"}));
    BOOST_TEST(ended(calstation({"check", "--fixture", "f.toml"}), 0, "psu: unconfirmed"));
}

BOOST_AUTO_TEST_CASE(a_read_back_that_could_not_work_is_refused) {
    const std::string volts =
        "safe = []\n[settings.volts]\ncommand = 'VOLT {value},(@{channel})'\nmin = 0\nmax = 9\n";
    for (const auto& [more, message] : {std::pair{"query = 'VOLT?'", "{channel} must stand in it"},
                                        {"initial = 10", "outside min and max"},
                                        {"tolerance = -1", "cannot be negative"},
                                        {"qeury = 'VOLT?'", "did you mean 'query'"}}) {
        write("bad.toml", volts + more);
        BOOST_TEST(ended(run_step("", "bad.toml"), 2, message));
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
