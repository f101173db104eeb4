#include <algorithm>

#include "station/app/bench_safety.hpp"
#include "station/app/places.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/text.hpp"

namespace calstation::cli {
namespace {

const char* state_name(InstrumentSafety::State state) {
    using State = InstrumentSafety::State;
    switch (state) {
        case State::confirmed: return "confirmed";
        case State::sent: return "sent";
        case State::nothing_to_do: return "nothing_to_do";
        case State::by_hand: return "by_hand";
        default: return "failed";
    }
}

/// A store that cannot be opened must not keep the bench live.
std::unique_ptr<Store> open_store_if_possible(const Arguments& arguments) {
    try {
        const auto path = store_path(arguments.text("--db"));
        return std::filesystem::exists(path) ? std::make_unique<Store>(path) : nullptr;
    } catch (const Error& error) {
        tell(fmt::format("calstation: {}; the bench is made safe all the same", error.what()));
        return nullptr;
    }
}

int make_safe(const Arguments& arguments) {
    auto choice = bench_choice(arguments);
    choice.reads_register = false;
    LoadedBench bench(choice, {});
    const auto store = open_store_if_possible(arguments);
    const auto instruments =
        make_bench_safe(bench, store.get(), valid_utf8(trim(arguments.text("--operator"))));
    const auto warnings = safety_warnings(instruments);
    const bool simulated = bench.fixture().is_simulated;
    if (arguments.wants_json()) {
        Json json = {{"safe", warnings.empty()}, {"simulated", simulated}, {"instruments", Json::array()}};
        for (const auto& [role, state, problem] : instruments)
            json["instruments"].push_back(
                {{"role", role}, {"state", state_name(state)}, {"problem", problem}});
        say_json(json);
    } else {
        std::vector<std::vector<std::string>> rows = {{"Role", simulated ? "State (SIMULATED)" : "State"}};
        for (const auto& each : instruments) rows.push_back({each.role, describe(each.state)});
        say_table(rows);
        std::ranges::for_each(warnings, say);
    }
    return warnings.empty() ? status::success : status::error;
}

}  // namespace

Command safe_command() {
    auto options = bench_options();
    options[0].count = Option::required;
    options.push_back({"--operator", "NAME", "Who has seen to the bench"});
    return {"safe", "Put every instrument of a fixture in its safe state", options, make_safe};
}

}  // namespace calstation::cli
