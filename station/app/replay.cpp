#include "station/app/replay.hpp"

#include <nlohmann/json.hpp>

#include "instruments/bench/replaying.hpp"
#include "station/app/places.hpp"
#include "station/core/files.hpp"
#include "station/core/record_json.hpp"
#include "station/formats/encoding.hpp"
#include "station/scripting/script.hpp"
#include "station/sequencer/run.hpp"

namespace calstation {

namespace {

/// Into one folder, by their last names alone: the record may come from anybody.
std::filesystem::path unpack(const SourceFile& file, const std::filesystem::path& folder) {
    auto path = folder / std::filesystem::path(file.name).filename();
    if (!std::filesystem::exists(path)) write_file(path, file.text);
    return path;
}

std::map<std::string, std::string> settings_of(const RunHeader& header) {
    std::map<std::string, std::string> settings;
    for (const auto& [name, value] : header.parameters) {
        if (name.find(": ") != std::string::npos || std::holds_alternative<std::monostate>(value)) continue;
        settings[name] = std::holds_alternative<double>(value) ? fmt::format("{}", std::get<double>(value))
                                                               : to_text(value);
    }
    return settings;
}

}  // namespace

Record read_transcript_file(const std::filesystem::path& path) {
    const auto text = read_text(path);
    try {
        const auto json = Json::parse(text);
        return {.header = parse_header(json),
                .outcome = {parse_verdict(json.at("verdict").get<std::string>())},
                .transcript = parse_transcript(json.at("transcript"))};
    } catch (const std::exception& problem) {
        fail(Cause::input, "{} is not what 'calstation report --format transcript' writes: {}", path.string(),
             problem.what());
    }
}

Replayed replay(Record recorded, const std::filesystem::path& procedure, Observer& observer) {
    auto header = recorded.header;
    if (header.procedure.sources.empty()) fail(Cause::input, "the record holds no procedure");
    if (!header.continues.empty())
        fail(Cause::input,
             "a run that was resumed cannot be replayed: its transcript is not the whole of it");
    if (!header.socket.empty())
        fail(Cause::input, "a run in a socket cannot be replayed: the others used its instruments too");
    const TemporaryFolder folder;
    for (const auto& source : header.procedure.sources) unpack(source, folder.path());
    const auto fixture = load_fixture(unpack({".fixture", "", header.fixture.text}, folder.path()), true);
    Script::Options options{procedure_folder(), settings_of(header), header.seed.value_or(1)};
    if (procedure.empty()) options.recorded = folder.path();
    const Script script(procedure.empty() ? unpack(header.procedure.sources[0], folder.path()) : procedure,
                        options);

    ReplayingBackend backend(std::move(recorded.transcript));
    if (header.rule == script.plan().rule.name())
        header.rule.clear();  // so that included procedures keep theirs
    header.simulated = true;
    Run run(script.plan(), header, {fixture, backend, {}, observer, backend.stop_request()});
    Replayed replayed{run.execute(nullptr), backend.departure()};
    auto& outcome = replayed.record.outcome;
    if (!replayed.departure.empty()) {
        outcome = {Verdict::error, replayed.departure, outcome.finished, outcome.duration};
    } else if (outcome.verdict != recorded.outcome.verdict) {
        replayed.departure =
            fmt::format("the recorded run's verdict was {}", to_string(recorded.outcome.verdict));
    }
    return replayed;
}

}  // namespace calstation
