#include <algorithm>

#include "fixtures/virtual/virtual_bench.hpp"
#include "instruments/protocols/line_reader.hpp"
#include "instruments/base/standalone_context.hpp"
#include "station/cli/json_output.hpp"
#include "station/core/text.hpp"

namespace calstation::cli {

namespace {

struct Heard {
    std::vector<std::string> lines;
    std::optional<std::string> block;
};

Heard listen(const DriverContext& context, LineReader& reader, const std::string& sent, double timeout) {
    Heard heard;
    const double end = context.clock().now() + timeout;
    for (double deadline = end;;) {
        if (reader.is_at_block(deadline)) {
            heard.block = reader.block(timeout);
            if (!heard.block)
                context.fail(Cause::instrument, "its block has stopped short, after {} bytes",
                             reader.unfinished());
            return heard;
        }
        const auto line = reader.next(deadline);
        if (!line) return heard;
        if (*line == trim(sent)) continue;  // an echo
        heard.lines.push_back(*line);
        if (context.setup.address.has_messages()) return heard;
        deadline = std::min(end, context.clock().now() + 0.1);  // more lines may follow at once
    }
}

std::unique_ptr<Backend> backend_for(const Address& address) {
    if (address.kind != Address::Kind::simulated) return std::make_unique<RealBackend>();
    tell("SIMULATED: this is a twin on the virtual bench.");
    return std::make_unique<sim::VirtualBench>(Fixture{}, sim::World(1, {}));
}

int query(const Arguments& arguments) {
    const auto address = parse_address(arguments.text("ADDRESS"));
    const auto text = arguments.text("TEXT");
    const auto backend = backend_for(address);
    const StandaloneContext context(
        *backend, "query", address,
        fmt::format("baud = {}\nframing = {}", arguments.whole("--baud", 50, 4000000).value_or(9600),
                    dump(arguments.text("--framing", "8N2"))));
    const bool is_question = text.find('?') != std::string::npos || arguments.has("--timeout");
    const double timeout = arguments.number("--timeout", 0.001, 86400).value_or(is_question ? 5 : 0.5);
    const auto ending = arguments.text("--ending", address.kind == Address::Kind::serial ? "crlf" : "lf");

    Port port(*context, {});
    LineReader reader(*context, port);
    port.open();
    reader.drain();
    port.write(text + (ending == "cr" ? "\r" : ending == "lf" ? "\n" : "\r\n"));
    const auto heard =
        is_question || !address.has_messages() ? listen(*context, reader, text, timeout) : Heard{};
    if (is_question && !heard.block && heard.lines.empty()) {
        (*context).fail(Cause::instrument, "no reply to {} in {} s{}", text, timeout,
                        port.is_serial() ? "; check --baud, --framing and --ending" : "");
    }

    const auto reply = heard.block.value_or(join(heard.lines, "\n"));
    if (arguments.has("--output")) write_file(arguments.text("--output"), reply);
    if (arguments.wants_json())
        return say_json({{"address", address.text},
                         {"reply", reply},
                         {"bytes", reply.size()},
                         {"block", heard.block.has_value()}});
    if (arguments.has("--output")) {
        say(fmt::format("Wrote {} to {}", counted(reply.size(), "byte"), arguments.text("--output")));
    } else {
        std::ranges::for_each(heard.block ? std::vector{reply} : heard.lines, say);
    }
    return status::success;
}

}  // namespace

Command query_command() {
    return {"query",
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
             {"--output", "FILE", "Write the reply there; of a block, exactly its bytes"}},
            query};
}

}  // namespace calstation::cli
