// The tester's firmware: its samples, its limits, and how it stops.

#include <cmath>
#include <cstring>

#include "tests/firmware/rig.hpp"

namespace calstation::test {
namespace {

/// Plays it, and checks each sample where it leaves the board.
Tester::Playback play_and_check(Rig& bench, std::size_t count) {
    std::vector<std::pair<double, int>> codes;
    bench.tester().set_code(0xFFFF);
    bench.rig.watch_ladder([&](double time, int code) {
        if (!codes.empty() && time - codes.back().first < 1e-6)
            codes.pop_back();  // the second port follows within 1 µs
        codes.emplace_back(time, code);
    });
    std::array<std::vector<int>, 3> targets;
    bench.rig.bus().probe = [&](double, std::string frame, const std::string& reply) {
        if ((frame[3] != 0x34 && frame[3] != 0x38) || reply[4] != 0) return;
        for (auto at = frame.find("\xAA\xAA"); at != std::string::npos; at = frame.find("\xAA\xAA", at + 1))
            frame.erase(at, 1);
        std::memcpy(&targets.at(frame[2]).emplace_back(), &frame[4], 4);
    };
    const auto signal = numbered(count);
    auto playback = bench.tester().play(signal);
    bench.rig.watch_ladder({});
    bench.rig.bus().probe = {};

    BOOST_REQUIRE(codes.size() == count);
    const double period = (codes.back().first - codes[1].first) / (count - 2.0);
    BOOST_TEST(near(period, 1 / 60.0, 0.0025 / 60));  // the resonator's tolerance
    std::size_t wrong = 0;
    double latest = 0;
    for (std::size_t i = 1; i < count; ++i) {
        wrong += codes[i].second != static_cast<int>(1000 + 3 * i) ? 1 : 0;
        latest = std::max(latest, std::abs(codes[i].first - codes[1].first - (i - 1.0) * period));
        for (std::size_t axis = 0; axis < 3; ++axis) {
            wrong += targets[axis].at(targets[axis].size() - count + i) !=
                             signal.channels[axis].values[i] * (axis == 2 ? 1 : 5)
                         ? 1
                         : 0;
        }
    }
    BOOST_TEST(wrong == 0U);
    BOOST_TEST(latest < 20e-6);
    BOOST_TEST(playback.missed_updates == 0U);
    return playback;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(tester_firmware, Rig)

BOOST_AUTO_TEST_CASE(its_drive_frames_equal_the_vectors) {
    std::set<std::string> sent;
    rig.bus().probe = [&](double, const std::string& frame, std::string&) { sent.insert(frame); };
    play("sine", 1);
    tester().make_safe();
    for (const auto* frame :
         {"AA CC 00 2A 01 AF 60 AA EE", "AA CC 01 2A 01 FE A0 AA EE", "AA CC 00 2A 00 6E A0 AA EE",
          "AA CC 00 2B 41 AF AA EE", "AA CC 00 33 41 A5 AA EE", "AA CC 00 40 00 40 AA EE",
          "AA CC 00 53 41 8D AA EE"}) {
        BOOST_TEST(sent.contains(from_hex(frame)), frame);
    }
    // Moves, whose numbers are the firmware's choice: a drive of separate making accepts each CRC.
    sim::EziServo drive(0, 1e5, 0);
    for (const auto& frame : sent) {
        std::string reply;
        for (const char byte : frame) reply += drive.hear(byte);
        BOOST_TEST((frame[2] != 0 ||
                    (reply.size() > 4 && reply[4] != '\xAA' && reply[4] != '\x82' && reply[4] != '\x80')));
    }
}

BOOST_AUTO_TEST_CASE(over_275_s_no_sample_is_lost_repeated_or_late) {
    BOOST_TEST(play_and_check(*this, 275 * 60).resends == 0U);
    tester().store_ladder(Ladder::nominal());
    BOOST_TEST(rig.board().ram_used() <= 6 * 1024U);
    BOOST_TEST(rig.board().ram_used() >= 120 * sizeof(protocol::Sample));
}

BOOST_AUTO_TEST_CASE(corrupted_and_lost_bytes_are_recovered_from) {
    connect();
    sim::Random random(1, "damage");
    damage = [&](const std::string& bytes) {
        std::string arrived;
        for (const char byte : bytes) {
            const double luck = random.uniform(0, 1);
            if (luck > 0.0003)
                arrived +=
                    luck > 0.001 ? byte : static_cast<char>(byte ^ static_cast<int>(random.uniform(1, 256)));
        }
        return arrived;
    };
    BOOST_TEST(play_and_check(*this, 3600).resends > 15U);
}

BOOST_AUTO_TEST_CASE(a_silent_host_leaves_the_motors_stopped_within_1_2_s) {
    struct Killed {};
    connect();
    double heard_last = 0;
    damage = [&](std::string bytes) {
        if (clock().now() > 6) throw Killed();
        if (bytes.size() > 200) heard_last = clock().now();
        return bytes;
    };
    BOOST_CHECK_THROW(play("sine", 60), Killed);
    inner.world().advance_to(heard_last + 0.9);
    BOOST_TEST(any_drive_on());
    inner.world().advance_to(heard_last + 1.2);
    BOOST_TEST(!any_drive_on());
    const double resistance = rig.resistance();
    clock().wait(5);
    BOOST_TEST(rig.resistance() == resistance);
    damage = [](std::string bytes) { return bytes; };
    BOOST_TEST((status().alarm == protocol::Alarm::host_silent));
}

BOOST_AUTO_TEST_CASE(an_underrun_is_counted_and_is_an_error) {
    // Bursts are lost for longer than the ring lasts, while heartbeats get through.
    connect();
    const Clock::Watch watch(clock(), [&] { bench->keep_alive(); });
    int bursts = 0;
    damage = [&](const std::string& bytes) {
        return bytes.size() > 200 && ++bursts > 8 && bursts % 9 != 0 ? from_hex("AA CC 00 02 80 71 AA EE")
                                                                     : bytes;
    };
    BOOST_TEST(refuses([&] { play("sine", 60); }, "ran out of samples"));
    BOOST_TEST(status().underruns > 0);
}

BOOST_AUTO_TEST_CASE(the_board_keeps_travel_and_speed_limits_itself) {
    connect();
    for (const auto& [position, alarm] :
         {std::pair{2001, protocol::Alarm::travel_limit}, {1700, protocol::Alarm::speed_limit}}) {
        raw().request(protocol::command::enable, bytes_of(protocol::Travel{{2000, 2000, 2000}}));
        while (status().state == protocol::State::homing) clock().wait(0.1);
        raw().request(protocol::command::prepare, bytes_of(std::uint32_t{1}));
        const protocol::Sample sample{{0, static_cast<std::uint16_t>(position), 0}, 0};
        BOOST_TEST((
            raw().request(protocol::command::samples, bytes_of(std::uint32_t{0}) + bytes_of(sample)).result ==
            wire::Result::out_of_range));
        clock().wait(0.2);
        BOOST_TEST((status().alarm == alarm));
        BOOST_TEST(rig.carriage(1) == 0);
        BOOST_TEST(!any_drive_on());
    }
}

BOOST_AUTO_TEST_CASE(a_stop_does_not_wait_for_the_ring) {
    struct Stopped {};
    const Clock::Watch watch(clock(), [&] {
        if (clock().now() > 6) throw Stopped();
    });
    BOOST_CHECK_THROW(play("sine", 60), Stopped);
    inner.world().advance_to(clock().now() + 0.12);
    BOOST_TEST(!any_drive_on());
}

BOOST_AUTO_TEST_CASE(a_reset_in_mid_playback_is_noticed) {
    const Clock::Watch watch(clock(), [&, done = false]() mutable {
        if (clock().now() > 6 && !std::exchange(done, true)) rig.board().reset();
    });
    BOOST_TEST(refuses([&] { play("sine", 60); }, "may have been reset"));
    BOOST_TEST((status().alarm == protocol::Alarm::none));  // and not that of the watchdog
    BOOST_TEST(!any_drive_on());
}

BOOST_AUTO_TEST_CASE(a_hang_is_ended_by_the_watchdog) {
    const Clock::Watch watch(clock(), [&, done = false]() mutable {
        if (clock().now() > 6 && !std::exchange(done, true))
            rig.board().poke(0x6F, 0);  // TIMSK1: no tick will come
    });
    BOOST_TEST(refuses([&] { play("sine", 60); }, "alarm 9"));
    BOOST_TEST(clock().now() < 6.5);
    BOOST_TEST(!any_drive_on());
}

BOOST_AUTO_TEST_CASE(the_watchdog_is_told_from_the_port_behind_the_real_bootloader) {
    rig.board().add_bootloader(
        "/usr/share/arduino/hardware/arduino/avr/bootloaders/stk500v2/stk500boot_v2_mega2560.hex");
    BOOST_TEST(tester().trip(BoardTrip::watchdog) == 9);
    BOOST_TEST(!any_drive_on());
    bench.reset();
    rig.reset_by_port();
    BOOST_TEST((status().alarm == protocol::Alarm::none));
}

BOOST_AUTO_TEST_CASE(a_stale_notice_does_not_make_the_host_speak_to_the_bootloader) {
    std::optional<double> first_heard;
    damage = [&](std::string bytes) {
        if (!bytes.empty() && !first_heard) first_heard = clock().now();
        return bytes;
    };
    connect();
    BOOST_TEST(first_heard.value() < 0.1);  // from before the reset
    BOOST_TEST(clock().now() < 2);          // a byte would have held the bootloader for 5 s or more
}

BOOST_AUTO_TEST_CASE(a_bootloader_that_another_program_has_woken_is_waited_for) {
    const Clock::Watch watch(clock(), [&, done = false]() mutable {
        if (clock().now() > 0 && !std::exchange(done, true)) rig.receive("AT\r");
    });
    connect();
    BOOST_TEST(clock().now() > 5);
}

BOOST_AUTO_TEST_CASE(the_calibration_survives_a_reset_and_damage_is_noticed) {
    BOOST_TEST(!tester().stored_ladder().ladder.has_value());
    auto ladder = Ladder::nominal();
    for (const double r0 : {111.111, 222.222, 333.333}) {
        ladder.r0 = r0;
        tester().store_ladder(ladder);
        rig.board().reset();
        BOOST_TEST(tester().stored_ladder().ladder.value().r0 == r0);
    }
    rig.board().eeprom()[128 + 10] ^= 1;
    BOOST_TEST(tester().stored_ladder().damaged);
    BOOST_TEST(refuses([&] { tester().set_resistance(1e4); }, "run gsr-ladder"));
    tester().store_ladder(ladder);
    BOOST_TEST(tester().stored_ladder().ladder.value().weights == ladder.weights);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
