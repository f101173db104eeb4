#include "instruments/kinds/tester.hpp"
#include "station/app/playing.hpp"
#include "station/app/stop_signals.hpp"
#include "station/cli/file_reading.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/cli/terminal.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/polygraph/compensate.hpp"
#include "station/polygraph/playback_source.hpp"
#include "station/store/store.hpp"

namespace calstation::cli {
namespace {

Recording compensated(const Recording& signal, const Fixture& fixture, const Arguments& arguments) {
    const auto serial = arguments.text("--compensate");
    const auto* tester = fixture.find("tester");
    Compensation compensation;
    for (const auto& stored : Store(existing_store(arguments)).calibrations(serial, fixture.is_simulated)) {
        for (const auto& channel : signal.channels) {
            if (tester != nullptr && stored.calibration.name == response_name(channel.name, tester->serial))
                compensation.responses.emplace(channel.name,
                                               from_coefficients(stored.calibration.coefficients));
        }
    }
    if (compensation.responses.empty())
        fail(Cause::input, "{} has no compensation for these channels on this tester; run 'compensate' first",
             serial);
    auto result = compensate(signal, compensation, chart::reach);
    for (const auto& [name, share] : result.amplitudes)
        tell(fmt::format("{} is compensated, with {:.0f} % of its amplitude.", name, 100 * share));
    return std::move(result.command);
}

int play(const Arguments& arguments) {
    const auto source =
        open_source(arguments.text("SOURCE"), {.channels = arguments.list("--channels"),
                                               .seconds = arguments.number("--seconds", 0.1, 86400),
                                               .rescale = arguments.has("--rescale"),
                                               .file = recording_reading(arguments)});

    for (const auto& remark : source.remarks) tell(remark);

    LoadedBench bench(bench_choice(arguments), {{"tester", "tester"}});
    const bool is_compensated = arguments.has("--compensate");
    const auto signal =
        is_compensated ? compensated(source.signal, bench.fixture(), arguments) : source.signal;
    auto terminal = std::make_unique<Terminal>(bench.backend().clock());
    const auto played = play_signal(
        signal, bench.header(),
        {bench.fixture(), bench.backend(), {}, *terminal, stop_run_on_signals(), bench.guardian()});
    terminal.reset();
    const bool simulated = bench.fixture().is_simulated;
    if (arguments.wants_json()) {
        return say_json({{"simulated", simulated},
                         {"compensated", is_compensated},
                         {"channels", names_of(signal.channels)},
                         {"samples", played.samples},
                         {"seconds", signal.duration()},
                         {"missed_updates", played.missed_updates},
                         {"late_ticks", played.late_ticks},
                         {"resends", played.resends}});
    }
    say(fmt::format("Played {} samples in {}{}; {} resent, {} late.", played.samples,
                    format_duration(signal.duration()), simulated ? " (SIMULATED)" : "",
                    counted(played.resends, "frame"), counted(played.missed_updates, "drive update")));
    return status::success;
}

}  // namespace

Command play_command() {
    return {"play", "Play a recording or a generator through the tester",
            std::vector<Option>{
                {"SOURCE", "", "A file, or a generator such as sine:frequency=0.5,amplitude=2000",
                 Option::required},
                {"--channels", "A,B", "Only these of thoracic, abdominal, cardio and gsr"},
                {"--seconds", "S", "How long"},
                {"--compensate", "SERIAL", "Use the compensation that is stored for this polygraph"},
                {"--rescale", "", "Fit a channel that is out of the tester's range into it"}} +
                bench_options() + recording_options(),
            play};
}

}  // namespace calstation::cli
