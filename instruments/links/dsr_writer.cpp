#include "instruments/links/dsr_writer.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>

#include "instruments/links/serial_line.hpp"
#include "station/core/clock.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"

namespace calstation {
namespace {

/// The 34401A's guide allows ten characters after it has dropped its DTR.
constexpr std::size_t bytes_at_a_time = 4;
/// In s. A DSR that stays off for longer is taken to be unwired, until it comes on.
constexpr double first_hold_off = 0.5;
constexpr double longest_hold_off = 10;

}  // namespace

std::unique_ptr<DsrWriter> DsrWriter::if_needed(int descriptor, const SerialSettings& settings) {
    if (settings.flow != Flow::dtr_dsr || !is_dsr_on(descriptor).has_value()) return nullptr;
    return std::make_unique<DsrWriter>(descriptor, settings);
}

DsrWriter::DsrWriter(int descriptor, const SerialSettings& settings)
    : descriptor_(descriptor),
      seconds_a_byte_((1.0 + settings.data_bits + (settings.parity == 'n' ? 0 : 1) + settings.stop_bits) /
                      settings.baud),
      patience_(first_hold_off),
      thread_([this](const std::stop_token& stop) { send_until_stopped(stop); }) {}

void DsrWriter::write(std::string_view bytes) {
    const std::lock_guard lock(mutex_);
    if (!failure_.empty())
        fail(Cause::instrument, "the connection was lost ({}); check the cable and the power", failure_);
    unsent_ += bytes;
    changed_.notify_one();
}

void DsrWriter::await_dsr(const std::stop_token& stop) {
    const double began = wall_seconds();
    while (!is_dsr_on(descriptor_).value_or(true)) {
        if (wall_seconds() - began >=
            (stop.stop_requested() ? std::min(patience_, first_hold_off) : patience_)) {
            patience_ = 0;
            return;
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    patience_ = longest_hold_off;
}

void DsrWriter::send_until_stopped(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (changed_.wait(lock, stop, [this] { return !unsent_.empty(); })) {
        const auto piece = unsent_.substr(0, bytes_at_a_time);
        lock.unlock();
        // A meter keeps its DTR off while it talks, and Ctrl-C is what stops it talking.
        if (!piece.starts_with("\x03\n") && !piece.starts_with("\x03\r")) await_dsr(stop);
        const auto count = ::write(descriptor_, piece.data(), piece.size());
        const bool is_busy = count < 0 && (errno == EINTR || errno == EAGAIN) && !stop.stop_requested();
        const std::string failure = count < 0 && !is_busy ? system_reason() : "";
        // A USB adapter cannot tell when its buffer is empty, so the time on the wire is waited out.
        std::this_thread::sleep_for(
            std::chrono::duration<double>(seconds_a_byte_ * static_cast<double>(piece.size())));
        lock.lock();
        failure_ = failure;
        if (!failure_.empty()) return;
        if (count > 0) unsent_.erase(0, count);
    }
}

}  // namespace calstation
