// The compiled image in simavr, under its real driver.

#include "instruments/kinds/tester.hpp"

#include <cmath>
#include <cstring>

#include "firmware/tester/protocol.hpp"
#include "fixtures/virtual/twins/tester_rig.hpp"
#include "instruments/base/standalone_context.hpp"
#include "instruments/protocols/board_port.hpp"
#include "station/polygraph/playback_source.hpp"
#include "tests/support/bytes.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {
namespace {

namespace protocol = wire::tester;

/// The virtual bench, with a link that a test can damage or cut.
class Rig : public Backend {
public:
    Rig() {
        setup.role = "tester";
        setup.driver = "tester";
        setup.address = parse_address("SIM::tester::INSTR");
        fixture.instruments = {setup};
        bench.emplace(fixture, Needs{{"tester", "tester"}}, *this, host, Bench::Company());
        bench->connect(false);
    }

    Clock& clock() override { return inner.clock(); }
    std::unique_ptr<Link> open(const InstrumentSetup& of, const SerialSettings& serial) override {
        return std::make_unique<Tapped>(inner.open(of, serial), *this);
    }

    Tester& tester() { return dynamic_cast<Tester&>(bench->instrument("tester")); }
    void play(const std::string& source, double seconds) {
        tester().play(open_source(source, {.seconds = seconds}).signal);
    }

    /// A second host, which obeys none of the driver's rules.
    BoardPort& raw() {
        if (!port)
            port.emplace(*raw_context.emplace(*this, "tester", setup.address)).connect(protocol::identity);
        return *port;
    }
    protocol::Status status() {
        return raw().unpack<protocol::Status>(raw().request(wire::command::status).data);
    }

    bool any_drive_on() { return rig.drive(0).is_on() || rig.drive(1).is_on() || rig.drive(2).is_on(); }

    InstrumentSetup setup;
    Fixture fixture;
    DriverHost host{[](const std::string&) {}};
    sim::VirtualBench inner{fixture, {3, {}}};
    sim::TesterRig& rig = inner.world().part<sim::TesterRig>();
    std::function<std::string(std::string)> damage = [](std::string bytes) { return bytes; };
    std::optional<Bench> bench;
    std::optional<StandaloneContext> raw_context;
    std::optional<BoardPort> port;

private:
    struct Tapped final : Link {
        Tapped(std::unique_ptr<Link> real, Rig& owner) : link(std::move(real)), rig(owner) {}
        void write(std::string_view bytes) override { link->write(rig.damage(std::string(bytes))); }
        std::string read(double timeout) override { return rig.damage(link->read(timeout)); }
        bool is_serial() const override { return true; }
        std::unique_ptr<Link> link;
        Rig& rig;
    };
};

/// Every sample differs from the one before on all channels, and the ladder's code tells its number.
Recording numbered(std::size_t count) {
    Recording signal{.rate = 60, .channels = {{"thoracic"}, {"abdominal"}, {"cardio"}, {"gsr"}}};
    for (std::size_t i = 0; i < count; ++i) {
        // Speeds that vary, so that the bus carries both kinds of override.
        for (std::size_t axis = 0; axis < 3; ++axis)
            signal.channels[axis].values.push_back(1000 + 400 * ((i + axis) % 3) + i % 97);
        signal.channels[3].values.push_back((1000 + 3 * i) * 64 / 409.6);
    }
    return signal;
}

/// Plays it, and checks each sample where it leaves the board.
Tester::Playback play_and_check(Rig& bench, std::size_t count) {
    std::vector<std::pair<double, int>> codes;
    bench.rig.probes().on_ladder = [&](double time, int code) {
        if (!codes.empty() && time - codes.back().first < 1e-6)
            codes.pop_back();  // the second port follows within 1 µs
        codes.emplace_back(time, code);
    };
    std::array<std::vector<int>, 3> targets;
    bench.rig.probes().on_request = [&](double, std::string frame, const std::string& reply) {
        if ((frame[3] != 0x34 && frame[3] != 0x38) || reply[4] != 0) return;
        for (auto at = frame.find("\xAA\xAA"); at != std::string::npos; at = frame.find("\xAA\xAA", at + 1))
            frame.erase(at, 1);
        std::memcpy(&targets.at(frame[2]).emplace_back(), &frame[4], 4);
    };
    const auto signal = numbered(count);
    const auto playback = bench.tester().play(signal);
    bench.rig.probes() = {};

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
    rig.probes().on_request = [&](double, const std::string& frame, std::string&) { sent.insert(frame); };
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
    const Clock::Watch watch(clock(), [&] { bench->keep_alive(); });
    int bursts = 0;
    damage = [&](const std::string& bytes) {
        return bytes.size() > 200 && ++bursts > 8 && bursts % 9 != 0 ? from_hex("AA CC 00 02 80 71 AA EE")
                                                                     : bytes;
    };
    BOOST_TEST(refuses([&] { play("sine", 60); }, "ran out of samples"));
    BOOST_TEST(status().underruns > 0);
}

BOOST_AUTO_TEST_CASE(it_copes_with_a_drive_that_stops_and_refuses) {
    for (std::size_t axis = 0; axis < 3; ++axis) rig.drive(axis).quirks().stops_and_refuses = true;
    int refusals_in_motion = 0;
    rig.probes().on_request = [&](double, const std::string& frame, const std::string& reply) {
        refusals_in_motion +=
            frame[3] == 0x38 && reply[4] == '\x85' && rig.drive(frame[2]).is_moving() ? 1 : 0;
    };
    const auto signal = numbered(600);
    tester().play(signal);
    BOOST_TEST(refusals_in_motion > 100);
    BOOST_TEST(rig.drive(0).position() == 5 * signal.channels[0].values.back());
    BOOST_TEST(rig.drive(2).position() == signal.channels[2].values.back());
}

BOOST_AUTO_TEST_CASE(a_bad_reply_now_and_then_costs_only_that_update) {
    int count = 0;
    rig.probes().on_request = [&](double time, const std::string& frame, std::string& reply) {
        if (time > 4 && frame[3] == 0x38 && ++count % 100 == 0) reply[4] ^= 0x10;
    };
    BOOST_TEST(tester().play(open_source("sine", {.seconds = 10}).signal).missed_updates > 5U);
}

BOOST_AUTO_TEST_CASE(a_slow_bus_raises_the_overrun_alarm) {
    rig.probes().on_request = [&](double time, const std::string&, std::string& reply) {
        if (time > 5 && !reply.empty()) reply.insert(0, 18, '\0');
    };
    BOOST_TEST(refuses([&] { tester().play(numbered(600)); }, "alarm 5"));
    clock().wait(0.3);
    BOOST_TEST(!any_drive_on());
}

BOOST_AUTO_TEST_CASE(the_board_keeps_travel_and_speed_limits_itself) {
    for (const auto& [position, alarm] :
         {std::pair{2001, protocol::Alarm::travel_limit}, {1700, protocol::Alarm::speed_limit}}) {
        raw().request(protocol::command::enable, bytes_of(protocol::Travel{{2000, 2000, 2000}}));
        while (status().state != protocol::State::ready) clock().wait(0.1);
        raw().request(protocol::command::prepare, bytes_of(std::uint32_t{1}));
        const protocol::Sample sample{{0, static_cast<std::uint16_t>(position), 0}, 0};
        BOOST_TEST((
            raw().request(protocol::command::samples, bytes_of(std::uint32_t{0}) + bytes_of(sample)).result ==
            wire::Result::out_of_range));
        clock().wait(0.2);
        BOOST_TEST((status().alarm == alarm));
        BOOST_TEST(rig.drive(1).position() == 0);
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
