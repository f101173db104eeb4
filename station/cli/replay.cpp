#include "station/app/replay.hpp"

#include "station/app/places.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/cli/terminal.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {

namespace {

Record load_with_other_sockets(const Arguments& arguments, const std::string& run) {
    Store store(existing_store(arguments));
    auto record = store.load(run, true);
    record.other_sockets = store.load_other_sockets(record.header);
    return record;
}

int replay_run(const Arguments& arguments) {
    const auto source = arguments.text("RUN");
    const bool is_file = source.find_first_of("./") != std::string::npos;
    auto recorded = is_file ? read_transcript_file(source) : load_with_other_sockets(arguments, source);
    const auto id = recorded.header.id;
    WallClock clock;
    auto terminal = std::make_unique<Terminal>(clock);
    const auto [record, departure] =
        replay(std::move(recorded),
               arguments.has("--procedure") ? find_procedure(arguments.text("--procedure")) : "", *terminal);
    terminal.reset();
    if (arguments.wants_json()) {
        auto json = record_json(record, false);
        json.update({{"replay_of", id}, {"faithful", departure.empty()}, {"departure", departure}});
        say_json(json);
    } else {
        say();
        say_verdict(record);
        say("This was a replay of run " + short_id(id) +
            (departure.empty() ? ", and went as that did." : ", but " + departure + "."));
    }
    return exit_status(record.outcome.verdict);
}

}  // namespace

Command replay_command() {
    return {"replay",
            "Run a stored run again from its transcript, with no instrument",
            {{"RUN", "", "An id, 'last', or a file from 'report --format transcript'", Option::required},
             {"--procedure", "FILE", "In place of the recorded one, to try a change"}},
            replay_run};
}

}  // namespace calstation::cli
