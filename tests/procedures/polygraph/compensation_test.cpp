// `identify-channel` and `compensate`, beside the published plant.

#include "station/signal/response.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {
namespace {

Words on_the_human_recording(const std::string& runs = "2", const std::string& seconds = "60") {
    return {"--serial", "P1",
            "--set",    "runs=" + runs,
            "--set",    "seconds=" + seconds,
            "--set",    "signal=" + shared_data("recordings/human-4ch.csv")};
}

const Words backlash_and_a_soft_cuff = {"--fault", "tester:cardio-backlash", "--fault", "tester:soft-cuff"};

/// Prints a row of the manual's table.
void print_compensation(const json& record, const std::string& channel, const Words& ways) {
    fmt::print("{}:", channel);
    for (const auto& way : ways) {
        const auto figure = [&](const char* name) {
            return value_of(record, fmt::format("{}.{}.{}", way, channel, name));
        };
        fmt::print("  {} {:.2f} / {:.2f} at {:.1f} %", way, figure("e_ref"), figure("e_mean"),
                   figure("amplitude"));
    }
    fmt::print("; {} rounds\n", value_of(record, "rounds"));
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(compensation, Sandbox)

/// The twin's speeds and gains are within 2 % of the published ones, and its potentiometers within 1 %. The
/// path of straight lines between samples takes up to 3 % more from the first stage.
BOOST_AUTO_TEST_CASE(each_stage_is_found_as_published) {
    VirtualStation station({{"tester", "tester"}, {"recorder", "recorder"}, {"second_daq", "daq"}}, 2);
    const auto record = station.run("identify-channel");
    BOOST_REQUIRE(record.outcome.verdict == Verdict::pass);
    const auto found = [&](const std::string& name) {
        return from_coefficients(std::ranges::find(record.calibrations,
                                                   "identified " + name + " response on the tester",
                                                   &Calibration::name)
                                     ->coefficients);
    };
    const TransferFunction whole{{454.9, 1.705e4, 1.529e5, 5.37e5, 6.63e5},
                                 {1, 112.8, 3311, 3.912e4, 2.198e5, 6.08e5, 6.962e5}};
    const TransferFunction bellows_carriage{{16.65, 121.8, 244.2}, {1, 24.95, 128.5, 245.5}};
    const TransferFunction cuff_carriage{{23.42, 319.6, 549.1}, {1, 33.70, 358.6, 544.2}};
    const TransferFunction cuff{{32.56, 803.7, 4.456e4}, {1, 69.81, 3092, 4.836e4}};
    for (const double hz : {0.3, 1.0, 2.0}) {
        BOOST_TEST(std::abs(found("first stage of thoracic").at(hz) / bellows_carriage.at(hz) - 1.0) < 0.05,
                   hz);
        BOOST_TEST(
            near(std::abs(found("second stage of thoracic").at(hz) * bellows_carriage.at(hz) / whole.at(hz)),
                 1, 0.05),
            hz);
    }
    for (const double hz : {0.3, 1.0, 2.0, 4.0}) {
        BOOST_TEST(near(std::abs(found("first stage of cardio").at(hz) / cuff_carriage.at(hz)), 1, 0.05), hz);
        BOOST_TEST(near(std::abs(found("second stage of cardio").at(hz) / cuff.at(hz)), 1, 0.06), hz);
    }
}

BOOST_AUTO_TEST_CASE(compensation_halves_the_error_and_is_used_only_when_asked) {
    const Words compensated = {"--set", "compensate=true"};
    const auto human = on_the_human_recording("2", "30");
    BOOST_TEST(ended(run_virtual("ten-run", human + compensated), 3, "run 'compensate'"));
    BOOST_TEST(
        ended(run_virtual("ten-run", human + Words{"--set", "refinements=1"}), 3, "set compensate=true"));
    const auto result = run_virtual("compensate", human);
    BOOST_REQUIRE(ended(result, 0));
    for (const std::string channel : {"thoracic", "abdominal", "cardio"}) {
        BOOST_TEST(value_of(result.json(), channel + ".e_ref_share") <= 0.5);
        BOOST_TEST(value_of(result.json(), channel + ".e_mean") <= 0.5);
    }
    BOOST_TEST(value_of(result.json(), "cardio.e_ref") <= 0.55);
    BOOST_TEST(measurement(result.json(), "rounds")["note"] == "the last no longer helped");

    const auto asked = run_virtual("ten-run", human + compensated);
    BOOST_TEST(ended(asked, 0));
    BOOST_TEST(value_of(asked.json(), "cardio.e_ref") < 1);
    BOOST_TEST(times_logged(asked.json(), "COMPENSATED") == 1U);
    const auto refined = run_virtual("ten-run", human + compensated + Words{"--set", "refinements=2"});
    BOOST_TEST(ended(refined, 0));
    BOOST_TEST(value_of(refined.json(), "cardio.e_ref") < 0.9 * value_of(asked.json(), "cardio.e_ref"));
    BOOST_TEST(
        ended(calstation({"play", "sine", "--seconds", "2", "--fixture", "virtual", "--compensate", "P1"}), 0,
              "is compensated"));

    // Refinement keeps the gain that it finds, so it cannot make up for a weak sensor.
    const auto weak =
        run_virtual("ten-run", human + compensated +
                                   Words{"--set", "refinements=2", "--fault", "recorder:half-gain=cardio"});
    BOOST_TEST(first_bad_step(weak.json()) == "gain");
    const auto unasked = run_virtual("ten-run", human);
    BOOST_TEST(ended(unasked, 1));
    BOOST_TEST(times_logged(unasked.json(), "COMPENSATED") == 0U);
}

BOOST_AUTO_TEST_CASE(refinement_overcomes_backlash_and_a_soft_cuff) {
    const auto record =
        run_virtual("compensate", on_the_human_recording("2", "30") + backlash_and_a_soft_cuff).json();
    BOOST_TEST(value_of(record, "regularised.cardio.e_ref") <= 0.5 * value_of(record, "before.cardio.e_ref"));
    BOOST_TEST(value_of(record, "cardio.e_ref") <= 1);
    BOOST_TEST(value_of(record, "refined.cardio.gain") >= 0.99 * value_of(record, "regularised.cardio.gain"));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(sweep, Sandbox)

BOOST_AUTO_TEST_CASE(figures_of_compensation) {
    const auto whole = on_the_human_recording("10", "200");
    const auto record = run_virtual("compensate", whole + Words{"--set", "compare=true"}).json();
    for (const auto* channel : {"thoracic", "abdominal", "cardio"})
        print_compensation(record, channel, {"before", "regularised", "refined", "published"});
    BOOST_TEST(value_of(record, "cardio.e_ref") <= 0.55);
    BOOST_TEST(value_of(record, "published.cardio.e_ref") <= 0.5 * value_of(record, "before.cardio.e_ref"));

    // Four poles and no refinement are what release 0.1.0 had.
    const auto four =
        run_virtual("compensate", whole + Words{"--set", "most_poles=4", "--set", "refinements=0"}).json();
    fmt::print("cardio with four poles: {:.2f} at {:.1f} %\n", value_of(four, "cardio.e_ref"),
               value_of(four, "regularised.cardio.amplitude"));
    BOOST_TEST(value_of(record, "refined.cardio.gain") >= value_of(four, "regularised.cardio.gain"));

    const auto worn = run_virtual("compensate", whole + backlash_and_a_soft_cuff).json();
    print_compensation(worn, "cardio", {"before", "regularised", "refined"});
    BOOST_TEST(value_of(worn, "cardio.e_ref") <= 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
