#include "instruments/base/port.hpp"

#include <algorithm>

#include "instruments/base/link_keys.hpp"

namespace calstation {
namespace {

/// Does `work`, and puts the instrument's label before any error of it.
template <typename Work>
auto labelled(const DriverContext& context, Work work) {
    try {
        return work();
    } catch (const Error& error) {
        context.fail(error.cause(), "{}", error.what());
    }
}

}  // namespace

Port::Port(const DriverContext& context, SerialSettings serial, Traffic traffic)
    : context_(context), serial_(read_serial_settings(context.setup, serial)) {
    read_usb_quirks(context.setup);  // so that a mistake shows before anything is opened
    if (traffic == Traffic::lines) return;
    refuse_keys(context.setup, line_keys());
    refuse_keys(context.setup, scpi_keys());
    if (serial_.flow == Flow::xon_xoff) {
        context.setup.settings.require("flow").refuse(
            "xon-xoff would take the bytes 17 and 19 out of this instrument's binary frames");
    }
}

std::string Port::serial_text() const {
    if (serial_.flow == Flow::none) return fmt::format("{} baud", serial_.baud);
    return fmt::format("{} baud with {}", serial_.baud,
                       flow_names().at(static_cast<std::size_t>(serial_.flow)));
}

void Port::open() {
    link_.reset();  // a port can be held only once
    link_ = labelled(context_, [&] { return context_.backend.open(context_.setup, serial_); });
}

void Port::write(std::string_view bytes) {
    labelled(context_, [&] { link().write(bytes); });
}

void Port::write_heartbeat(std::string_view bytes) {
    labelled(context_, [&] { link().write_heartbeat(bytes); });
}

void Port::ask_for_reply(double patience) {
    labelled(context_, [&] { link().ask_for_reply(patience); });
}

void Port::clear() {
    labelled(context_, [&] { link().clear(); });
}

Link& Port::link() const {
    if (!link_) fail(Cause::instrument, "the connection was lost, and could not be opened again");
    return *link_;
}

std::string Port::read_before(double deadline) {
    Clock& clock = context_.clock();
    do {
        clock.checkpoint();
        auto bytes = labelled(
            context_, [&] { return link().read(std::clamp(deadline - clock.now(), 1e-9, Clock::slice)); });
        if (!bytes.empty()) return bytes;
    } while (clock.now() < deadline);
    link().note_silence();
    return {};
}

}  // namespace calstation
