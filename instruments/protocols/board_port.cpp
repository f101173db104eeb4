#include "instruments/protocols/board_port.hpp"

#include <algorithm>

#include "station/core/text.hpp"

namespace calstation {
namespace {

constexpr int tries = 10;
constexpr double heartbeat_interval = 0.2;

/// Opening the port resets an Arduino, and a byte sent now would keep it in its bootloader. Running
/// firmware announces itself twice a second.
constexpr double boot_time = 5;
/// So much longer it stays there if another program has sent it one.
constexpr double held_boot_time = 7;
/// A notice that comes this soon was kept by the USB bridge, from before the reset.
constexpr double stale_time = 0.3;

std::string frame_of(std::uint8_t sequence, std::uint8_t command, std::string_view data) {
    std::vector<std::uint8_t> body(2 + data.size());
    body[0] = sequence;
    body[1] = command;
    std::copy(data.begin(), data.end(), body.begin() + 2);
    std::string frame;
    wire::encode(body.data(), static_cast<std::uint16_t>(body.size()),
                 [&](std::uint8_t byte) { frame += static_cast<char>(byte); });
    return frame;
}

}  // namespace

std::string board_name(const wire::Identity& identity) {
    return printable({identity.board, strnlen(identity.board, sizeof identity.board)});
}

Identity describe(const wire::Identity& identity) {
    const auto version =
        fmt::format("{}.{}.{}", identity.version[0], identity.version[1], identity.version[2]);
    return {fmt::format("calstation,{},0,{}", board_name(identity), version), version};
}

bool BoardPort::open() {
    port_.open();
    unread_.clear();
    const double opened = context_.clock().now();
    while (await_notice(opened + boot_time)) {
        if (context_.clock().now() > opened + stale_time) return true;
    }
    return false;
}

wire::Identity BoardPort::identify() {
    return unpack<wire::Identity>(request(wire::command::hello).data);
}

std::string BoardPort::flash_command(const wire::Identity& wanted) const {
    return fmt::format("'calstation flash {} --port {}'", board_name(wanted), context_.setup.address.target);
}

Identity BoardPort::connect(const wire::Identity& expected) {
    if (!open()) await_notice(context_.clock().now() + held_boot_time);
    found_ = identify();
    if (board_name(found_) != board_name(expected) || found_.protocol != expected.protocol) {
        send_once(wire::command::stop);
        context_.fail(Cause::instrument,
                      "the board runs the '{}' firmware {} (protocol {}), but '{}' with protocol {} is "
                      "needed; check the address, or run {}",
                      board_name(found_), describe(found_).firmware, found_.protocol, board_name(expected),
                      expected.protocol, flash_command(expected));
    }
    if (std::ranges::lexicographical_compare(found_.version, expected.version)) {
        context_.host.remark_once(fmt::format("{}: the board runs firmware {}, and {} is current; run {}.",
                                              context_.setup.role, describe(found_).firmware,
                                              describe(expected).firmware, flash_command(expected)));
    }
    return describe(found_);
}

void BoardPort::require_current_firmware(std::string_view task) const {
    if (has_first_firmware()) {
        context_.fail(Cause::instrument, "with firmware {} the board cannot {}; run {}",
                      describe(found_).firmware, task, flash_command(found_));
    }
}

void BoardPort::trip(BoardTrip cause) {
    if (cause == BoardTrip::watchdog) request(wire::command::starve_watchdog);
    keeps_silent_ = true;
    try {
        const double until = context_.clock().now() + 1.2 * wire::host_silence_ms / 1e3;
        // A board that was reset may be in its bootloader, so this waits for a sign of the firmware.
        while (await_notice(until + boot_time) && context_.clock().now() < until) continue;
    } catch (...) {
        keeps_silent_ = false;
        throw;
    }
    keeps_silent_ = false;
}

std::string BoardPort::stop_frame() {
    return frame_of(0, wire::command::stop, {});
}

void BoardPort::send(std::uint8_t sequence, std::uint8_t command, std::string_view data) {
    const auto frame = frame_of(sequence, command, data);
    sent_at_ = context_.clock().now();
    command == wire::command::heartbeat ? port_.write_heartbeat(frame) : port_.write(frame);
}

std::optional<BoardPort::Reply> BoardPort::await(std::uint8_t sequence, std::uint8_t type, double deadline) {
    for (bool late = false;; late = context_.clock().now() >= deadline) {
        for (std::size_t i = 0; i < unread_.size(); ++i) {
            if (decoder_.feed(static_cast<std::uint8_t>(unread_[i])) != wire::Decoded::frame) continue;
            const auto* body = decoder_.body();
            if (decoder_.size() < 3 || body[0] != sequence || body[1] != type) continue;
            unread_.erase(0, i + 1);
            return Reply{static_cast<wire::Result>(body[2]), {body + 3, body + decoder_.size()}};
        }
        unread_.clear();
        if (late) return {};
        unread_ = port_.read_before(deadline);
    }
}

BoardPort::Reply BoardPort::request(std::uint8_t command, std::string_view data, double timeout) {
    if (++sequence_ == 0) ++sequence_;  // 0 belongs to what has no reply
    for (int attempt = 0; attempt < tries; ++attempt) {
        resends_ += attempt > 0 ? 1 : 0;
        send(sequence_, command, data);
        if (auto reply = await(sequence_, command | wire::reply_flag, context_.clock().now() + timeout))
            return *reply;
    }
    context_.fail(Cause::instrument,
                  "no reply to command 0x{:02X} in {} tries; check the cable, and that the board runs the "
                  "calstation firmware",
                  command, tries);
}

std::optional<std::string> BoardPort::await_notice(double deadline) {
    const auto notice = await(0, wire::notice, deadline);
    return notice ? std::optional(notice->data) : std::nullopt;
}

void BoardPort::send_once(std::uint8_t command) {
    try {
        send(0, command, {});
    } catch (const Error&) {
        // The board stops by itself on silence, and the next request reports the broken link.
    }
}

void BoardPort::keep_alive() {
    if (!keeps_silent_ && context_.clock().now() - sent_at_ >= heartbeat_interval)
        send_once(wire::command::heartbeat);
}

}  // namespace calstation
