#include "instruments/links/stream_link.hpp"
// Keep the line above first: it includes <utility>, which Boost 1.74 needs but does not include.
#include <unistd.h>

#include <boost/asio/posix/stream_descriptor.hpp>

namespace calstation {
namespace {

/// A link over a serial port or a socket that another process has opened and set up.
class SharedStreamLink final : public StreamLink<boost::asio::posix::stream_descriptor> {
public:
    SharedStreamLink(int descriptor, bool is_serial) : is_serial_(is_serial) {
        boost::system::error_code error;
        stream().assign(dup(descriptor), error);
        if (error) fail(Cause::instrument, "the connection was lost ({})", error.message());
    }

    bool is_serial() const override { return is_serial_; }

private:
    bool is_serial_;
};

}  // namespace

std::unique_ptr<Link> share_stream(int descriptor, bool is_serial) {
    return std::make_unique<SharedStreamLink>(descriptor, is_serial);
}

}  // namespace calstation
