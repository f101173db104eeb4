#include "instruments/drivers/tester/tester_board.hpp"

#include "instruments/drivers/tester/tester_alarms.hpp"
#include "station/polygraph/chart.hpp"

namespace calstation {
namespace {

using wire::tester::State;

constexpr double homing_patience = 50;
constexpr double stopping_patience = 3;
constexpr double stall_patience = 3;

}  // namespace

void TesterBoard::ask(std::uint8_t command, std::string_view data, double timeout) {
    const auto reply = port_.request(command, data, timeout);
    status_ = port_.unpack<wire::tester::Status>(reply.data);
    if (reply.result == wire::Result::ok) return;
    if (reply.result == wire::Result::storage_failed)
        context_.fail(Cause::instrument, "the EEPROM does not keep what is written; replace the board");
    check_alarm();
    context_.fail(Cause::instrument,
                  "the board refused command 0x{:02X} with result {} in state {}; it may have been reset",
                  command, static_cast<int>(reply.result), static_cast<int>(status_.state));
}

/// Takes the board's next notice, or asks when none comes.
void TesterBoard::refresh() {
    port_.keep_alive();
    if (const auto notice = port_.await_notice(context_.clock().now() + 0.6)) {
        status_ = port_.unpack<wire::tester::Status>(*notice);
    } else {
        ask(wire::command::status);
    }
}

void TesterBoard::check_alarm() const {
    if (status_.alarm != wire::tester::Alarm::none)
        context_.fail(Cause::instrument, "{}", describe_alarm(status_));
}

void TesterBoard::await_state(State wanted, double patience) {
    const double deadline = context_.clock().now() + patience;
    while (status_.state != wanted) {
        if (wanted != State::off) check_alarm();
        if (context_.clock().now() > deadline) {
            context_.fail(Cause::instrument, "the board is still in state {} after {} s",
                          static_cast<int>(status_.state), patience);
        }
        refresh();
    }
}

void TesterBoard::switch_off() {
    ask(wire::command::stop);
    await_off();
}

void TesterBoard::await_off() {
    await_state(State::off, stopping_patience);
}

/// On an abort or a timeout the motors must not play on through the teardown.
void TesterBoard::stop_on_error(const std::function<void()>& work) {
    try {
        work();
    } catch (...) {
        port_.send_once(wire::command::stop);
        throw;
    }
}

void TesterBoard::home(const wire::tester::Travel& travel) {
    stop_on_error([&] {
        ask(wire::tester::command::enable, bytes_of(travel));
        await_state(State::ready, homing_patience);
    });
}

void TesterBoard::stream(const Samples& samples, const std::function<void()>& on_status) {
    stop_on_error([&] { feed(samples, on_status); });
    std::uint16_t crc = wire::crc_start;
    for (const auto& sample : samples) crc = wire::crc_of(&sample, sizeof sample, crc);
    if (status_.state != State::ready || status_.played != samples.size() || status_.played_crc != crc) {
        context_.fail(Cause::instrument,
                      "the board did not play what was sent ({} of {} samples); it may have been reset",
                      +status_.played, samples.size());
    }
}

void TesterBoard::feed(const Samples& samples, const std::function<void()>& on_status) {
    Clock& clock = context_.clock();
    ask(wire::tester::command::prepare, bytes_of(static_cast<std::uint32_t>(samples.size())));
    double advanced_at = clock.now();
    while (status_.state == State::playing) {
        const std::uint32_t played = status_.played;
        const std::uint32_t first = status_.received;
        if (status_.wanted > 0 && first + std::size_t{status_.wanted} <= samples.size()) {
            auto burst = bytes_of(first);
            for (std::size_t i = first; i < first + status_.wanted; ++i) burst += bytes_of(samples[i]);
            ask(wire::tester::command::samples, burst);
        } else {
            refresh();
        }
        check_alarm();
        if (status_.underruns > 0) {
            context_.fail(
                Cause::instrument,
                "the board ran out of samples {:.1f} s into the playback; check the USB cable and the "
                "load on this computer",
                status_.played / chart::rate);
        }
        on_status();
        if (status_.played != played) advanced_at = clock.now();
        if (clock.now() - advanced_at > stall_patience)
            context_.fail(Cause::instrument, "playback has stalled at sample {}", played);
    }
}

}  // namespace calstation
