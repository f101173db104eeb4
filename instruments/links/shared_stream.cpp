#include "instruments/links/stream_link.hpp"
// Keep the line above first: it includes <utility>, which Boost 1.74 needs but does not include.
#include <unistd.h>

#include <boost/asio/posix/stream_descriptor.hpp>

#include "instruments/links/dsr_writer.hpp"
#include "instruments/links/serial_line.hpp"

namespace calstation {
namespace {

/// A link over a serial port or a socket that another process has opened and set up.
class SharedStreamLink final : public StreamLink<boost::asio::posix::stream_descriptor> {
public:
    SharedStreamLink(int descriptor, const std::optional<SerialSettings>& serial)
        : is_serial_(serial.has_value()) {
        boost::system::error_code error;
        stream().assign(dup(descriptor), error);
        if (error) fail(Cause::instrument, "the connection was lost ({})", error.message());
        if (!serial) return;
        end_hold_off(descriptor, serial->flow);
        dsr_writer_ = DsrWriter::if_needed(stream().native_handle(), *serial);
    }

    void write(std::string_view bytes) override {
        if (dsr_writer_) return dsr_writer_->write(bytes);
        StreamLink::write(bytes);
    }

    bool is_serial() const override { return is_serial_; }

private:
    bool is_serial_;
    std::unique_ptr<DsrWriter> dsr_writer_;
};

}  // namespace

std::unique_ptr<Link> share_stream(int descriptor, const std::optional<SerialSettings>& serial) {
    return std::make_unique<SharedStreamLink>(descriptor, serial);
}

}  // namespace calstation
