#pragma once

// A driver's end of its link.

#include <memory>
#include <string>

#include "instruments/base/driver_context.hpp"

namespace calstation {

/// `usual`, changed by a table's `baud` and `framing`.
SerialSettings read_serial_settings(const TomlValue& table, SerialSettings usual);

/// A driver's link: names the instrument in its errors, and passes checkpoints while it waits.
class Port {
public:
    /// The fixture's `baud` and `framing` override `serial`.
    Port(const DriverContext& context, SerialSettings serial);

    void open();
    bool is_serial() const { return link_ && link_->is_serial(); }
    unsigned baud() const { return serial_.baud; }
    void write(std::string_view bytes);
    void write_heartbeat(std::string_view bytes);
    void ask_for_reply(double patience);

    /// Nothing only once the clock has reached `deadline`.
    std::string read_before(double deadline);

private:
    Link& link() const;

    DriverContext context_;
    SerialSettings serial_;
    std::unique_ptr<Link> link_;
};

}  // namespace calstation
