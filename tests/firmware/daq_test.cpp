// The acquisition board's outputs, as its pins show them.

#include "fixtures/virtual/world/pwm_timer.hpp"
#include "tests/firmware/rig.hpp"

namespace calstation::test {
namespace {

/// Timer 4's twin, written to as a program would.
struct TimerUnderTest {
    void write(int offset, std::uint8_t value) { timer.write(offset, value, cycle); }
    void write_word(int offset, int value) {
        write(offset + 1, static_cast<std::uint8_t>(value >> 8));
        write(offset, static_cast<std::uint8_t>(value));
    }
    double duty_after(std::uint64_t cycles) {
        timer.advance_to(cycle += cycles);
        return timer.duty(0);
    }

    static constexpr int tccra = 0;
    static constexpr int tccrb = 1;
    static constexpr int icr = 6;
    static constexpr int ocra = 8;
    sim::PwmTimer timer;
    std::uint64_t cycle = 0;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(timer_twin, TimerUnderTest)

BOOST_AUTO_TEST_CASE(the_top_is_ignored_outside_a_mode_that_uses_it) {
    write_word(icr, 999);
    write_word(ocra, 249);
    write(tccra, 0x82);  // fast PWM to ICR, high from the bottom to the match
    write(tccrb, 0x19);
    BOOST_TEST(duty_after(10000) == 1);
    write_word(icr, 999);
    BOOST_TEST(duty_after(10000) == 0.25);  // (OCR + 1) / (TOP + 1)
}

BOOST_AUTO_TEST_CASE(a_match_is_taken_at_the_end_of_the_period) {
    write(tccra, 0xC2);  // inverted
    write(tccrb, 0x19);
    write_word(icr, 999);
    write_word(ocra, 899);
    BOOST_TEST(duty_after(5100) == 0.1);
    write_word(ocra, 499);
    BOOST_TEST(duty_after(1000) == 0.1);
    BOOST_TEST(duty_after(1000) == 0.5);
    write_word(ocra, 999);
    BOOST_TEST(duty_after(1e9) == 0);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(daq_firmware, DaqBench)

BOOST_AUTO_TEST_CASE(each_pin_has_the_duty_that_is_asked_for) {
    for (const double duty : {0.001, 0.25, 1.0, 0.999, 0.0, 0.5}) {
        for (int channel = 0; channel < 3; ++channel) {
            daq().set_pwm(channel, duty);
            clock().wait(0.002);
            BOOST_TEST(near(rig.duty(channel), duty, 1e-12));
            BOOST_TEST(rig.duty((channel + 1) % 3) == 0);
            daq().set_pwm(channel, 0);
        }
    }
}

BOOST_AUTO_TEST_CASE(both_time_outs_drop_the_outputs_and_have_their_own_alarm) {
    rig.fit(sim::DaqRig::Jumpers::digital);
    for (const auto& [cause, alarm] : {std::pair{BoardTrip::silent_host, 1}, {BoardTrip::watchdog, 9}}) {
        const auto tripped = daq().trip(cause, 4);
        BOOST_TEST(tripped.alarm == alarm);
        BOOST_TEST(tripped.volts < 0.05);
    }
    rig.board().reset();
    BOOST_TEST(refuses([&] { daq().set_digital(0, true); }, "alarm 11"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
