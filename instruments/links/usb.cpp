#include <thread>

#include "instruments/links/link.hpp"
#include "instruments/links/message_reply.hpp"
#include "instruments/links/usb_device.hpp"
#include "instruments/links/usbtmc.hpp"
#include "station/core/clock.hpp"
#include "station/core/error.hpp"

namespace calstation {

namespace {

using Outcome = UsbDevice::Outcome;
using Pipe = UsbDevice::Pipe;
using State = usbtmc::Reply::State;

// Each of the first three is followed by the request that checks on it.
constexpr std::uint8_t abort_out = 1;
constexpr std::uint8_t abort_in = 3;
constexpr std::uint8_t device_clear = 5;
constexpr std::uint8_t get_capabilities = 7;
constexpr std::uint8_t remote_enable = 160;
constexpr std::uint8_t go_to_local = 161;
constexpr std::uint8_t local_lockout = 162;

constexpr std::uint8_t success = 0x01;
constexpr std::uint8_t pending = 0x02;

constexpr double write_time_limit = 2;
constexpr double recovery_time_limit = 0.5;  // s: less than a board bears without a heartbeat

/// A link to a USBTMC instrument. It asks for each reply, and recovers from transfers that stall or time out.
class UsbLink final : public Link {
public:
    UsbLink(const Address& address, const usbtmc::Quirks& quirks)
        : quirks_(quirks), device_(address, quirks_.reset_on_open) {
        const auto capabilities = device_.control({}, get_capabilities, 0, 24);
        is_remote_ =
            device_.interface().is_usb488 && (capabilities[14] & 2) != 0 && !quirks_.no_remote_control;
        if (is_remote_ || quirks_.needs_lockout) device_.control({}, remote_enable, 1, 1);
        if (quirks_.needs_lockout) device_.control({}, local_lockout, 0, 1);
        // A run that was killed may have left half a reply. Only then is a clear worth its risk.
        if (drain() || quirks_.clear_on_open) clear();
    }

    ~UsbLink() override {
        try {
            if (reply_) abort_reply();
            if (is_remote_) device_.control({}, go_to_local, 0, 1);
            if (quirks_.needs_lockout) device_.control({}, remote_enable, 0, 1);
        } catch (const Error&) {
            // It is unplugged, which frees its front panel as well.
        }
    }

    UsbLink(const UsbLink&) = delete;
    UsbLink& operator=(const UsbLink&) = delete;

    void write(std::string_view bytes) override {
        if (reply_) abort_reply();
        while (!bytes.empty()) {
            const auto part = bytes.substr(0, quirks_.largest_transfer);
            bytes.remove_prefix(part.size());
            send(usbtmc::message(tag_ = usbtmc::next_tag(tag_), part, bytes.empty()));
        }
        may_ask_ = true;
        message_ = {};
    }

    void ask_for_reply(double /*time_limit*/) override {
        if (may_ask_ && !reply_) request();
    }

    std::string read(double timeout) override {
        if (!reply_) {
            std::this_thread::sleep_for(std::chrono::duration<double>(timeout));
            return "";
        }
        std::string transfer;
        const bool stalled = receive(transfer, timeout) == Outcome::stalled;
        const auto bytes = reply_->feed(transfer);
        if (stalled || reply_->state() == State::foreign) {
            // The rest of this reply is lost, and the dialogue asks again if that is safe.
            if (stalled) device_.clear_halt(Pipe::in);
            clear();
            return "";
        }
        const bool is_last = reply_->state() == State::ended;
        if (reply_->state() == State::continued) request();
        if (is_last) {
            reply_.reset();
            may_ask_ = false;  // asking for a second reply would queue an error
        }
        return message_.take(bytes, is_last);
    }

    void clear() override {
        reply_.reset();
        may_ask_ = false;
        if (quirks_.no_clear) {
            drain();
            return;
        }
        run_recovery({}, device_clear, 0);
        device_.clear_halt(Pipe::out);
    }

    bool is_serial() const override { return false; }

private:
    Outcome receive(std::string& transfer, double timeout) {
        return device_.receive(transfer, device_.interface().packet_size * (quirks_.one_packet ? 1 : 32),
                               timeout);
    }

    void request() {
        reply_.reset();
        send(usbtmc::read_request(tag_ = usbtmc::next_tag(tag_), quirks_.largest_transfer));
        reply_.emplace(tag_, quirks_);
    }

    /// Never sends a transfer twice, for the instrument may have obeyed.
    void send(std::string transfer) {
        const auto outcome = device_.send(std::move(transfer), write_time_limit);
        if (outcome == Outcome::done) return;
        const bool is_aborted = outcome == Outcome::timed_out && run_recovery(Pipe::out, abort_out, tag_);
        if (!is_aborted) clear();
        if (is_aborted || quirks_.no_clear) device_.clear_halt(Pipe::out);
        fail(Cause::instrument, "it did not take a command: {}",
             outcome == Outcome::stalled ? "its USB pipe stalled" : "it stayed busy");
    }

    /// Drops what is waiting in the pipe. Returns whether anything was.
    bool drain() {
        bool had_bytes = false;
        for (const double deadline = wall_seconds() + recovery_time_limit; wall_seconds() < deadline;) {
            std::string bytes;
            const auto outcome = receive(bytes, 0.02);
            had_bytes = had_bytes || !bytes.empty();
            if (outcome != Outcome::done || bytes.empty() ||
                bytes.size() % device_.interface().packet_size != 0)
                break;
        }
        return had_bytes;
    }

    /// Starts an abort or a clear, and checks on it until it is over.
    bool run_recovery(std::optional<Pipe> pipe, std::uint8_t request, std::uint8_t tag) {
        if (device_.control(pipe, request, tag, pipe ? 2 : 1)[0] != success) return false;
        if (pipe == Pipe::in) drain();
        for (const double deadline = wall_seconds() + recovery_time_limit; wall_seconds() < deadline;) {
            const auto status =
                device_.control(pipe, static_cast<std::uint8_t>(request + 1), 0, pipe ? 8 : 2);
            if (status[0] != pending) return status[0] == success;
            const bool has_bytes_queued = (status[1] & 1) != 0;
            if (has_bytes_queued) {
                drain();
            } else {
                std::this_thread::sleep_for(std::chrono::milliseconds(5));
            }
        }
        return false;
    }

    void abort_reply() {
        reply_.reset();
        if (!run_recovery(Pipe::in, abort_in, tag_)) clear();
    }

    usbtmc::Quirks quirks_;
    UsbDevice device_;
    bool is_remote_ = false;
    std::uint8_t tag_ = 0;
    bool may_ask_ = false;
    std::optional<usbtmc::Reply> reply_;  ///< while one has been asked for
    MessageReply message_;
};

}  // namespace

std::unique_ptr<Link> open_usb(const Address& address, const usbtmc::Quirks& quirks) {
    return std::make_unique<UsbLink>(address, quirks);
}

}  // namespace calstation
