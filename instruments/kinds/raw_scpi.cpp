// A procedure's own SCPI commands, to an instrument of any kind.

#include "instruments/kinds/catalogue.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

Scpi& scpi_of(Instrument& instrument) {
    auto* port = instrument.raw_port();
    if (port == nullptr) fail(Cause::refused, "this instrument does not speak SCPI");
    return *port;
}

std::string next_line(lua::Call& call) {
    auto text = call.next("the command").text();
    if (text.find_first_of("\r\n") != std::string::npos)
        fail(Cause::refused, "a command is one line, with no line end");
    return text;
}

/// Nobody knows what a raw query moves, so it is never asked twice.
std::string ask_once(Instrument& instrument, lua::Call& call, Dialogue::Reply reply) {
    const auto question = next_line(call);
    if (const auto timeout = call.options()["timeout"]) reply.timeout = timeout.number_within(0.001, 86400);
    reply.may_ask_again = false;
    return scpi_of(instrument).query(question, reply);
}

void write_command(Instrument& instrument, lua::Call& call) {
    const auto command = next_line(call);
    instrument.note_raw_command();
    scpi_of(instrument).command(command);
}

int query_text(Instrument& instrument, lua::Call& call) {
    return call.give(ask_once(instrument, call, {}));
}

int query_number(Instrument& instrument, lua::Call& call) {
    const auto is_number = [](const std::string& line) { return parse_number(line).has_value(); };
    return call.give(parse_number(ask_once(instrument, call, {"a number", is_number})));
}

int query_block(Instrument& instrument, lua::Call& call) {
    return call.give(ask_once(instrument, call, {.what = "a block", .is_block = true}));
}

}  // namespace

std::vector<Method> raw_scpi_methods() {
    return {
        method("write(command: string)",
               "Sends it once. An entry in the error queue is an error. The fixture's safe limits do not "
               "apply to it.",
               Effect::sets_output, write_command),
        method("query(question: string, options?: { timeout?: number }): string", "The reply, as text.",
               Effect::gives_plain_values, query_text),
        method("query_number(question: string, options?: { timeout?: number }): number",
               "The reply, as a number.", Effect::gives_plain_values, query_number),
        method("query_block(question: string, options?: { timeout?: number }): string",
               "The bytes of the IEEE 488.2 block that it replies with.", Effect::gives_plain_values,
               query_block),
    };
}

}  // namespace calstation
