#include "instruments/base/port.hpp"

#include <algorithm>

#include "station/core/text.hpp"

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

SerialSettings read_serial_settings(const TomlValue& table, SerialSettings usual) {
    if (const auto baud = table.find("baud")) {
        if (baud->number() < 50 || baud->number() > 4e6)
            baud->refuse("a rate from 50 to 4000000 is needed here");
        usual.baud = static_cast<unsigned>(baud->number());
    }
    if (const auto framing = table.find("framing")) {
        const auto text = lower(framing->text());
        const auto among = [&](std::size_t at, std::string_view letters) {
            return letters.find(text[at]) != std::string_view::npos;
        };
        if (text.size() != 3 || !among(0, "78") || !among(1, "neo") || !among(2, "12")) {
            framing->refuse("data bits, parity and stop bits are needed here, such as \"8N1\" or \"7E2\"");
        }
        usual = {usual.baud, static_cast<unsigned>(text[0] - '0'), text[1],
                 static_cast<unsigned>(text[2] - '0')};
    }
    return usual;
}

Port::Port(const DriverContext& context, SerialSettings serial)
    : context_(context), serial_(read_serial_settings(context.setup.settings, serial)) {}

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
