#pragma once

// How an instrument is made to take many samples on one trigger. docs/bursts.md gives the rules.

#include <string>
#include <vector>

namespace calstation {

/// One set of commands for a burst. {samples} in a command stands for their number, and {channel} for the
/// role's channel.
struct BurstWay {
    /// How the samples come: numbers with commas between them, or a block of IEEE 754 numbers.
    enum class Format { text, real32, real64 };

    std::vector<std::string> prepare;  ///< sent before each burst
    /// Asks how many samples it has so far. Only for one that `prepare` starts, and that listens meanwhile.
    std::string progress;
    std::string query;                 ///< waits for the last sample, and gives them all
    std::vector<std::string> restore;  ///< makes it give one reading at a time again, in text
    std::string abort;                 ///< ends a burst that `prepare` has started
    bool takes_ctrl_c = false;         ///< on a serial port, that ends a query
    std::size_t memory = 0;            ///< the most samples in one burst
    Format format = Format::text;
    bool is_little_endian = false;
    /// If not, the first block is compared with a reading in text.
    bool is_byte_order_certain = false;
    std::vector<std::string> readings;  ///< of a definition, for which it serves; all if empty

    bool is_binary() const { return format != Format::text; }
    bool listens() const { return !progress.empty(); }
};

}  // namespace calstation
