#include "instruments/drivers/tester.hpp"
#include "instruments/playback_source.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/cli/terminal.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/front/playing.hpp"
#include "station/front/stop_signals.hpp"

namespace calstation::cli {
namespace {

int play(const Arguments& arguments) {
    const auto source =
        open_source(arguments.text("SOURCE"), {.channels = arguments.list("--channels"),
                                               .seconds = arguments.number("--seconds", 0.1, 86400),
                                               .rescale = arguments.has("--rescale"),
                                               .file = recording_options(arguments)});
    const auto& signal = source.signal;
    for (const auto& remark : source.remarks) tell(remark);

    Workbench bench(bench_choice(arguments), {{"tester", "tester"}});
    auto terminal = std::make_unique<Terminal>(bench.backend().clock());
    const auto played = play_signal(signal, bench.header(),
                                    {bench.fixture(), bench.backend(), {}, *terminal, stop_on_signals()});
    terminal.reset();
    const bool simulated = bench.fixture().is_simulated;
    if (arguments.wants_json()) {
        return say_json({{"simulated", simulated},
                         {"channels", names_of(signal.channels)},
                         {"samples", played.samples},
                         {"seconds", signal.duration()},
                         {"missed_updates", played.missed_updates},
                         {"resends", played.resends}});
    }
    say(fmt::format("Played {} samples in {}{}; {} resent, {} late.", played.samples,
                    format_duration(signal.duration()), simulated ? " (SIMULATED)" : "",
                    counted(played.resends, "frame"), counted(played.missed_updates, "drive update")));
    return status::success;
}

}  // namespace

Command play_command() {
    return {
        "play", "Play a recording or a generator through the tester",
        std::vector<Option>{{"SOURCE", "", "A file, or a generator such as sine:frequency=0.5,amplitude=2000",
                             Option::required},
                            {"--channels", "A,B", "Only these of thoracic, abdominal, cardio and gsr"},
                            {"--seconds", "S", "How long"},
                            {"--rescale", "", "Fit a channel that is out of the tester's range into it"}} +
            bench_options() + table_options(),
        play};
}

}  // namespace calstation::cli
