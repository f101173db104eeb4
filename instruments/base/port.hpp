#pragma once

// A driver's end of its link.

#include <memory>
#include <string>

#include "instruments/base/driver_context.hpp"

namespace calstation {

/// A driver's link: names the instrument in its errors, and passes checkpoints while it waits.
class Port {
public:
    /// What passes through it. Frames may hold any byte.
    enum class Traffic { frames, lines };

    /// What the role and its definition say overrides `serial`.
    Port(const DriverContext& context, SerialSettings serial, Traffic traffic = Traffic::frames);

    void open();
    bool is_serial() const { return link_ && link_->is_serial(); }
    unsigned baud() const { return serial_.baud; }
    /// If so, a character that fails the check is read as NUL.
    bool checks_parity() const { return serial_.parity != 'n'; }
    Flow flow() const { return serial_.flow; }
    /// For messages: "9600 baud", or "9600 baud with rts-cts".
    std::string serial_text() const;
    void write(std::string_view bytes);
    void write_heartbeat(std::string_view bytes);
    void ask_for_reply(double patience);
    void clear();

    /// Nothing only once the clock has reached `deadline`.
    std::string read_before(double deadline);

private:
    Link& link() const;

    DriverContext context_;
    SerialSettings serial_;
    std::unique_ptr<Link> link_;
};

}  // namespace calstation
