#include "instruments/bench.hpp"

#include <algorithm>

#include "instruments/drivers/catalogue.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

bool has_fields(const std::string& identity, const std::string& wanted) {
    const auto fields = split(identity, ',');
    const auto parts = split(wanted, ',');
    return std::all_of(parts.begin(), parts.end(), [&](const std::string& part) {
        return trim(part).empty() || std::any_of(fields.begin(), fields.end(), [&](const std::string& field) {
                   return lower(trim(field)) == lower(trim(part));
               });
    });
}

}  // namespace

Bench::Bench(const Fixture& fixture, const Needs& needs, Backend& backend, DriverHost host)
    : host_(std::move(host)) {
    for (const auto& [role, kind] : needs) {
        const auto* setup = fixture.find(role);
        if (setup == nullptr) {
            fail(Cause::input, "the fixture '{}' has no role '{}'; add [instruments.{}] with a {} driver",
                 fixture.source.name, role, role, kind);
        }
        if (const auto& given = find_named(drivers(), setup->driver)->kind; given != kind) {
            fail(Cause::input, "'{}' must be a {}, but the fixture '{}' makes it a {}", role, kind,
                 fixture.source.name, given);
        }
    }
    for (const auto& setup : fixture.instruments) {
        const Station station{setup, backend, host_};
        roles_.push_back(
            {station, find_named(drivers(), setup.driver)->make(station), needs.contains(setup.role)});
    }
}

void Bench::connect(Role& role) {
    role.identity = role.driver->connect();
    role.driver->make_safe();
    const auto& wanted = role.station.setup.identity;
    if (!has_fields(role.identity->text, wanted)) {
        role.station.fail(
            Cause::instrument,
            "it says it is '{}', but the fixture names '{}'; connect that instrument, or correct the fixture",
            printable(role.identity->text), wanted);
    }
}

void Bench::connect(bool everything) {
    // One missing instrument must not keep the others from being made safe.
    std::vector<std::string> problems;
    for (auto& role : roles_) {
        if (!role.needed && !everything) continue;
        try {
            connect(role);
        } catch (const Error& error) {
            if (error.cause() == Cause::aborted) throw;
            if (role.needed) {
                problems.emplace_back(error.what());
            } else {
                host_.log(fmt::format("not needed, and could not be made safe: {}", error.what()));
            }
        }
    }
    if (!problems.empty()) fail(Cause::instrument, "{}", join(problems, "; "));
}

std::vector<std::string> Bench::make_safe() {
    // What can move goes first, so that it never waits on a meter that has stopped answering.
    std::vector<std::string> problems;
    for (const bool urgent : {true, false}) {
        for (auto& role : roles_) {
            if (!role.identity || role.driver->can_do_harm() != urgent) continue;
            try {
                role.driver->make_safe();
            } catch (const std::exception& problem) {
                problems.emplace_back(problem.what());
            }
        }
    }
    return problems;
}

bool Bench::reached_everything() const {
    return std::all_of(roles_.begin(), roles_.end(),
                       [](const Role& role) { return role.identity.has_value(); });
}

bool Bench::reached_all_needed() const {
    return std::all_of(roles_.begin(), roles_.end(),
                       [](const Role& role) { return role.identity || !role.needed; });
}

void Bench::keep_alive() {
    for (auto& role : roles_) {
        if (role.identity) role.driver->keep_alive();
    }
}

Instrument& Bench::instrument(const std::string& role) {
    for (auto& each : roles_) {
        if (each.station.setup.role == role && each.needed && each.identity) return *each.driver;
    }
    fail(Cause::script, "the instrument '{}' is not connected", role);
}

std::vector<InstrumentInfo> Bench::instruments() const {
    std::vector<InstrumentInfo> list;
    for (const auto& role : roles_) {
        if (!role.needed) continue;
        const auto& setup = role.station.setup;
        const auto identity = role.identity.value_or(Identity{});
        list.push_back({setup.role, setup.driver, setup.address.text, valid_utf8(identity.text),
                        valid_utf8(identity.firmware), setup.certificate, setup.due});
    }
    return list;
}

}  // namespace calstation
