#include "instruments/links/usbtmc.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {

void feed(std::string_view bytes) {
    for (const auto& [vendor, product] : {std::pair{0, 0}, {0x1AB1, 0x0588}, {0x1AB1, 0x04CE}, {0x1334, 0}}) {
        for (const std::size_t packet : {13, 64, 512}) {
            usbtmc::Reply reply(1, usbtmc::quirks_of(vendor, product));
            std::string payload;
            for (std::size_t at = 0; at < bytes.size(); at += packet)
                payload += reply.feed(bytes.substr(at, packet));
            require(bytes.find(payload) != std::string_view::npos);
        }
    }
}

}  // namespace calstation::fuzz
