// The calls of a procedure, each made in the state that the procedure asked for.

#include <algorithm>
#include <array>

#include "instruments/bench/bench.hpp"
#include "instruments/bench/shared_bench.hpp"
#include "instruments/bench/switch_routes.hpp"
#include "instruments/kinds/gauge.hpp"
#include "instruments/kinds/power.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/time_ledger.hpp"
#include "station/core/unit_table.hpp"

namespace calstation {
namespace {

using Moment = InstrumentSettings::Moment;
using Reading = InstrumentSettings::Reading;

std::optional<Reading> reading_of(Effect effect) {
    switch (effect) {
        case Effect::reads_plain_values: return Reading::plain_values;
        case Effect::reads_quantity: return Reading::quantity;
        case Effect::asks_raw_query: return Reading::raw_reply;
        default: return {};
    }
}

}  // namespace

std::shared_ptr<void> Bench::hold(const Names& names) {
    auto lock = socket_access_ != nullptr ? socket_access_->take(names) : nullptr;
    for (const auto& name : names) role_named(name).instrument->settings().serve(user_);
    return lock;
}

Bench::Names Bench::routes_serving(const Role& role, Effect effect) const {
    // A multiplexer that has failed must not keep a teardown from switching a supply off.
    const bool needs_others =
        reading_of(effect) || (effect != Effect::tells_status && !user_.is_tearing_down);
    Names names;
    for (const auto& [name, route] : fixture_.routes) {
        const bool serves = route.serves ? std::ranges::count(*route.serves, role.name) > 0
                                         : role.is_shared || !route.is_on_gauge;
        if (name == role.name || (serves && needs_others)) names.insert(name);
    }
    const RoutedCall call{role.name, role.is_shared && reading_of(effect)};
    for (const auto& each : roles_) {
        if (each.needed && needs_others && switch_serves(*each.instrument, user_, call))
            names.insert(each.name);
    }
    return names;
}

Bench::Names Bench::roles_behind(const Role& role, Effect effect) const {
    auto names = routes_serving(role, effect);
    names.insert(role.name);
    if (const auto board = role.instrument->context().setup.settings.find("board"))
        names.insert(board->text());
    return names;
}

void Bench::use(const std::string& role_name, Effect effect, const std::function<void()>& call) {
    const auto& role = role_named(role_name);
    const TimeSpent spent(role.name);
    if (effect == Effect::switches_off) {
        const auto held = hold({role.name});
        role.instrument->notice_closed_link();
        return role.instrument->reopen_if_lost([&] {
            role.instrument->settings().restore(Setting::Purpose::route);
            call();
        });
    }
    auto names = roles_behind(role, effect);
    if (const auto reading = reading_of(effect)) return read(std::array{&role}, names, *reading, call);

    auto held = hold(names);
    for (const auto& name : names) {
        auto& instrument = *role_named(name).instrument;
        const bool was_closed = instrument.notice_closed_link();
        instrument.reopen_if_lost();
        // It may have restarted, and no output may come on without the limits that were set before.
        if (was_closed) check_sources({name}, Moment::before_reading);
    }
    if (effect == Effect::sends_raw_command) role.instrument->settings().restore(Setting::Purpose::measuring);
    if (is_switch(*role.instrument)) names.erase(role.name);  // or it would close a relay only to open it
    for (const auto& name : names) role_named(name).instrument->settings().restore(Setting::Purpose::route);
    call();
    auto* power = dynamic_cast<PowerInstrument*>(&role.instrument->driver());
    const double settling_time = power != nullptr ? power->take_settling_time() : 0;
    held.reset();
    if (settling_time > 0) backend_.clock().wait(settling_time);
}

Needs with_ambient_gauges(Needs needs, const Fixture& fixture) {
    if (!fixture.ambient.temperature.empty()) needs.emplace(fixture.ambient.temperature, "thermometer");
    if (!fixture.ambient.humidity.empty()) needs.emplace(fixture.ambient.humidity, "gauge");
    return needs;
}

double Bench::read_gauge(const std::string& role, const std::string& unit) {
    auto* gauge = dynamic_cast<Gauge*>(&instrument(role));
    if (gauge == nullptr) fail(Cause::input, "'{}' cannot read the room, since it is no gauge", role);
    const auto to_unit = [&] {
        const auto own = gauge->unit();
        return find_conversion(own == "%RH" || own == "% RH" || own == "%rh" ? "%" : own, unit);
    };
    use(role, Effect::changes_settings, [&] {
        if (!to_unit()) gauge->expect(unit);
    });
    double value = 0;
    use(role, Effect::reads_quantity, [&] { value = to_unit().value()(gauge->reading(1).value()); });
    return value;
}

void Bench::read_together(const std::vector<ReadingCall>& calls) {
    std::vector<const Role*> gauges;
    std::vector<Job> jobs;
    Names used;
    for (const auto& each : calls) {
        const auto& role = role_named(each.role);
        if (role.link.empty()) continue;
        if (std::ranges::count(gauges, &role) == 0) {
            gauges.push_back(&role);
            used.merge(roles_behind(role, Effect::reads_quantity));
            jobs.push_back({role.name, each.call});
            continue;
        }
        // Its second reading has checks of its own, as it would have alone.
        jobs.push_back(
            {role.name, [&] {
                 role.instrument->settings().check(Setting::Purpose::measuring, Moment::after_reading);
                 role.instrument->settings().restore(Setting::Purpose::measuring, Reading::quantity);
                 each.call();
             }});
    }
    if (!gauges.empty()) read(gauges, used, Reading::quantity, [&] { together(jobs); });
    // Apart from the rest, so that no shared instrument is kept while the operator looks at a display.
    for (const auto& each : calls) {
        if (role_named(each.role).link.empty()) use(each.role, Effect::reads_quantity, each.call);
    }
}

void Bench::on_settings_of(std::span<const Role* const> gauges,
                           const std::function<void(InstrumentSettings&)>& work) {
    std::vector<Job> jobs;
    for (const auto* gauge : gauges) {
        auto& settings = gauge->instrument->settings();
        if (gauges.size() > 1 && settings.has_requests(Setting::Purpose::measuring)) {
            jobs.push_back({gauge->name, [&] { work(settings); }});
        } else {
            work(settings);
        }
    }
    if (!jobs.empty()) together(jobs);
}

void Bench::read(std::span<const Role* const> gauges, const Names& used, Reading reading,
                 const std::function<void()>& calls) {
    Names needed = used;
    Names sources;
    for (const auto& each : roles_) {
        // Once they have met, a socket may rely on what another has set for all.
        const bool may_be_set_for_all =
            each.is_shared && each.needed && user_.meetings > 0 &&
            each.instrument->driver().safety_order() != Instrument::SafetyOrder::reads;
        if (may_be_set_for_all) sources.insert(each.name);
        if (!each.instrument->settings().is_source_for(user_)) continue;
        sources.insert(each.name);
        // A source that is switched to one unit at a time must stay with this one.
        const auto route = fixture_.routes.find(each.name);
        if (route != fixture_.routes.end() && !route->second.selects_channel) needed.insert(each.name);
    }
    auto all = sources;
    all.insert(needed.begin(), needed.end());
    auto held = hold(all);

    for (const auto& name : needed) {
        role_named(name).instrument->notice_closed_link();
        role_named(name).instrument->reopen_if_lost();
    }
    on_settings_of(gauges,
                   [&](InstrumentSettings& own) { own.restore(Setting::Purpose::measuring, reading); });
    for (const auto& name : needed)
        role_named(name).instrument->settings().restore(Setting::Purpose::route, reading);
    check_sources(sources, Moment::before_reading);

    // Sockets read their own instruments at the same time. The settings note any change of a source
    // meanwhile.
    const bool is_shared =
        std::ranges::any_of(needed, [&](const auto& name) { return role_named(name).is_shared; });
    if (!is_shared) held.reset();
    calls();
    if (!is_shared) held = hold(sources);

    on_settings_of(gauges, [](InstrumentSettings& own) {
        own.check(Setting::Purpose::measuring, Moment::after_reading);
    });
    for (const auto& name : needed)
        role_named(name).instrument->settings().check(Setting::Purpose::route, Moment::after_reading);
    check_sources(sources, Moment::after_reading);
}

void Bench::check_sources(const Names& sources, Moment moment) {
    for (const auto& name : sources) {
        auto& instrument = *role_named(name).instrument;
        try {
            instrument.check_link();
            instrument.reopen_if_lost();
            instrument.settings().check(Setting::Purpose::source, moment);
        } catch (const Error& error) {
            // A teardown must get to its end. It may read, but what it reads cannot be judged.
            const bool is_of_source = error.cause() == Cause::instrument || error.cause() == Cause::refused;
            if (!user_.is_tearing_down || !is_of_source) throw;
            user_.doubt = error.what();
        }
    }
}

void Bench::begin_attempt(bool retry) {
    user_.doubt.clear();
    if (!retry) return;
    for (const auto& role : roles_) {
        if (!role.needed) continue;
        const auto held = hold({role.name});
        role.instrument->check_link();
        role.instrument->reopen_if_lost();
        role.instrument->settings().recover();
        role.instrument->driver().begin_retry();
    }
}

void Bench::check_instruments_answer() {
    for (const auto& role : roles_) {
        auto* scpi = role.instrument->driver().raw_port();
        if (!role.needed || !role.identity || scpi == nullptr || role.instrument->context().under_test)
            continue;
        const auto held = hold({role.name});
        scpi->await_owed_replies();
    }
}

void Bench::check_playing() {
    for (const auto& role : roles_) {
        if (!role.needed || !role.instrument->driver().is_playing()) continue;
        const auto held = hold({role.name});
        if (role.instrument->settings().is_source_for(user_)) role.instrument->driver().check_playing();
    }
}

std::string Bench::conflict(bool only_recent) {
    if (socket_access_ == nullptr) return "";
    return backend_.observe("conflict", [&] {
        for (const auto& role : roles_) {
            if (auto found = role.instrument->settings().conflict(user_, only_recent); !found.empty())
                return found;
        }
        return std::string();
    });
}

void Bench::note_observation() {
    if (auto found = conflict(false); !found.empty()) user_.doubt = std::move(found);
}

void Bench::check_before_measurement() {
    if (!user_.doubt.empty()) fail(Cause::refused, "this cannot be judged: {}", user_.doubt);
    if (user_.is_tearing_down) return;
    if (const auto found = conflict(true); !found.empty()) fail(Cause::refused, "{}", found);
}

void Bench::exclusively(const std::function<void()>& work) {
    if (socket_access_ == nullptr || user_.exclusive_block != 0) return work();
    Names all;
    for (const auto& role : roles_) all.insert(role.name);
    const auto held = socket_access_->take(all);
    const std::shared_ptr<void> until_left(nullptr, [this](void*) { user_.exclusive_block = 0; });
    user_.exclusive_block = ++exclusive_blocks_;
    work();
}

void Bench::meet(std::pair<std::size_t, int> place) {
    if (socket_access_ == nullptr) return;
    if (user_.exclusive_block != 0)
        fail(Cause::refused, "sockets cannot meet inside exclusive(), for the others could never come");
    if (user_.is_tearing_down) return;
    check_before_measurement();
    ++user_.meetings;
    socket_access_->meet(place);
}

void Bench::begin_teardown() {
    user_.is_tearing_down = true;
    if (socket_access_ != nullptr) socket_access_->leave();
}

}  // namespace calstation
