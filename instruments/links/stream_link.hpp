#pragma once

#include <utility>  // Boost 1.74 uses it without including it
// Keep the line above first.
#include <boost/asio/error.hpp>
#include <boost/asio/io_context.hpp>
#include <chrono>

#include "instruments/links/descriptor_io.hpp"
#include "instruments/links/link.hpp"
#include "station/core/error.hpp"

namespace calstation {

/// A link over any Boost.Asio stream, with a time limit on every operation. Asio opens it and sets it up.
/// The bytes go by plain system calls, since its event loop takes several more for each.
template <typename Stream>
class StreamLink : public Link {
public:
    void write(std::string_view bytes) override { write_within_limit(descriptor(), is_serial(), bytes); }
    std::string read(double timeout) override { return read_within(descriptor(), timeout); }

protected:
    /// How an asynchronous operation ended, and how many bytes it moved.
    struct Completion {
        boost::system::error_code error;
        std::size_t count = 0;

        bool timed_out() const { return error == boost::asio::error::operation_aborted; }
    };

    template <typename Start>
    Completion within(double timeout, Start start) {
        Completion done;
        start([&done](boost::system::error_code error, std::size_t count) { done = {error, count}; });
        context_.restart();
        context_.poll();
        context_.run_for(std::chrono::microseconds(static_cast<long>(timeout * 1e6)));
        if (!context_.stopped()) {
            stream_.cancel();
            context_.run();
        }
        return done;
    }

    Stream& stream() { return stream_; }

private:
    int descriptor() {
        if (!std::exchange(is_non_blocking_, true)) make_non_blocking(stream_.native_handle());
        return stream_.native_handle();
    }

    boost::asio::io_context context_;
    Stream stream_{context_};
    bool is_non_blocking_ = false;
};

}  // namespace calstation
