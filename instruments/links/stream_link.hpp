#pragma once

#include <utility>  // Boost 1.74 uses it without including it
// Keep the line above first.
#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/write.hpp>
#include <chrono>

#include "instruments/links/link.hpp"
#include "station/core/error.hpp"

namespace calstation {

/// A link over any Boost.Asio stream, with a time limit on every operation.
template <typename Stream>
class StreamLink : public Link {
public:
    void write(std::string_view bytes) override {
        constexpr double time_limit = 2;
        const auto done = within(time_limit, [&](auto handler) {
            boost::asio::async_write(stream_, boost::asio::buffer(bytes), handler);
        });
        if (done.timed_out())
            fail(Cause::instrument, "it has taken no data for {} s; check the cable", time_limit);
        check(done.error);
    }

    std::string read(double timeout) override {
        std::array<char, 4096> buffer{};
        const auto done = within(
            timeout, [&](auto handler) { stream_.async_read_some(boost::asio::buffer(buffer), handler); });
        if (!done.timed_out()) check(done.error);
        return {buffer.data(), done.count};
    }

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
    static void check(const boost::system::error_code& error) {
        if (error)
            fail(Cause::instrument, "the connection was lost ({}); check the cable and the power",
                 error.message());
    }

    boost::asio::io_context context_;
    Stream stream_{context_};
};

}  // namespace calstation
