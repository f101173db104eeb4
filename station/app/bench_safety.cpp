#include "station/app/bench_safety.hpp"

#include <algorithm>
#include <list>

#include "instruments/bench/bench_instrument.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

using SafetyState = InstrumentSafety::State;

InstrumentSafety make_one_safe(BenchInstrument& instrument, const std::string& role) {
    if (instrument.context().setup.driver == "manual" || instrument.driver().is_made_safe_by_hand())
        return {role, SafetyState::by_hand};
    if (!instrument.has_safe_state()) return {role, SafetyState::nothing_to_do};
    try {
        instrument.connect(/*may_be_live=*/true, /*will_be_used=*/false);
    } catch (const Error& error) {
        if (error.cause() == Cause::aborted) throw;
        return {role, SafetyState::failed, error.what()};
    }
    if (const auto mismatch = instrument.mismatch(); !mismatch.empty())
        return {role, SafetyState::failed, mismatch};
    const bool is_read_back =
        std::ranges::count(instrument.driver().unconfirmed_settings(), "safe state") == 0;
    return {role, is_read_back ? SafetyState::confirmed : SafetyState::sent};
}

void have_hand_work_confirmed(std::vector<InstrumentSafety>& results, Operator& person) {
    std::vector<std::string> roles;
    for (const auto& each : results) {
        if (each.state == SafetyState::by_hand) roles.push_back(each.role);
    }
    if (roles.empty()) return;
    const Prompt prompt{.id = "bench.safe",
                        .text = fmt::format("The station cannot switch off what is worked by hand: {}. Is "
                                            "every output among these off, and all pressure released?",
                                            join(roles))};
    if (person.answer(prompt) == Value(true)) return;
    for (auto& each : results) {
        if (each.state == SafetyState::by_hand)
            each = {each.role, SafetyState::failed, each.role + ": nobody has confirmed that it is safe"};
    }
}

}  // namespace

std::vector<InstrumentSafety> make_bench_safe(LoadedBench& loaded_bench, Store* store,
                                              const std::string& operator_name, Operator* person) {
    const auto& fixture = loaded_bench.fixture();
    if (fixture.all_instruments().empty())
        fail(Cause::input, "the fixture '{}' has no instruments, so nothing was made safe",
             fixture.source.name);
    const auto unsafe_runs =
        store != nullptr ? store->unsafe_runs(fixture.source.name) : std::vector<UnsafeRun>();
    const DriverHost host{[](const std::string&) {}};
    std::list<std::pair<std::string, BenchInstrument>> instruments;
    const auto add = [&](const InstrumentSetup& setup, const std::string& suffix) {
        instruments.emplace_back(setup.role + suffix,
                                 BenchInstrument::Place{setup, loaded_bench.backend(), host});
    };
    for (const auto& setup : fixture.instruments) add(setup, "");
    for (const auto& socket : fixture.sockets) {
        for (const auto& setup : socket.instruments) add(setup, "@" + socket.name);
    }
    instruments.sort([](const auto& first, const auto& second) {
        return first.second.driver().safety_order() < second.second.driver().safety_order();
    });

    std::vector<InstrumentSafety> results;
    for (auto& [role, instrument] : instruments) results.push_back(make_one_safe(instrument, role));
    if (person != nullptr) have_hand_work_confirmed(results, *person);
    if (store != nullptr && safety_warnings(results).empty())
        store->note_made_safe(unsafe_runs, operator_name, "'calstation safe'");
    return results;
}

std::string describe(InstrumentSafety::State state) {
    switch (state) {
        case SafetyState::confirmed: return "safe";
        case SafetyState::sent: return "safe state sent; its definition has no safe_replies to read it back";
        case SafetyState::nothing_to_do: return "nothing to switch off";
        case SafetyState::by_hand: return "worked by hand: see to it yourself";
        default: return "NOT SAFE";
    }
}

std::vector<std::string> safety_warnings(const std::vector<InstrumentSafety>& instruments) {
    std::vector<std::string> warnings;
    for (const auto& each : instruments) {
        if (each.state == SafetyState::failed) warnings.push_back("CHECK THE BENCH: " + each.problem);
    }
    return warnings;
}

}  // namespace calstation
