#include "station/front/bench_check.hpp"

#include "station/sequencer/traceability.hpp"

namespace calstation {

std::vector<InstrumentCheck> check_bench(Workbench& workbench, Needs needs, const std::string& unit,
                                         Store* store) {
    const auto& fixture = workbench.fixture();
    if (needs.empty()) {
        for (const auto& setup : fixture.instruments) needs[setup.role] = "";
    }
    const auto ignore = [](const std::string&) {};
    Bench bench(fixture, needs, workbench.backend(), {ignore}, unit);
    const auto unreached = bench.try_each();
    const RunHeader header{.simulated = fixture.is_simulated};
    Traceability traceability(header, store, workbench.backend(), ignore);
    std::vector<InstrumentCheck> checks;
    for (auto& info : bench.instruments()) {
        const auto trouble = unreached.find(info.role);
        auto problems = traceability.doubts_about(
            info, trouble == unreached.end() ? bench.mismatch(info.role) : "", true);
        if (trouble != unreached.end()) problems.insert(problems.begin(), trouble->second);
        checks.push_back({info, problems});
    }
    return checks;
}

}  // namespace calstation
