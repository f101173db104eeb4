#include "instruments/bench/guardian_ward.hpp"

#include <unistd.h>

#include <csignal>

#include "instruments/base/link_keys.hpp"
#include "instruments/bench/bench_instrument.hpp"

namespace calstation {

Ward::Ward(GuardedInstrument instrument, LinkFiles files, const GuardianOrders& orders)
    : instrument_(std::move(instrument)), orders_(orders) {
    if (files.stream >= 0) stream_.emplace(files.stream);
    if (files.lock >= 0) lock_.emplace(files.lock);
    note(instrument_.address.empty() ? "it is worked by hand, so the guardian could do nothing"
                                     : "the guardian did not reach it in time");
}

bool Ward::is(const GuardedInstrument& other) const {
    return other.role == instrument_.role && other.address == instrument_.address;
}

void Ward::release_link() {
    stream_.reset();
    lock_.reset();
}

Ward::Outcome Ward::outcome() const {
    const std::lock_guard lock(mutex_);
    return outcome_;
}

void Ward::note(const std::string& text, bool is_confirmed) {
    const auto* ending = has_ended_station_ ? "; the station held its link, and had to be ended first" : "";
    const std::lock_guard lock(mutex_);
    outcome_ = {instrument_.role + ": " + text + ending, is_confirmed};
}

void Ward::make_safe() {
    if (instrument_.address.empty()) return;
    const auto note_failure = [this](const std::exception& problem) {
        note(fmt::format(
            fmt::runtime(was_sent_ ? "the guardian sent its safe state, which was not confirmed: {}"
                                   : "the guardian could not reach it: {}"),
            problem.what()));
    };
    try {
        if (stream_) {
            const bool is_serial = parse_address(instrument_.address).kind == Address::Kind::serial;
            auto link =
                share_stream(stream_->get(), is_serial ? std::optional(instrument_.serial) : std::nullopt);
            link->read(0);  // a socket that the other end has closed still takes one write
            return send_and_confirm(std::move(link));
        }
    } catch (const std::exception& problem) {
        note_failure(problem);
    }
    const auto first = outcome();
    const bool was_sent_first = was_sent_;
    try {
        send_and_confirm(open_again());
    } catch (const std::exception& problem) {
        note_failure(problem);
        const std::lock_guard lock(mutex_);
        if (was_sent_first) outcome_ = first;  // that says more than a port that is in use
    }
}

std::unique_ptr<Link> Ward::open_again() {
    const auto address = parse_address(instrument_.address);
    link_.reset();
    stream_.reset();
    if (address.kind == Address::Kind::tcp) return open_tcp(address.target, address.port, false);
    if (address.kind == Address::Kind::serial) {
        lock_.reset();
        return open_serial(address.target, instrument_.serial);
    }
    const auto open_messages = [&] {
        return address.kind == Address::Kind::usb ? open_usb(address, read_usb_quirks(own_setup()))
                                                  : open_vxi11(address, false);
    };
    try {
        return open_messages();
    } catch (const Error&) {
        // Neither link can be shared. A USB interface has one owner, and many instruments take one VXI-11
        // link.
        has_ended_station_ = getppid() == orders_.station;
        if (has_ended_station_) kill(orders_.station, SIGKILL);
        while (getppid() == orders_.station) clock_.wait(0.01);
        clock_.wait(0.1);  // for the instrument to notice that
        return open_messages();
    }
}

std::unique_ptr<Link> Ward::open(const InstrumentSetup& /*setup*/, const SerialSettings& /*serial*/) {
    if (!link_) fail(Cause::instrument, "the connection was lost");
    return std::move(link_);
}

const InstrumentSetup& Ward::own_setup() {
    if (!fixture_) fixture_ = unpack_fixture(orders_.fixture, orders_.definitions);
    for (const auto* setup : fixture_->all_instruments()) {
        if (is({setup->role, setup->address.text})) return *setup;
    }
    fail(Cause::input, "the fixture has no such role");
}

void Ward::send_and_confirm(std::unique_ptr<Link> link) {
    const auto& messages = instrument_.safe_messages;
    // With this handshake the station may have died within a command, which spoils the one that follows.
    if (link->is_serial() && instrument_.serial.flow == Flow::dtr_dsr && !messages.empty())
        link->write(messages.front());
    for (const auto& message : messages) link->write(message);
    was_sent_ = true;
    note("the guardian sent its safe state, but it did not confirm that in time");
    link_ = std::move(link);

    const DriverHost host{[](const std::string&) {}};
    BenchInstrument instrument({own_setup(), *this, host, instrument_.kind});
    instrument.identify();
    if (instrument.identity()->text != instrument_.identity)
        fail(Cause::instrument, "another instrument is now at its address: '{}'",
             instrument.identity()->text);
    instrument.driver().make_safe();
    note("the guardian sent its safe state, and that was confirmed", true);
}

}  // namespace calstation
