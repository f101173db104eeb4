// A procedure's own SCPI commands, to an instrument of any kind.

#include "instruments/kinds/catalogue.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/units.hpp"
#include "station/scripting/binding/overload.hpp"

namespace calstation {
namespace {

Scpi& scpi_of(Instrument& instrument) {
    auto* port = instrument.raw_port();
    if (port == nullptr) fail(Cause::refused, "this instrument does not speak SCPI");
    if (!port->context().setup.settings.truth("raw_commands", true))
        port->context().fail(Cause::refused,
                             "the fixture forbids raw commands to it, with raw_commands = false");
    return *port;
}

std::string next_line(lua::Call& call) {
    auto text = call.next("the command").text();
    if (text.find_first_of("\r\n") != std::string::npos)
        fail(Cause::refused, "a command is one line, with no line end");
    return text;
}

double timeout_of(lua::Call& call, double usual) {
    const auto timeout = call.options()["timeout"];
    return timeout ? timeout.number_within(0.001, 86400) : usual;
}

/// Nobody knows what a raw query moves, so it is never asked twice.
std::string ask_once(Instrument& instrument, lua::Call& call, Dialogue::Reply reply) {
    const auto question = next_line(call);
    reply.timeout = timeout_of(call, Dialogue::usual_timeout);
    reply.may_ask_again = false;
    auto& scpi = scpi_of(instrument);
    std::string answer;
    scpi.context().settings.send_raw(
        question, [&] { answer = scpi.query(question, reply); }, false);
    if (!reply.is_block) scpi.check_not_refused(question, answer);
    return answer;
}

void write_command(Instrument& instrument, lua::Call& call) {
    const auto command = next_line(call);
    const double timeout = timeout_of(call, Dialogue::fence_timeout);
    auto& scpi = scpi_of(instrument);
    scpi.context().settings.send_raw(
        command, [&scpi, command, timeout] { scpi.command(command, timeout); }, true);
}

int query_text(Instrument& instrument, lua::Call& call) {
    return call.give(ask_once(instrument, call, {}));
}

int query_number(Instrument& instrument, lua::Call& call) {
    const auto is_number = [](const std::string& line) { return parse_number(line).has_value(); };
    const auto reply = ask_once(instrument, call, {"a number", is_number});
    const auto whole = whole_value(parse_whole(reply).value_or(0));
    if (std::holds_alternative<std::int64_t>(whole)) return call.give(whole);
    lua::push_plain_value(call.state(), parse_number(reply).value(), "");
    return 1;
}

int query_block(Instrument& instrument, lua::Call& call) {
    return call.give(ask_once(instrument, call, {.what = "a block", .is_block = true}));
}

}  // namespace

std::vector<Method> raw_scpi_methods() {
    return {
        method("write(command: string, options?: { timeout?: number })",
               "Sends it once, and waits up to `timeout` (10 s) for it to be confirmed. **It is not checked "
               "against the fixture's safe limits.**",
               Effect::sends_raw_command, write_command),
        method("query(question: string, options?: { timeout?: number }): string",
               "The reply, as text. `timeout` is 3 s unless given.", Effect::asks_raw_query, query_text),
        method("query_number(question: string, options?: { timeout?: number }): number",
               "The reply, as a number.", Effect::asks_raw_query, query_number),
        method("query_block(question: string, options?: { timeout?: number }): string",
               "The bytes of the IEEE 488.2 block that it replies with.", Effect::asks_raw_query,
               query_block),
    };
}

}  // namespace calstation
