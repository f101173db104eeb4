// The firmware's framing and the drive twin's, each against the same vectors.

#include "firmware/common/frame.hpp"
#include "firmware/tester/drive_frame.hpp"
#include "fixtures/virtual/twins/ezi_servo.hpp"
#include "tests/support/bytes.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

std::string tell(sim::EziServo& drive, const std::string& hex) {
    std::string reply;
    for (const char byte : from_hex(hex)) reply += drive.hear(byte);
    return reply;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(frames)

BOOST_AUTO_TEST_CASE(the_encoder_and_decoder_match_the_vectors) {
    BOOST_TEST(wire::crc_of("123456789", 9) == 0x4B37);
    for (const auto& [body, frame] :
         {std::pair{"00 2A 01", "AA CC 00 2A 01 AF 60 AA EE"},
          {"00 31", "AA CC 00 31 C0 64 AA EE"},
          {"00 32", "AA CC 00 32 80 65 AA EE"},
          {"00 34 10 27 00 00 88 13 00 00", "AA CC 00 34 10 27 00 00 88 13 00 00 9A AD AA EE"},
          {"00 34 AA 00 00 00 88 13 00 00", "AA CC 00 34 AA AA 00 00 00 88 13 00 00 46 A4 AA EE"},
          {"00 38 18 FC FF FF", "AA CC 00 38 18 FC FF FF 66 FE AA EE"},
          {"00 38 07 00 00 00", "AA CC 00 38 07 00 00 00 A0 AA AA AA EE"},
          {"00 3A 20 4E 00 00", "AA CC 00 3A 20 4E 00 00 B3 C9 AA EE"},
          {"00 56", "AA CC 00 56 81 8E AA EE"},
          {"63 3C", "AA CC 63 3C 29 51 AA EE"},
          {"00 34 AA", "AA CC 00 34 AA AA E7 7F AA EE"}}) {
        const auto bytes = from_hex(body);
        std::string encoded;
        wire::encode(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size(),
                     [&](char byte) { encoded += byte; });
        BOOST_TEST(encoded == from_hex(frame), frame);

        wire::Decoder<16> decoder;
        auto last = wire::Decoded::nothing;
        for (const char byte : from_hex("12 AA CC 00 34") + from_hex(frame))
            last = decoder.feed(byte);  // after noise and half a frame
        BOOST_TEST((last == wire::Decoded::frame &&
                    std::string(decoder.body(), decoder.body() + decoder.size()) == bytes),
                   frame);
    }
}

BOOST_AUTO_TEST_CASE(no_flipped_bit_gives_a_frame) {
    const auto frame = from_hex("AA CC 00 34 AA AA 00 00 00 88 13 00 00 46 A4 AA EE");
    for (std::size_t bit = 0; bit < 8 * frame.size(); ++bit) {
        wire::Decoder<16> decoder;
        for (std::size_t i = 0; i < frame.size(); ++i) {
            BOOST_TEST((decoder.feed(frame[i] ^ (i == bit / 8 ? 1 << bit % 8 : 0)) != wire::Decoded::frame));
        }
    }
}

BOOST_AUTO_TEST_CASE(the_drive_twin_replies_as_the_vectors_do) {
    sim::EziServo drive(0, 100000, 0);
    drive.permit(true);
    for (const std::uint8_t ramp : {3, 4}) {
        for (const char byte : sim::drive_frame({0, 0x12, ramp, 1, 0, 0, 0})) drive.hear(byte);
    }
    const std::string move = "AA CC 00 34 10 27 00 00 88 13 00 00 9A AD AA EE";
    const auto refused = from_hex("AA CC 00 34 85 A6 A3 AA EE");
    BOOST_TEST(tell(drive, move) == refused);  // the servo is off
    BOOST_TEST(tell(drive, "AA CC 01 2A 01 FE A0 AA EE").empty());
    BOOST_TEST(tell(drive, "AA CC 00 2A 01 AF 60 AA EE") == from_hex("AA CC 00 2A 00 6E A0 AA EE"));
    BOOST_TEST(tell(drive, "AA CC 00 40 00 40 AA EE") == from_hex("AA CC 00 40 00 00 00 18 00 1F C0 AA EE"));
    BOOST_TEST(tell(drive, "AA CC 00 38 07 00 00 00 A0 AA AA AA EE")[4] == '\x85');  // an override at rest
    BOOST_TEST(tell(drive, "AA CC 00 34 10 27 00 00 88 13 00 00 9A AE AA EE") ==
               from_hex("AA CC 00 34 AA AA E7 7F AA EE"));
    BOOST_TEST(tell(drive, move)[4] == 0);
    BOOST_TEST(tell(drive, move) == refused);  // it is moving
    for (int step = 0; step < 8100; ++step) drive.step(0.00025);
    BOOST_TEST(tell(drive, "AA CC 00 53 41 8D AA EE") == from_hex("AA CC 00 53 00 10 27 00 00 A3 A8 AA EE"));
}

// Both were captured from FASTECH's Linux library, as github.com/greggg-rgb/fastech_EziMotion-PlusR packages
// it.
BOOST_AUTO_TEST_CASE(the_version_8_frames_equal_the_two_captured_ones) {
    const std::string probe = "AA CC 00 51 C0 4C AA EE";
    const std::string servo_on = "AA CC 00 F3 2A 01 2E B7 AA EE";
    const auto encoded = [](const bus::Request& request) {
        std::string frame;
        bus::encode(request, [&](char byte) { frame += byte; });
        return frame;
    };
    const std::uint8_t on = 1;
    BOOST_TEST(encoded(bus::version_6_probe(0)) == from_hex(probe));
    BOOST_TEST(encoded({0, 8, 0xF3, bus::Command::servo, &on, 1}) == from_hex(servo_on));

    sim::EziServo drive(0, 100000, 0, {.frame_version = 8});
    BOOST_TEST(tell(drive, probe).empty());
    BOOST_TEST(tell(drive, servo_on).starts_with(from_hex("AA CC 00 F3 2A 00")));
    BOOST_TEST(drive.is_on());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
