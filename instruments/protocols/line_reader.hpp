#pragma once

#include <optional>
#include <string>

#include "instruments/base/port.hpp"

namespace calstation {

/// Cuts what arrives on a port into lines, ended by CR, LF or both, and into IEEE 488.2 blocks.
class LineReader {
public:
    static constexpr std::size_t longest_line = 1 << 20;
    static constexpr std::size_t longest_block = 64 << 20;

    LineReader(const DriverContext& context, Port& port) : context_(context), port_(port) {}

    /// The next line that is not blank, trimmed; nothing if none is complete by `deadline`.
    std::optional<std::string> next(double deadline);

    /// Whether a block comes next, rather than a line or nothing.
    bool is_at_block(double deadline);
    /// Its bytes; nothing if they stop coming for `patience` seconds.
    std::optional<std::string> block(double patience);

    /// Forgets all that has arrived.
    void drain();
    /// Bytes that have come with no end of line.
    std::size_t unfinished() const { return pending_.size(); }

private:
    bool read_more(double deadline);
    bool gather(std::size_t count, double patience);

    DriverContext context_;
    Port& port_;
    std::string pending_;
};

}  // namespace calstation
