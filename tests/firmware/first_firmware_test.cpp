// Today's host with boards that still run firmware 1.0.0, whose images are in versions/.

#include "tests/firmware/rig.hpp"

namespace calstation::test {
namespace {

const std::string first_tester = SOURCE_FOLDER "/tests/firmware/versions/tester-1.0.0.hex";
const std::string first_daq = SOURCE_FOLDER "/tests/firmware/versions/daq-1.0.0.hex";

/// Gives the tester drives that its first firmware can play, but for their ramps of so many ms.
void fit_plain_drives(sim::TesterRig& rig, int ramp) {
    for (std::uint8_t axis = 0; axis < 3; ++axis)
        rig.drive(axis) = sim::EziServo(axis, 1e5, 0, {.saved = {{3, ramp}, {4, ramp}}});
}

}  // namespace

BOOST_AUTO_TEST_SUITE(first_firmware)

BOOST_AUTO_TEST_CASE(the_tester_plays_and_says_to_flash_which_keeps_its_calibration) {
    Rig bench;
    bench.rig.board().flash(first_tester);
    fit_plain_drives(bench.rig, 1);
    auto ladder = Ladder::nominal();
    ladder.r0 = 123;
    bench.tester().store_ladder(ladder);
    BOOST_TEST(bench.play("sine", 1).samples == 60U);
    BOOST_TEST(has(bench.remarks, "firmware 1.0.0, and 1.1.0 is current; run 'calstation flash tester"));
    BOOST_TEST(has(bench.remarks, "may be the tester's own"));
    BOOST_TEST(refuses([&] { bench.tester().drives(); }, "calstation flash tester"));
    BOOST_TEST(refuses([&] { bench.tester().play(numbered(2), Tester::Judging::by_caller); },
                       "cannot follow its encoders"));
    bench.reconnect("direction.cardio = 'cw'");
    BOOST_TEST(refuses([&] { bench.play("sine", 1); }, "cannot set the `direction`"));

    bench.rig.board().flash(BUILD_FOLDER "/firmware/tester.hex");
    bench.remarks.clear();
    bench.reconnect("switches = 'open-on-high'");
    BOOST_TEST(bench.tester().stored_ladder().ladder.value().r0 == 123);
    BOOST_TEST(bench.remarks.empty());
}

BOOST_AUTO_TEST_CASE(with_factory_ramps_only_that_firmware_fails_a_healthy_polygraph) {
    for (const bool is_first : {true, false}) {
        VirtualStation station({{"tester", "tester"}, {"recorder", "recorder"}});
        auto& rig = station.world().part<sim::TesterRig>();
        if (is_first) rig.board().flash(first_tester);
        fit_plain_drives(rig, 100);
        const auto record = station.run("ten-run", {{"runs", "2"},
                                                    {"seconds", "4"},
                                                    {"channels", "cardio"},
                                                    {"signal", "sine:frequency=3.333,amplitude=5000"}});
        BOOST_TEST((record.outcome.verdict == (is_first ? Verdict::fail : Verdict::pass)),
                   record.outcome.message);
    }
}

BOOST_AUTO_TEST_CASE(the_acquisition_board_is_refused_only_the_duties_that_it_gets_wrong) {
    DaqBench bench;
    bench.rig.board().flash(first_daq);
    bench.daq().set_digital(1, true);
    BOOST_TEST(bench.daq().sample({{3}, 100, 1}).channels[0].values[0] > 4.9);
    bench.daq().set_pwm(0, 1);
    bench.clock().wait(0.01);
    BOOST_TEST(bench.rig.duty(0) == 1);
    BOOST_TEST(refuses([&] { bench.daq().set_pwm(1, 0.25); }, "calstation flash daq"));

    // That is what it would have done.
    const StandaloneContext context(bench, "daq", bench.setup.address);
    BoardPort raw(*context);
    raw.open();
    raw.request(wire::command::stop);
    raw.request(wire::daq::command::set_outputs, bytes_of(wire::daq::Outputs{0, {0, 250, 0}}));
    bench.clock().wait(0.01);
    BOOST_TEST(bench.rig.duty(1) == 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
