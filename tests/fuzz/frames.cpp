// The framing that the firmware and the host share.

#include <string>

#include "firmware/common/frame.hpp"
#include "firmware/common/protocol.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

void feed(std::string_view bytes) {
    wire::Decoder<wire::largest_body> decoder;
    wire::Decoder<16> small;
    for (const char byte : bytes) {
        if (small.feed(byte) == wire::Decoded::frame) require(small.size() <= 16);
        decoder.feed(byte);
    }
    // Whatever came before, the second copy of a frame gets through.
    const auto body = bytes.substr(0, wire::largest_body);
    auto last = wire::Decoded::nothing;
    for (int copy = 0; copy < 2; ++copy)
        wire::encode(reinterpret_cast<const std::uint8_t*>(body.data()), body.size(),
                     [&](std::uint8_t byte) { last = decoder.feed(byte); });
    require(last == wire::Decoded::frame &&
            std::string(decoder.body(), decoder.body() + decoder.size()) == body);
}

}  // namespace calstation::fuzz
