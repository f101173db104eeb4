// How the instruments of a bench are connected and made safe, at once as far as that is safe.

#include <algorithm>

#include "instruments/bench/bench.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

using ConnectionStage = BenchInstrument::Stage;

bool has_relays(const BenchInstrument& instrument) {
    return instrument.driver().safety_order() == Instrument::SafetyOrder::connects;
}

bool could_switch_something_on(const BenchInstrument& instrument) {
    return std::ranges::any_of(instrument.driver().initial_settings(), [](const Setting& setting) {
        return setting.purpose != Setting::Purpose::measuring && !setting.is_off;
    });
}

}  // namespace

void Bench::connect(Role& role, ConnectionStage goal, bool may_be_live, Failures& failures) {
    if (failures.contains(role.name)) return;
    std::optional<Error> failure;
    try {
        const auto held = hold({role.name});
        const std::shared_ptr<void> until_tried(
            nullptr, [&role](void*) { role.identity = role.instrument->identity(); });
        role.instrument->connect(may_be_live, role.needed, goal);
        role.was_made_safe = goal == ConnectionStage::ready;
    } catch (const Error& error) {
        failure = error;
    }
    if (role.identity) role.mismatch = role.instrument->mismatch();
    if (!failure) return;
    if (failure->cause() == Cause::aborted) throw Error(*failure);
    // One missing instrument must not keep the others from being made safe.
    failures[role.name] = failure->what();
}

void Bench::connect(const std::vector<Role*>& roles, bool may_be_live, Failures& failures) {
    const auto bring = [&](Role* role, ConnectionStage goal) { connect(*role, goal, may_be_live, failures); };
    Names names;
    std::vector<Job> first;
    std::vector<Job> relays;  // they follow the sources, so that they break no current
    for (auto* role : roles) {
        names.insert(role->name);
        if (has_relays(*role->instrument)) {
            first.push_back({role->name, [&, role] { bring(role, ConnectionStage::guarded); }});
            relays.push_back({role->name, [&, role] { bring(role, ConnectionStage::safe); }});
            continue;
        }
        first.push_back({role->name, [&, role] {
                             bring(role, ConnectionStage::safe);
                             if (!failures.contains(role->name) &&
                                 !could_switch_something_on(*role->instrument))
                                 bring(role, ConnectionStage::ready);
                         }});
    }
    std::shared_ptr<void> held;
    if (can_overlap(first)) {
        held = hold(names);
        together(first);
        together(relays);
    }
    // Outputs come on in the fixture's order, and only once all is safe.
    for (auto* role : roles) bring(role, ConnectionStage::ready);
}

void Bench::connect(bool everything) {
    Failures failures;
    // A socket's own come apart, so that it keeps no other from the shared ones meanwhile.
    for (const bool shared : {true, false}) {
        std::vector<Role*> roles;
        for (auto& role : roles_) {
            if (role.is_shared == shared && (role.needed || everything)) roles.push_back(&role);
        }
        connect(roles, everything, failures);
    }
    std::vector<std::string> problems;
    for (const auto& role : roles_) {
        const auto failure = failures.find(role.name);
        if (failure == failures.end()) continue;
        if (role.needed) {
            problems.push_back(failure->second);
        } else {
            host_.log(fmt::format("not needed, and could not be made safe: {}", failure->second));
        }
    }
    if (!problems.empty()) fail(Cause::instrument, "{}", join(problems, "; "));
}

std::map<std::string, std::string> Bench::try_each() {
    Failures failures;
    const auto identify = [&failures](Role& role) {
        try {
            role.instrument->identify();
            role.identity = role.instrument->identity();
            role.mismatch = role.instrument->mismatch();
        } catch (const Error& error) {
            failures[role.name] = error.what();
        }
    };
    std::vector<Job> jobs;
    for (auto& role : roles_) {
        if (role.needed) jobs.push_back({role.name, [&] { identify(role); }});
    }
    together(jobs);
    return failures;
}

}  // namespace calstation
