#include "fixtures/virtual/twins/tester_rig.hpp"
#include "instruments/kinds/tester.hpp"
#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {
namespace {

const Words brief_ten_run = {"--set", "runs=2", "--set", "seconds=8"};
const Needs ladder_needs = {{"tester", "tester"}, {"meter", "multimeter"}};

void expect_only_cardio_fails_on_the_human_recording(const Sandbox& sandbox, int runs) {
    const auto result =
        sandbox.run_virtual("ten-run", {"--set", "signal=" + shared_data("recordings/human-4ch.csv"), "--set",
                                        "runs=" + std::to_string(runs)});
    BOOST_TEST(ended(result, 1));
    const auto record = result.json();
    BOOST_TEST(near(value_of(record, "thoracic.e_ref"), 0.6, 0.1));
    BOOST_TEST(near(value_of(record, "abdominal.e_ref"), 0.9, 0.1));
    BOOST_TEST(near(value_of(record, "cardio.e_ref"), 4.9, 0.3));
    BOOST_TEST(near(value_of(record, "cardio.gain"), 0.64, 0.03));
    for (const auto& step : record["steps"]) {
        for (const auto& each : step["measurements"])
            BOOST_TEST((each["verdict"] == "fail") == (each["name"] == "cardio.e_ref"), each);
    }
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(tester_procedures, Sandbox)

BOOST_AUTO_TEST_CASE(the_stored_ladder_is_the_true_one) {
    VirtualStation station(ladder_needs, 7);
    BOOST_REQUIRE(station.run("gsr-ladder").outcome.verdict == Verdict::pass);
    const auto stored = station.driver<Tester>("tester").stored_ladder().ladder.value();
    const auto& truth = station.world().part<sim::TesterRig>().ladder();
    for (unsigned code = 0; code <= 0xFFFF; code += 257) {
        // What the meter's accuracy allows.
        BOOST_TEST(near(stored.resistance(code), truth.resistance(code), 4e-4 * truth.resistance(code) + 2));
    }
    const auto again = station.run("gsr-ladder");
    BOOST_TEST(near(std::get<double>(again.steps[1].attempts[0].measurements[0].value), 0,
                    32));  // as found, now calibrated
}

BOOST_AUTO_TEST_CASE(a_calibration_that_fails_its_verification_is_taken_back) {
    VirtualStation station(ladder_needs);
    const auto record = station.run("gsr-ladder", {{"error_percent", "0.1"}, {"error_ohm", "1"}});
    BOOST_TEST((record.outcome.verdict == Verdict::fail));
    BOOST_TEST(has(record.log.back().text, "earlier one again"));
    BOOST_TEST(!station.driver<Tester>("tester").stored_ladder().ladder.has_value());
}

BOOST_AUTO_TEST_CASE(the_human_recording_fails_on_cardio_alone) {
    expect_only_cardio_fails_on_the_human_recording(*this, 3);
}

BOOST_AUTO_TEST_CASE(a_half_gain_sensor_fails_although_its_e_ref_is_small) {
    const auto record =
        run_virtual("ten-run", brief_ten_run + Words{"--fault", "recorder:half-gain=abdominal"}).json();
    BOOST_TEST(record["verdict"] == "fail");
    BOOST_TEST(measurement(record, "abdominal.e_ref")["verdict"] == "pass");
    BOOST_TEST(measurement(record, "abdominal.gain")["verdict"] == "fail");
    BOOST_TEST(near(value_of(record, "abdominal.gain"), 0.5, 0.03));
}

BOOST_AUTO_TEST_CASE(scaling_each_run_needs_an_express_waiver) {
    const auto each = brief_ten_run + Words{"--set", "scale=each", "--fault", "recorder:half-gain"};
    BOOST_TEST(ended(run_virtual("ten-run", each), 3, "waive_gain_check"));
    BOOST_TEST(ended(run_virtual("ten-run", each + Words{"--set", "waive_gain_check=true"}), 0));
    BOOST_TEST(has(calstation({"report", "last", "--format", "html"}).out,
                   "<p class=\"notice\">The gain check was waived"));
}

BOOST_AUTO_TEST_CASE(a_sine_of_the_table_gets_its_own_limits_and_the_published_gain) {
    const auto record =
        run_virtual("ten-run", brief_ten_run + Words{"--set", "signal=sine:frequency=3.333,amplitude=2500",
                                                     "--set", "channels=cardio"})
            .json();
    BOOST_TEST(record["verdict"] == "pass");
    BOOST_TEST(near(measurement(record, "cardio.e_ref")["max"], 1.25 * 6.95, 1e-9));
    BOOST_TEST(near(value_of(record, "cardio.gain"), 0.49, 0.025));
    BOOST_TEST(times_logged(record, "Only these channels were tested: cardio") == 1U);
}

BOOST_AUTO_TEST_CASE(a_recording_out_of_range_is_refused_with_a_way_out) {
    std::string text = "time,gsr\n";
    for (int i = 0; i < 200; ++i) text += fmt::format("{},{}\n", i / 25.0, 1000 * std::sin(i / 10.0));
    const auto words = Words{"--set", "runs=2", "--set", "signal=" + write("low.csv", text)};
    BOOST_TEST(ended(run_virtual("ten-run", words), 2, "rescale=true"));
    BOOST_TEST(ended(run_virtual("ten-run", words + Words{"--set", "rescale=true"}), 0, "gsr was rescaled"));
}

BOOST_AUTO_TEST_CASE(charts_also_come_through_a_watched_folder) {
    auto fixture = read_file(SOURCE_FOLDER "/fixtures/virtual.toml");
    const std::string driver = "driver = \"exported-files\"\n";
    write("watch.toml", fixture.insert(fixture.find(driver), "folder = 'exports'\n"));
    write("exports/old.csv", "an earlier chart");
    BOOST_TEST(
        ended(calstation(Words{"run", "ten-run", "--fixture", "watch.toml", "--no-report"} + brief_ten_run),
              0, "export it into"));
}

BOOST_AUTO_TEST_CASE(a_seed_repeats_a_run_exactly) {
    const auto e_ref = [&](const std::string& seed) {
        return value_of(run_virtual("ten-run", brief_ten_run + Words{"--seed", seed}).json(), "cardio.e_ref");
    };
    BOOST_TEST(e_ref("5") == e_ref("5"));
    BOOST_TEST(e_ref("5") != e_ref("6"));
}

BOOST_AUTO_TEST_CASE(an_abort_in_mid_playback_switches_the_drives_off) {
    VirtualStation station({{"tester", "tester"}, {"recorder", "recorder"}});
    auto& rig = station.world().part<sim::TesterRig>();
    rig.bus().probe = [&](double time, const std::string&, std::string&) {
        if (time > 6 && rig.drive(0).is_moving()) station.stop = "stopped by the test";
    };
    const auto record = station.run("ten-run");
    BOOST_TEST((record.outcome.verdict == Verdict::aborted));
    BOOST_TEST(record.outcome.duration < 7.5);
    for (std::size_t axis = 0; axis < 3; ++axis) BOOST_TEST(!rig.drive(axis).is_on());
}

BOOST_AUTO_TEST_CASE(play_plays_generators_and_files) {
    const Words play = {"play", "--fixture", "virtual", "--json"};
    for (const std::string shape :
         {"sine", "square", "triangle", "sweep", "chirp", "step", "impulse", "physiological"}) {
        BOOST_TEST(calstation(play + Words{shape, "--seconds", "3"}).json()["samples"] == 180, shape);
    }
    BOOST_TEST(
        calstation(play + Words{write("one.csv", "100\n200\n300\n"), "--rate", "60", "--channels", "cardio"})
            .json()["samples"] == 3);
    BOOST_TEST(ended(calstation(play + Words{"sine:amplitude=6000"}), 2, "outside its limits"));
    BOOST_TEST(ended(calstation(play + Words{"sine:frequncy=1"}), 2, "did you mean 'frequency'"));
    BOOST_TEST(ended(calstation(play + Words{"sine", "--fault", "tester:drive-alarm"}), 3, "alarm 3"));
    BOOST_TEST(ended(calstation({"play", "sine"}), 2, "--fixture"));
}

BOOST_AUTO_TEST_CASE(a_slow_drive_is_the_error_of_the_tester_and_no_failure_of_the_polygraph) {
    const auto cardio = brief_ten_run + Words{"--set", "signal=sine:frequency=3.333,amplitude=5000", "--set",
                                              "channels=cardio"};
    for (const auto& [fault, cause] :
         {std::pair{"tester:drive-locked", "does not take its acceleration time"},
          {"tester:slow-ramp", "the tester's fault"}}) {
        const auto record = run_virtual("ten-run", cardio + Words{"--fault", fault}).json();
        BOOST_TEST(record["verdict"] == "error");
        BOOST_TEST(has(record["message"].get<std::string>(), "tester (SIM::tester::INSTR)"));
        BOOST_TEST(has(record["message"].get<std::string>(), cause));
    }
}

BOOST_AUTO_TEST_CASE(slow_ramps_that_keep_up_with_a_steady_sine_are_found) {
    const auto record = run_virtual("board-selftest",
                                    {"--seed", "5", "--set", "boards=tester", "--fault", "tester:slow-ramp"})
                            .json();
    BOOST_TEST(has(first_bad_step(record), "following"));
}

BOOST_AUTO_TEST_CASE(a_jammed_drive_is_named_although_its_refusals_make_the_ticks_late) {
    BOOST_TEST(ended(
        run_virtual("ten-run", brief_ten_run + Words{"--seed", "2", "--fault", "tester:drive-reversed"}), 3,
        "the thoracic drive reports its alarm"));
}

BOOST_AUTO_TEST_CASE(the_self_test_says_which_wire_or_setting_to_look_at) {
    for (const auto& [fault, advice] :
         {std::pair{"daq:dead-output=3", "D25 to A3 high: look at that jumper"},
          {"daq:bridged-outputs=6", "it also reaches A7"},
          {"daq:open-input=2", "A2 low: the input floats or is held high. Look at the jumper from D24"},
          {"daq:dead-pwm=2", "look at the jumper from D8 to A2"},
          {"daq:low-supply=4.7", "`reference = 4.70`"},
          {"tester:no-pull-down=enable", "D23 pull-down: fit 10 kohm"},
          {"tester:slow-ramp=20", "Look at its ramp times (parameters 3 and 4)"},
          {"tester:slow-ramp=100", "The cardio carriage does not follow"},
          {"tester:stop-button-bypassed", "the button does not stop the drives"},
          {"tester:drive-silent=cardio", "cardio.answers: set its id to 2"},
          {"tester:drive-reversed=abdominal", "`direction.abdominal = \"cw\"`"},
          {"tester:swapped-ids", "the drive of the abdominal carriage has the id of the thoracic one"},
          {"tester:stop-unassigned=thoracic", "the thoracic drive did not stop when the permit line fell"},
          {"tester:switch-polarity", "`switches = \"close-on-high\"`"},
          {"tester:stuck-bit=14", "look at the wire from A14"}}) {
        const auto board = split(fault, ':').front();
        BOOST_TEST(ended(calstation({"run", "board-selftest", "--fixture", "virtual", "--no-report", "--set",
                                     "boards=" + board, "--fault", fault}),
                         1, advice));
    }
}

BOOST_AUTO_TEST_CASE(the_settings_that_the_self_test_advises_mend_the_bench) {
    auto fixture = read_file(SOURCE_FOLDER "/fixtures/virtual.toml");
    fixture.insert(fixture.find("driver = \"tester\""),
                   "direction.thoracic = 'cw'\nswitches = 'close-on-high'\n");
    const Words mended = {
        "--fixture", write("mended.toml", fixture), "--no-report", "--fault", "tester:drive-reversed",
        "--fault",   "tester:switch-polarity"};
    BOOST_TEST(ended(calstation(Words{"run", "board-selftest", "--set", "boards=tester"} + mended), 0));
    BOOST_TEST(ended(calstation(Words{"run", "ten-run"} + mended + brief_ten_run), 0));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(sweep, Sandbox)

BOOST_AUTO_TEST_CASE(ten_run_passes_with_the_drives_of_fifty_seeds) {
    for (int seed = 1; seed <= 50; ++seed) {
        BOOST_TEST(ended(run_virtual("ten-run", {"--set", "seconds=10", "--seed", std::to_string(seed)}), 0),
                   "seed " << seed);
    }
}

BOOST_AUTO_TEST_CASE(ten_runs_of_the_human_recording_fail_on_cardio_alone) {
    expect_only_cardio_fails_on_the_human_recording(*this, 10);
}

BOOST_AUTO_TEST_CASE(no_ramp_time_makes_a_healthy_polygraph_fail) {
    int seed = 0;
    for (const std::string source :
         {"physiological", "sine:frequency=3.333,amplitude=5000", "sine:frequency=2,amplitude=1250"}) {
        for (const int ms : {2, 4, 7, 10, 15, 20, 30, 50, 100, 300, 1000}) {
            const Words slow = {
                "--set",  "signal=" + source,     "--set",   "channels=cardio",
                "--seed", std::to_string(++seed), "--fault", fmt::format("tester:slow-ramp={}", ms)};
            BOOST_TEST(run_virtual("ten-run", brief_ten_run + slow).json()["verdict"] != "fail",
                       source << ", " << ms << " ms");
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
