#include <algorithm>

#include "fixtures/virtual/entrance.hpp"
#include "instruments/base/link_keys.hpp"
#include "instruments/base/standalone_context.hpp"
#include "instruments/protocols/line_reader.hpp"
#include "station/cli/json_output.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"

namespace calstation::cli {

namespace {

/// The instrument's answer: lines of text, or a block of bytes.
struct QueryReply {
    std::vector<std::string> lines;
    std::optional<std::string> block;
};

QueryReply await_reply(const DriverContext& context, LineReader& reader, const std::string& sent,
                       double timeout) {
    QueryReply answer;
    const double end = context.clock().now() + timeout;
    for (double deadline = end;;) {
        if (reader.is_at_block(deadline)) {
            reader.check_blocks_can_pass();
            answer.block = reader.block(timeout);
            if (!answer.block)
                context.fail(Cause::instrument, "its block has stopped short, after {} bytes",
                             reader.unfinished().size());
            return answer;
        }
        const auto line = reader.next(deadline);
        if (!line) return answer;
        if (*line == trim(sent)) continue;  // an echo
        answer.lines.push_back(*line);
        if (context.setup.address.has_messages()) return answer;
        deadline = std::min(end, context.clock().now() + reader.gap());  // more lines may follow at once
    }
}

/// The options as the keys of a role.
std::string link_keys_from(const Arguments& arguments) {
    auto keys =
        fmt::format("baud = {}\nframing = {}\n", arguments.whole("--baud", 50, 4000000).value_or(9600),
                    dump(arguments.text("--framing", "8N2")));
    for (const auto& [option, key] : {std::pair{"--flow", "flow"},
                                      {"--ending", "ending"},
                                      {"--reply-ending", "reply_ending"},
                                      {"--block-prefix", "block_prefix"}}) {
        if (arguments.has(option)) keys += fmt::format("{} = {}\n", key, dump(arguments.text(option)));
    }
    if (const auto gap = arguments.number("--reply-gap", 0.005, 10))
        keys += fmt::format("reply_gap = {}\n", *gap);
    for (const auto& quirk : arguments.all("--usb-quirk"))
        keys +=
            fmt::format("usb_quirks.{}{}\n", quirk, quirk.find('=') == std::string::npos ? " = true" : "");
    return keys;
}

std::unique_ptr<Backend> backend_for(const Address& address) {
    if (address.kind != Address::Kind::simulated) return std::make_unique<RealBackend>();
    tell("SIMULATED: this is a twin on the virtual bench.");
    return sim::open_virtual_bench({}, {});
}

int query(const Arguments& arguments) {
    const auto address = parse_address(arguments.text("ADDRESS"));
    const auto text = arguments.text("TEXT");
    const auto backend = backend_for(address);
    const StandaloneContext context(*backend, "query", address, link_keys_from(arguments));
    const bool is_question = text.find('?') != std::string::npos || arguments.has("--timeout");
    const double timeout = arguments.number("--timeout", 0.001, 86400).value_or(is_question ? 5 : 0.5);
    const auto ending =
        read_command_ending((*context).setup, address.kind == Address::Kind::serial ? "\r\n" : "\n");

    Port port(*context, {}, Port::Traffic::lines);
    LineReader reader(*context, port);
    port.open();
    reader.drain();
    port.write(text + ending);
    const auto answer =
        is_question || !address.has_messages() ? await_reply(*context, reader, text, timeout) : QueryReply{};
    if (is_question && !answer.block && answer.lines.empty()) {
        if (!reader.unfinished().empty()) {
            (*context).fail(
                Cause::instrument,
                "no reply to {} in {} s, only {} with no end of line; check --baud and --reply-ending", text,
                timeout, counted(reader.unfinished().size(), "byte"));
        }
        (*context).fail(Cause::instrument, "no reply to {} in {} s{}", text, timeout,
                        port.is_serial() ? "; check --baud, --framing and --ending" : "");
    }

    const auto reply = answer.block.value_or(join(answer.lines, "\n"));
    if (arguments.has("--output")) write_file(arguments.text("--output"), reply);
    if (arguments.wants_json())
        return say_json({{"address", address.text},
                         {"reply", reply},
                         {"bytes", reply.size()},
                         {"block", answer.block.has_value()}});
    if (arguments.has("--output")) {
        say(fmt::format("Wrote {} to {}", counted(reply.size(), "byte"), arguments.text("--output")));
    } else {
        std::ranges::for_each(answer.block ? std::vector{reply} : answer.lines, say);
    }
    return status::success;
}

}  // namespace

Command query_command() {
    return {
        "query",
        "Send one line to an instrument, and print its reply",
        {{"ADDRESS", "", "As in a fixture", Option::required},
         {"TEXT", "", "With a ? in it, a reply is expected", Option::required},
         {"--timeout", "S", "Expect a reply within this time (default 5)"},
         {"--baud", "N", "Default: 9600"},
         {"--framing", "8N1", "Default: 8N2, which suits 8N1 too"},
         {"--ending",
          "END",
          "Default: crlf on a serial port, else lf",
          Option::optional,
          {"lf", "cr", "crlf"}},
         {"--flow", "FLOW", "The handshake of a serial port. Default: none", Option::optional, flow_names()},
         {"--reply-ending",
          "END",
          "What ends a reply. Default: line",
          Option::optional,
          {"line", "nul", "silence"}},
         {"--reply-gap", "S", "The silence that ends a reply or a #0 block (default 0.1)"},
         {"--block-prefix", "TEXT", "What stands before a block; * for anything"},
         {"--usb-quirk", "NAME[=VALUE]", "As in a fixture's usb_quirks", Option::any},
         {"--output", "FILE", "Write the reply there; of a block, exactly its bytes"}},
        query};
}

}  // namespace calstation::cli
