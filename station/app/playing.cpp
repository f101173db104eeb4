#include "station/app/playing.hpp"

#include "station/core/text.hpp"

namespace calstation {

Tester::Playback play_signal(const Recording& signal, const RunHeader& header, const RunServices& services) {
    Tester::Playback played;
    const auto body = [&](Run& run) {
        auto& tester = dynamic_cast<Tester&>(run.bench().instrument("tester"));
        played = tester.play(signal);
        tester.park();
    };
    const Plan plan{.procedure = {"play", signal.source},
                    .needs = {{"tester", "tester"}},
                    .steps = {{.name = join(names_of(signal.channels)),
                               .expected_seconds = signal.duration() + 3,
                               .body = body}},
                    .judges = false};
    Run run(plan, header, services);
    const auto& record = run.execute(nullptr);
    auto message = record.outcome.message;
    for (const auto& entry : record.log) {
        if (entry.remark && entry.text != message) message += "; " + entry.text;
    }
    if (record.outcome.verdict != Verdict::pass)
        throw Error(record.outcome.verdict == Verdict::aborted ? Cause::aborted : Cause::instrument, message);
    return played;
}

}  // namespace calstation
