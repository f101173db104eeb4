// The compiled images in simavr: any frames with a good CRC, and any bytes on the drives' bus. Afterwards
// the board must answer, must not have met its watchdog unasked, and must be off once the host is silent.

#include "firmware/common/frame.hpp"
#include "firmware/common/protocol.hpp"
#include "firmware/tester/protocol.hpp"
#include "fixtures/virtual/world/mega.hpp"
#include "instruments/bench/firmware_images.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

namespace {

/// The firmware in simavr.
class Board {
public:
    explicit Board(std::span<const std::uint8_t> image)
        : mega_(image, 16e6, 0, {.on_byte = {[this](std::uint8_t byte) { hear(byte); }, nullptr}}) {
        pass(0.05);
    }

    void take(std::string_view bytes) {
        mega_.reset();
        was_told_to_starve_ = false;
        pass(0.02);
        while (bytes.size() >= 2) {
            const int way = bytes[0] & 3;
            const auto part = bytes.substr(2, static_cast<unsigned char>(bytes[1]));
            bytes.remove_prefix(2 + part.size());
            mega_.send(way & 1, way < 2 ? framed(part) : std::string(part));
            pass(0.002 + 1e-4 * static_cast<double>(part.size()));
        }
        pass(1.6);
        require((mega_.outputs('A') & 1) == 0);
        status_.clear();
        for (int copy = 0; copy < 2; ++copy) mega_.send(0, framed("\x07\x04"));
        pass(0.05);
        constexpr auto watchdog = static_cast<char>(wire::tester::Alarm::watchdog);
        require(!status_.empty());
        require(was_told_to_starve_ ||
                status_[status_.size() == 3 + sizeof(wire::tester::Status) ? 4 : 3] != watchdog);
    }

private:
    static std::string framed(std::string_view body) {
        std::string frame;
        wire::encode(reinterpret_cast<const std::uint8_t*>(body.data()), body.size(),
                     [&](char byte) { frame += byte; });
        return frame;
    }
    void pass(double seconds) { mega_.run_until(mega_.now() + seconds); }
    void hear(std::uint8_t byte) {
        if (decoder_.feed(byte) != wire::Decoded::frame) return;
        const auto answered = decoder_.body()[1] ^ wire::reply_flag;
        if (answered == wire::command::starve_watchdog) was_told_to_starve_ = true;
        if (answered == wire::command::status)
            status_.assign(decoder_.body(), decoder_.body() + decoder_.size());
    }

    wire::Decoder<wire::largest_body> decoder_;
    std::string status_;
    bool was_told_to_starve_ = false;
    sim::Mega mega_;
};

}  // namespace

void feed(std::string_view bytes) {
    // Never destroyed: simavr does not free all that it took.
    static auto& tester = *new Board(tester_image());
    static auto& daq = *new Board(daq_image());
    try {
        if (!bytes.empty()) ((bytes[0] & 4) != 0 ? daq : tester).take(bytes);
    } catch (const Error&) {
        require(false);  // the firmware has crashed
    }
}

}  // namespace calstation::fuzz
