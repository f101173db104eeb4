#include "instruments/links/stream_link.hpp"
// Keep the line above first: it includes <utility>, which Boost 1.74 needs but does not include.
#include <fcntl.h>
#include <sys/file.h>
#include <termios.h>

#include <boost/asio/serial_port.hpp>

#include "instruments/links/exclusive_use.hpp"

namespace calstation {
namespace {

using Port = boost::asio::serial_port;

/// A link over a serial port, which is locked against other processes while it is open.
class SerialLink final : public StreamLink<Port> {
public:
    SerialLink(const std::string& device, const SerialSettings& settings)
        : locked_port_(open(device.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) {
        if (!locked_port_.valid() && errno != EBUSY) {
            const auto* advice =
                errno == EACCES ? "add this user to the group 'dialout'" : "check the cable and the address";
            fail(Cause::instrument, "cannot open {}: {}; {}", device, system_reason(), advice);
        }
        // Locked before anything is set, so that a port in use is not disturbed.
        if (!locked_port_.valid() || flock(locked_port_.get(), LOCK_EX | LOCK_NB) != 0)
            fail(Cause::instrument, "{} is in use by {}", device, process_using(device));
        try {
            configure(device, settings);
        } catch (const boost::system::system_error& problem) {
            fail(Cause::instrument, "cannot set up {} as a serial port at {} baud: {}", device, settings.baud,
                 problem.code().message());
        }
    }

    bool is_serial() const override { return true; }
    LinkFiles files() override { return {stream().native_handle(), locked_port_.get()}; }

private:
    void configure(const std::string& device, const SerialSettings& settings) {
        auto& port = stream();
        port.open(device);
        port.set_option(Port::baud_rate(settings.baud));
        port.set_option(Port::flow_control(Port::flow_control::none));
        port.set_option(
            Port::stop_bits(settings.stop_bits == 2 ? Port::stop_bits::two : Port::stop_bits::one));
        port.set_option(Port::character_size(settings.data_bits));
        const auto odd_or_even = settings.parity == 'o' ? Port::parity::odd : Port::parity::even;
        port.set_option(Port::parity(settings.parity == 'n' ? Port::parity::none : odd_or_even));
        tcflush(port.native_handle(), TCIOFLUSH);
    }

    Descriptor locked_port_;
};

}  // namespace

std::unique_ptr<Link> open_serial(const std::string& device, const SerialSettings& settings) {
    return std::make_unique<SerialLink>(device, settings);
}

}  // namespace calstation
