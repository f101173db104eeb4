#pragma once

// Writes our firmware to a board, for `calstation flash`.

#include <functional>
#include <string>

#include "instruments/base/backend.hpp"

namespace calstation {

/// What flashing has changed.
struct FlashResult {
    std::string before;  ///< the firmware that it ran; empty if none of ours answered
    std::string after;
    bool kept_ladder = false;
};

/// Writes the "tester" or "daq" image through avrdude, and checks what the board then runs. Unless
/// `replace`, a board with the other firmware is refused: its pins are wired for that.
FlashResult flash_board(const std::string& board, const Address& port, bool replace,
                        const std::function<void(const std::string&)>& progress);

}  // namespace calstation
