#include "instruments/bench/bench.hpp"

#include <algorithm>

#include "instruments/base/driver.hpp"
#include "instruments/base/wire.hpp"
#include "instruments/bench/shared_bench.hpp"
#include "instruments/bench/switch_routes.hpp"
#include "instruments/kinds/catalogue.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

Setting route_setting(Scpi& scpi, const Route& route) {
    Setting setting{.purpose = Setting::Purpose::route,
                    .name = "route",
                    .value = join(route.commands, "; "),
                    .apply =
                        [&scpi, commands = route.commands] {
                            for (const auto& command : commands) scpi.command(command);
                        },
                    .commands = route.commands};
    if (!route.query.empty()) setting.read_backs = {scpi.read_back("route", route.query, {route.reply})};
    return setting;
}

/// An optional role is needed like any other if the fixture has it, and otherwise not at all.
Needs with_optional_roles_settled(const Needs& needs, const Fixture& fixture) {
    Needs settled;
    for (const auto& [role, kind] : needs) {
        if (!kind.ends_with('?')) {
            settled[role] = kind;
        } else if (fixture.find(role) != nullptr) {
            settled[role] = kind.substr(0, kind.size() - 1);
        }
    }
    return settled;
}

/// With the roles that the procedure needs only through others: boards, and what the routes name.
Needs completed(Needs needs, const Fixture& fixture) {
    if (needs.empty()) return needs;
    for (const auto& setup : fixture.instruments) {
        if (const auto board = setup.settings.find("board"); board && needs.contains(setup.role))
            needs[board->text()] = "daq";
    }
    for (const auto& [role, route] : fixture.routes) {
        const auto is_needed = [&](const std::string& served) { return needs.contains(served); };
        if (!route.serves || std::ranges::any_of(*route.serves, is_needed)) needs.try_emplace(role, "");
    }
    return needs;
}

void send_safe_states_blind(const std::vector<BenchInstrument*>& instruments) {
    for (auto* instrument : instruments) instrument->send_safe_state_blind();
    for (auto* instrument : instruments) instrument->reopen_and_send_safe_state();
}

}  // namespace

Bench::Bench(const Fixture& fixture, const Needs& asked_for, Backend& backend, DriverHost host,
             const Company& company)
    : fixture_(fixture), backend_(backend), host_(std::move(host)), socket_access_(company.socket_access) {
    host_.instrument = [this](const std::string& role) -> Instrument& { return instrument(role); };
    host_.socket_channels = [this](const std::string& role) { return fixture_.channels.find(role); };
    host_.collect = [this] {
        for (const auto& role : roles_) {
            if (role.needed && !role.is_shared) role.instrument->driver().collect();
        }
    };
    if (socket_access_ != nullptr) user_.socket = socket_access_->name();
    const auto needs = completed(with_optional_roles_settled(asked_for, fixture), fixture);
    for (const auto& [role, kind] : needs) {
        if (fixture.find(role) != nullptr) continue;
        fail(Cause::input, "the fixture '{}' has no role '{}'; add [instruments.{}] with a {} driver",
             fixture.source.name, role, role, kind);
    }
    for (const auto& setup : fixture.instruments) add_role(setup, needs, company);
    find_links();
}

void Bench::add_role(const InstrumentSetup& setup, const Needs& needs, const Company& company) {
    const bool needed = needs.contains(setup.role);
    // A polygraph is what its charts show, and never a standard.
    const bool is_recorder = find_named(drivers(), setup.driver)->kind == "recorder";
    const bool is_port = setup.driver == "port";  // it leads to the unit, unless the fixture says otherwise
    const BenchInstrument::Place place{
        setup,
        backend_,
        host_,
        needed ? needs.at(setup.role) : "",
        setup.role == company.unit || is_recorder || setup.settings.truth("under_test", is_port),
        company.guardian};
    const auto shared = socket_access_ != nullptr ? socket_access_->shared_instrument(place) : nullptr;
    const auto instrument = shared ? shared : std::make_shared<BenchInstrument>(place);
    roles_.push_back({setup.role, instrument, needed, shared != nullptr});

    std::optional<Setting> route;
    if (const auto found = fixture_.routes.find(setup.role); found != fixture_.routes.end()) {
        auto* scpi = instrument->driver().raw_port();
        if (scpi == nullptr)
            fail(Cause::input, "a socket has a route for '{}', which does not speak SCPI", setup.role);
        route = route_setting(*scpi, found->second);
    }
    instrument->settings().add_user(user_, route);

    if (place.kind.empty() || is_of_kind(instrument->driver(), place.kind)) return;
    const auto wanted = unit_of_kind(place.kind);
    fail(Cause::input, "'{}' must be a {}{}, but the fixture '{}' makes it a {}", setup.role, place.kind,
         wanted.empty() ? "" : ", or a gauge whose unit converts to \"" + wanted + "\"", fixture_.source.name,
         find_named(drivers(), setup.driver)->kind);
}

const Bench::Role& Bench::role_named(const std::string& name) const {
    return *find_named(roles_, name);
}

bool Bench::has_wire(const std::string& role, const std::string& wire) const {
    const auto* setup = fixture_.find(role);
    if (setup == nullptr) return false;
    const auto wires = stated_wires(*setup);
    return find_named(wires, wire) != nullptr;
}

std::vector<BenchInstrument*> Bench::in_safety_order(bool shared) const {
    std::vector<BenchInstrument*> instruments;
    for (const auto& role : roles_) {
        if (role.is_shared == shared) instruments.push_back(role.instrument.get());
    }
    std::ranges::stable_sort(instruments, {}, [](auto* each) { return each->driver().safety_order(); });
    return instruments;
}

std::vector<std::string> Bench::confirm_safe_states(const std::vector<BenchInstrument*>& instruments) {
    Failures failures;
    std::vector<Job> of_sources;
    std::vector<Job> of_rest;  // relays follow the sources, so that they break no current
    for (auto* instrument : instruments) {
        if (!instrument->identity()) continue;
        const auto& role = instrument->context().setup.role;
        const auto confirm = [&failures, &role, instrument] {
            try {
                instrument->make_safe();
            } catch (const std::exception& problem) {
                failures[role] = problem.what();
            }
        };
        const bool is_source = instrument->driver().safety_order() < Instrument::SafetyOrder::connects;
        (is_source ? of_sources : of_rest).push_back({role, confirm});
    }
    std::vector<std::string> problems;
    for (const auto* jobs : {&of_sources, &of_rest}) {
        try {
            together(*jobs);
        } catch (const std::exception& problem) {
            problems.emplace_back(problem.what());
        }
        for (const auto& job : *jobs) {
            if (failures.contains(job.role)) problems.push_back(failures.at(job.role));
        }
    }
    return problems;
}

SafeStateResult Bench::make_safe(bool waits_for_all_sockets) {
    begin_teardown();
    const auto own = in_safety_order(false);
    send_safe_states_blind(own);
    switch_off_own_channels();
    SafeStateResult result{confirm_safe_states(own)};
    const auto is_known_safe = [this](const Role& role) {
        const auto& instrument = *role.instrument;
        // Of an instrument that is worked by hand and not needed, nobody knows whether it is a source.
        const bool needs_a_hand = instrument.driver().is_made_safe_by_hand() ||
                                  (!role.needed && instrument.context().setup.driver == "manual");
        if (needs_a_hand) return fixture_.is_virtual;  // a virtual bench starts afresh with each run
        return role.was_made_safe || !instrument.has_safe_state();
    };
    result.covers_whole_bench = result.problems.empty() && std::ranges::all_of(roles_, is_known_safe);
    if (socket_access_ == nullptr) return result;
    const auto could_act_on_unit = [](const Role& role) {
        const auto& instrument = *role.instrument;
        return role.is_shared && role.needed &&
               (instrument.has_safe_state() ||
                instrument.driver().safety_order() != Instrument::SafetyOrder::reads);
    };
    try {
        const bool waits = waits_for_all_sockets || std::ranges::any_of(roles_, could_act_on_unit);
        const auto whole =
            socket_access_->finish(result.covers_whole_bench, waits, [this] { return make_shared_safe(); });
        result.are_others_running = whole.are_others_running;
        result.covers_whole_bench = whole.covers_whole_bench;
        std::ranges::copy(whole.problems, std::back_inserter(result.problems));
    } catch (const std::exception& problem) {
        result.problems.emplace_back(problem.what());
    }
    return result;
}

void Bench::switch_off_own_channels() {
    for (auto* instrument : in_safety_order(true)) {
        auto& settings = instrument->settings();
        const bool has_relay_closed = is_switch(*instrument) && settings.has_closed_route(user_);
        if (!settings.is_source_for(user_) && !has_relay_closed) continue;
        try {
            const auto held = hold({instrument->context().setup.role});
            instrument->reopen_if_lost();
            settings.switch_off_own_channels();
        } catch (const Error& error) {
            host_.log(fmt::format("this socket's channels stay as they are until the last has ended: {}",
                                  error.what()));
        }
    }
}

std::vector<std::string> Bench::make_shared_safe() {
    const auto shared = in_safety_order(true);
    for (auto* instrument : shared) instrument->settings().serve(user_);
    send_safe_states_blind(shared);
    std::vector<std::string> problems;
    for (auto* instrument : shared) {
        try {
            instrument->settings().switch_off_deferred();
        } catch (const Error& error) {
            problems.emplace_back(error.what());
        }
    }
    std::ranges::copy(confirm_safe_states(shared), std::back_inserter(problems));
    return problems;
}

void Bench::keep_alive() {
    for (auto& role : roles_) {
        auto& driver = role.instrument->driver();
        if (!role.identity || driver.safety_order() == Instrument::SafetyOrder::reads) continue;
        const auto held = role.is_shared ? socket_access_->try_take(role.name) : nullptr;
        if (!role.is_shared || held) driver.keep_alive();
    }
}

Instrument& Bench::instrument(const std::string& role) {
    const auto* found = find_named(roles_, role);
    if (found == nullptr)
        fail(Cause::script, "the fixture '{}' has no role '{}'", fixture_.source.name, role);
    if (!found->needed || !found->identity) fail(Cause::script, "the instrument '{}' is not connected", role);
    return found->instrument->driver();
}

std::vector<std::string> Bench::unconfirmed_settings(const std::string& role) const {
    auto names = role_named(role).instrument->driver().unconfirmed_settings();
    if (const auto route = fixture_.routes.find(role);
        route != fixture_.routes.end() && route->second.query.empty())
        names.emplace_back("route");
    return names;
}

std::vector<InstrumentInfo> Bench::instruments() const {
    std::vector<InstrumentInfo> list;
    for (const auto& role : roles_) {
        if (!role.needed) continue;
        const auto& context = role.instrument->context();
        const auto& setup = context.setup;
        const auto identity = role.identity.value_or(Identity{});
        list.push_back({setup.role, setup.driver, setup.address.text, valid_utf8(identity.text),
                        valid_utf8(identity.firmware), setup.certificate, setup.due,
                        setup.serial.empty() ? valid_utf8(identity.serial) : setup.serial, context.under_test,
                        standard_details(setup)});
    }
    return list;
}

}  // namespace calstation
