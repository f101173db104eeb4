// bench.ROLE: raw SCPI, and the instruments that a TOML file defines.

#include "instruments/protocols/scpi.hpp"

#include "instruments/kinds/scpi_instrument.hpp"
#include "station/core/units.hpp"
#include "station/scripting/instruments.hpp"

namespace calstation::lua {

namespace {

Scpi& port_of(Instrument& instrument) {
    auto* port = instrument.raw_port();
    if (port == nullptr) fail(Cause::refused, "this instrument does not speak SCPI");
    return *port;
}

std::string one_line(Call& call) {
    auto text = call.next("the command").text();
    if (text.find_first_of("\r\n") != std::string::npos)
        fail(Cause::refused, "a command is one line, with no line end");
    return text;
}

/// Nobody knows what a raw query moves, so it is never asked twice.
std::string ask(Instrument& instrument, Call& call, Dialogue::Reply reply) {
    const auto question = one_line(call);
    if (const auto timeout = call.options({"timeout"})["timeout"])
        reply.timeout = timeout.number_within(0.001, 86400);
    reply.may_ask_again = false;
    return port_of(instrument).query(question, reply);
}

void write(Instrument& instrument, Call& call) {
    const auto command = one_line(call);
    instrument.note_raw_command();
    port_of(instrument).command(command);
}

int query(Instrument& instrument, Call& call) {
    return call.give(ask(instrument, call, {}));
}

int query_number(Instrument& instrument, Call& call) {
    return call.give(parse_number(ask(instrument, call, {"a number", [](const std::string& line) {
                                                             return parse_number(line).has_value();
                                                         }})));
}

int query_block(Instrument& instrument, Call& call) {
    return call.give(ask(instrument, call, {.what = "a block", .is_block = true}));
}

void select(Adjustable& instrument, Call& call) {
    instrument.select(call.next("the reading's name").text());
}

void adjust(Adjustable& instrument, Call& call) {
    const auto name = call.next("the setting's name").text();
    instrument.adjust(name, call.next("its value").value());
}

}  // namespace

Interpreter::Functions with_raw_methods(Context& context, Interpreter::Functions own) {
    own.insert(own.end(), {method<Instrument>(context, "write", write),
                           method<Instrument>(context, "query", query, Gives::plain_values),
                           method<Instrument>(context, "query_number", query_number, Gives::plain_values),
                           method<Instrument>(context, "query_block", query_block, Gives::plain_values)});
    return own;
}

void open_scpi(Context& context) {
    define_kind(context, "scpi",
                with_gauge_methods(context, {method<Adjustable>(context, "select", select),
                                             method<Adjustable>(context, "set", adjust)}));
}

}  // namespace calstation::lua
