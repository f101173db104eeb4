// The tester's firmware with drives as they may really be: of either version, slow, and left in any state.

#include <cmath>

#include "tests/firmware/rig.hpp"

namespace calstation::test {
namespace {

using Quirks = sim::DriveQuirks;

/// Plays the fastest sines, which must go well, and returns how many pulses the cardio drive has really
/// swung.
double cardio_swing(Rig& bench) {
    double lowest = 1e9;
    double highest = -1e9;
    const double from = bench.clock().now() + 6;  // homing and the glide are over by then
    bench.rig.bus().probe = [&](double time, const std::string&, std::string&) {
        if (time < from) return;
        lowest = std::min(lowest, bench.rig.drive(2).position());
        highest = std::max(highest, bench.rig.drive(2).position());
    };
    const auto played = bench.play(fastest_sines, 8);
    bench.rig.bus().probe = {};
    BOOST_TEST(played.late_ticks == 0U);
    BOOST_TEST(played.missed_updates <= 3U);
    for (const auto* channel : {"thoracic", "abdominal", "cardio"})
        BOOST_TEST(played.following.at(channel).readings > 8 * 4U);
    return highest - lowest;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(tester_drives, Rig)

BOOST_AUTO_TEST_CASE(each_version_is_found_whatever_version_8_makes_of_the_probe) {
    rig.drive(0).quirks().frame_version = rig.drive(1).quirks().frame_version = 8;
    for (const auto answer : {Quirks::ShortFrame::ignored, Quirks::ShortFrame::malformed,
                              Quirks::ShortFrame::crc_taken_for_type}) {
        rig.drive(0).quirks().short_frame = answer;
        std::set<std::string> sent;
        rig.bus().probe = [&](double, const std::string& frame, std::string&) { sent.insert(frame); };
        play("sine", 0.2);
        const auto drives = tester().drives();
        BOOST_TEST((drives.at("thoracic").version == 8 && drives.at("abdominal").version == 8));
        BOOST_TEST(drives.at("cardio").version == 6);
        BOOST_TEST(sent.contains(from_hex("AA CC 00 51 C0 4C AA EE")));
        BOOST_TEST(std::ranges::any_of(sent, [](const std::string& frame) {
            return frame == sim::drive_frame({0, static_cast<std::uint8_t>(frame[3]), 0x2A, 1});
        }));
        tester().make_safe();
        BOOST_TEST(!any_drive_on());
        rig.bus().probe = {};
    }
}

BOOST_AUTO_TEST_CASE(after_a_reset_drives_of_both_versions_are_switched_off) {
    change_drives([](Quirks& quirks) { quirks.stop_drops_servo = false; });
    rig.drive(1).quirks().frame_version = 8;
    play("sine", 0.2);
    rig.board().reset();
    BOOST_TEST(any_drive_on());
    clock().wait(0.3);
    BOOST_TEST(!any_drive_on());
}

BOOST_AUTO_TEST_CASE(what_the_last_user_left_in_a_drive_is_put_right) {
    rig.drive(2) =
        sim::EziServo(2, 1e5, 500, {.changed = {{0, 3}, {1, 20000}, {2, 100}, {3, 500}, {5, 50}, {28, 1}}});
    tester().play({.rate = 60, .channels = {{"cardio", "", {4000, 4000}}}});
    for (const auto& [number, value] :
         std::map<int, int>{{0, 9}, {1, 500000}, {2, 1}, {3, 1}, {4, 1}, {5, 100}, {28, 0}})
        BOOST_TEST(rig.drive(2).parameter(number) == value, "parameter " << number);
    BOOST_TEST(near(rig.carriage(2), 2, 0.003));  // 4,000 pulses of a lead of 5 mm
}

BOOST_AUTO_TEST_CASE(a_direction_that_is_saved_in_the_drive_stays_unless_the_fixture_names_one) {
    rig.drive(0) = sim::EziServo(0, 1e5, 500, {.changed = {{28, 0}}, .saved = {{28, 1}}});
    const Recording at_home{.rate = 60, .channels = {{"cardio", "", {0, 0}}}};
    tester().play(at_home);
    BOOST_TEST(tester().drives().at("thoracic").direction == "ccw");
    BOOST_TEST(rig.drive(0).parameter(28) == 1);
    reconnect("direction = { thoracic = 'cw', cardio = 'ccw' }");
    tester().play(at_home);
    BOOST_TEST((rig.drive(0).parameter(28) == 0 && rig.drive(2).parameter(28) == 1));
}

BOOST_AUTO_TEST_CASE(a_wrong_key_of_the_fixture_is_named) {
    for (const auto& [keys, problem] : {std::pair{"direction.cardio = 'up'", R"("cw" or "ccw")"},
                                        {"direction.gsr = 'cw'", "gsr"},
                                        {"switches = 'inverted'", "close-on-high"},
                                        {"servo_lag = 10", "a time in seconds, from 0 to 0.06"},
                                        {"following_error = -1", "a % of full scale"}}) {
        const std::string text = keys;
        BOOST_TEST(refuses([&] { reconnect(text); }, problem));
    }
}

BOOST_AUTO_TEST_CASE(the_servo_is_waited_for_but_not_for_ever) {
    rig.drive(1).quirks().servo_on_time = 2.5;
    play("sine", 0.2);
    tester().make_safe();
    rig.drive(1).quirks().servo_on_time = 4;
    BOOST_TEST(refuses([&] { play("sine", 0.2); }, "the abdominal drive's servo did not come on"));
}

BOOST_AUTO_TEST_CASE(a_stop_input_that_only_shows_in_the_flags_is_found_out) {
    rig.drive(2).quirks().stop_input = Quirks::StopInput::shown_only;
    const double before = rig.drive(2).position();
    BOOST_TEST(refuses([&] { play("sine", 1); }, "the cardio drive did not stop when the permit line fell"));
    clock().wait(0.3);
    BOOST_TEST(!any_drive_on());
    BOOST_TEST(std::abs(rig.drive(2).position() - before) < 250);
}

BOOST_AUTO_TEST_CASE(an_emergency_stop_in_mid_playback_ends_it) {
    change_drives([](Quirks& quirks) { quirks.stop_drops_servo = false; });
    const Clock::Watch watch(clock(), [&] {
        if (clock().now() > 6) rig.drive(0).quirks().stop_input = Quirks::StopInput::inverted;
    });
    BOOST_TEST(refuses([&] { play("sine", 20); }, "the thoracic drive refuses"));
    BOOST_TEST(clock().now() < 7);
}

BOOST_AUTO_TEST_CASE(the_fastest_sines_are_played_with_drives_that_take_3_ms) {
    for (const int version : {6, 8}) {
        change_drives([&](Quirks& quirks) {
            quirks = {.frame_version = version,
                      .reply_delay = 0.003,
                      .acts_at_reply = version == 8,
                      .servo_lag = 0.005};
        });
        // The samples nearest a peak lie within 10° of it.
        BOOST_TEST(cardio_swing(*this) > 10000 * std::cos(10 * M_PI / 180));
        BOOST_TEST(near(tester().drives().at("cardio").reply_delay, 0.003, 0.0001));
        tester().make_safe();
    }
}

BOOST_AUTO_TEST_CASE(steps_near_the_top_speed_are_played_with_drives_that_take_3_ms) {
    change_drives([](Quirks& quirks) {
        quirks = {.frame_version = 8, .reply_delay = 0.003, .acts_at_reply = true, .stops_and_refuses = true};
    });
    BOOST_TEST(play("square:amplitude=4900,frequency=1", 4).following.at("thoracic").mean < 0.1);
}

BOOST_AUTO_TEST_CASE(a_drive_that_never_comes_to_rest_is_played_by_overrides) {
    change_drives([](Quirks& quirks) { quirks = {.stops_and_refuses = true, .settling_time = 0.03}; });
    int overrides = 0;
    rig.bus().probe = [&](double, const std::string& frame, const std::string& reply) {
        overrides += frame[3] == 0x38 && reply[4] == 0 ? 1 : 0;
    };
    const auto signal = open_source(fastest_sines, {.seconds = 5}).signal;
    tester().play(signal);
    BOOST_TEST(overrides > 3 * 5 * 50);
    BOOST_TEST(near(rig.drive(2).position(), signal.channels[2].values.back(), 0.51));
}

BOOST_AUTO_TEST_CASE(one_late_tick_is_counted_and_many_are_an_error) {
    int count = 0;
    int every = 500;
    bool was_refused = false;
    rig.bus().probe = [&](double, const std::string& frame, std::string& reply) {
        // A refusal, and then silence: the slot lasts into the one after it.
        if (std::exchange(was_refused, false)) reply.clear();
        was_refused = frame[3] == 0x34 && frame[2] == 2 && ++count % every == 0;
        if (was_refused) reply = sim::drive_frame({2, 0x34, 0x85});
    };
    const auto played = play(fastest_sines, 9);
    BOOST_TEST(played.late_ticks == 1U);
    every = 20;
    BOOST_TEST(refuses([&] { play(fastest_sines, 9); }, "were late"));
}

BOOST_AUTO_TEST_CASE(a_bad_reply_now_and_then_costs_only_that_update) {
    int count = 0;
    rig.bus().probe = [&](double, const std::string& frame, std::string& reply) {
        if (frame[3] == 0x34 && ++count % 100 == 0) reply[4] ^= 0x10;
    };
    BOOST_TEST(play("sine", 10).missed_updates > 5U);
}

BOOST_AUTO_TEST_CASE(a_playback_with_drives_that_take_4_ms_does_not_count) {
    change_drives([](Quirks& quirks) { quirks.reply_delay = 0.004; });
    BOOST_TEST(refuses([&] { play(fastest_sines, 5); }, "has taken 4.0 ms to answer, where 3 are allowed"));
}

BOOST_AUTO_TEST_CASE(drives_that_take_5_ms_do_not_play) {
    change_drives([](Quirks& quirks) { quirks.reply_delay = 0.005; });
    BOOST_TEST(refuses([&] { tester().play(numbered(600)); }, "alarm 5: the drives answer too slowly"));
    clock().wait(0.3);
    BOOST_TEST(!any_drive_on());
}

BOOST_AUTO_TEST_CASE(a_motor_that_lags_is_an_error_unless_the_fixture_allows_for_it) {
    rig.drive(2).quirks().servo_lag = 0.02;
    BOOST_TEST(refuses([&] { play(fastest_sines, 3); }, "the cardio carriage was not where it was sent"));
    reconnect("servo_lag = 0.04");
    BOOST_TEST(play(fastest_sines, 3).following.at("cardio").mean < 0.1);
}

BOOST_AUTO_TEST_CASE(a_short_jam_in_a_long_playback_ends_it) {
    const Clock::Watch watch(
        clock(), [&] { rig.drive(2).quirks().servo_lag = clock().now() > 30 && clock().now() < 31 ? 1 : 0; });
    BOOST_TEST(refuses([&] { play("cardio=sine:frequency=1,amplitude=500", 160); }, "not where it was sent"));
    BOOST_TEST(clock().now() < 42);
}

BOOST_AUTO_TEST_CASE(switches_that_close_on_high_give_the_same_resistances) {
    Rig bench({"tester:switch-polarity"}, "switches = 'close-on-high'");
    bench.tester().set_code(0x1234);
    BOOST_TEST(bench.rig.resistance() == bench.rig.ladder().resistance(0x1234));
    bench.tester().play({.rate = 60, .channels = {{"gsr", "", {1000, 1000}}}});
    BOOST_TEST(near(bench.rig.resistance(), 409600, 1000));

    // With its calibration the board keeps the polarity, and from then on starts at the full resistance.
    bench.tester().store_ladder(Ladder::nominal());
    bench.rig.board().reset();
    bench.reconnect("");
    BOOST_TEST(bench.rig.resistance() > 4e6);
    bench.tester().set_code(0);
    BOOST_TEST(bench.rig.resistance() < 200);
    bench.reconnect("switches = 'open-on-high'");
    BOOST_TEST(refuses([&] { bench.tester().set_resistance(1e4); }, "was calibrated as \"close-on-high\""));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
