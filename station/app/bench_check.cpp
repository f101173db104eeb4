#include "station/front/bench_check.hpp"

#include "station/sequencer/traceability.hpp"

namespace calstation {

namespace {

std::vector<InstrumentCheck> check_roles(Workbench& workbench, const Fixture& fixture, Needs needs,
                                         const std::string& unit, Store* store) {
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

}  // namespace

std::vector<InstrumentCheck> check_bench(Workbench& workbench, const Needs& needs, const std::string& unit,
                                         Store* store) {
    const auto& fixture = workbench.fixture();
    if (fixture.sockets.empty()) return check_roles(workbench, fixture, needs, unit, store);
    std::vector<InstrumentCheck> checks;
    for (const auto& socket : fixture.sockets) {
        const bool is_first = &socket == fixture.sockets.data();
        if (!is_first && socket.instruments.empty()) continue;
        for (auto& check : check_roles(workbench, fixture.of_socket(socket), needs, unit, store)) {
            const bool is_shared = fixture.find(check.info.role) != nullptr;
            if (!is_shared) check.info.role += "@" + socket.name;
            if (is_first || !is_shared) checks.push_back(std::move(check));
        }
    }
    return checks;
}

}  // namespace calstation
