#include "instruments/bench/bench.hpp"

#include <algorithm>

#include "instruments/base/driver.hpp"
#include "instruments/bench/shared_bench.hpp"
#include "instruments/kinds/catalogue.hpp"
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

Bench::Bench(const Fixture& fixture, Needs needs, Backend& backend, DriverHost host, const std::string& unit,
             SocketAccess* socket_access)
    : host_(std::move(host)), socket_access_(socket_access) {
    host_.instrument = [this](const std::string& role) -> Instrument& { return instrument(role); };
    for (const auto& setup : fixture.instruments) {
        if (const auto board = setup.settings.find("board"); board && needs.contains(setup.role))
            needs[board->text()] = "daq";
    }
    for (const auto& [role, kind] : needs) {
        if (fixture.find(role) != nullptr) continue;
        fail(Cause::input, "the fixture '{}' has no role '{}'; add [instruments.{}] with a {} driver",
             fixture.source.name, role, role, kind);
    }
    for (const auto& setup : fixture.instruments) {
        const bool needed = needs.contains(setup.role);
        const DriverContext context{setup, backend, host_, needed ? needs.at(setup.role) : "",
                                    setup.role == unit || setup.settings.truth("under_test", false)};
        const auto& driver = *find_named(drivers(), setup.driver);
        const auto shared = socket_access != nullptr ? socket_access->shared_driver(context) : nullptr;
        const auto& made =
            *roles_
                 .emplace_back(
                     Role{context, shared ? shared : driver.make(context), needed, {}, shared != nullptr})
                 .driver;
        if (context.kind.empty() || is_of_kind(made, context.kind)) continue;
        const auto wanted = unit_of_kind(context.kind);
        fail(Cause::input, "'{}' must be a {}{}, but the fixture '{}' makes it a {}", setup.role,
             context.kind, wanted.empty() ? "" : ", or a gauge with unit = \"" + wanted + "\"",
             fixture.source.name, driver.kind);
    }
}

std::string Bench::mismatch(const std::string& role) const {
    const auto& held =
        *std::ranges::find(roles_, role, [](const Role& each) { return each.context.setup.role; });
    const auto& setup = held.context.setup;
    const auto& found = held.identity.value();
    const bool other_serial =
        !setup.serial.empty() && !found.serial.empty() && lower(setup.serial) != lower(found.serial);
    if (!other_serial && has_fields(found.text, setup.identity)) return "";
    return fmt::format("{}: it says it is '{}', but the fixture names '{}'", held.context.label(),
                       printable(found.text), other_serial ? setup.serial : setup.identity);
}

void Bench::connect(bool everything) {
    // One missing instrument must not keep the others from being made safe.
    std::vector<std::string> problems;
    for (auto& role : roles_) {
        if (!role.needed && !everything) continue;
        try {
            role.identity =
                role.is_shared ? socket_access_->connect(role.context.setup.role) : role.driver->connect();
            if (!role.is_shared) role.driver->make_safe();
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

std::map<std::string, std::string> Bench::try_each() {
    std::map<std::string, std::string> problems;
    for (auto& role : roles_) {
        try {
            if (role.needed) role.identity = role.driver->connect();
        } catch (const Error& error) {
            problems[role.context.setup.role] = error.what();
        }
    }
    return problems;
}

void Bench::make_safe(Role& role) {
    try {
        role.driver->make_safe();
    } catch (const Error& first) {
        // A cable that was pulled may be back in.
        try {
            if (role.driver->connect().text != role.identity->text) throw Error(first);
            role.driver->make_safe();
        } catch (const Error&) {
            throw Error(first);
        }
        role.context.log(fmt::format("it was made safe at the second try, after: {}", first.what()));
    }
}

std::vector<std::string> Bench::make_safe() {
    std::vector<std::string> problems;
    make_safe(false, problems);
    if (socket_access_ == nullptr || !socket_access_->finish()) return problems;
    const auto connected = socket_access_->connected();
    for (auto& role : roles_) {
        if (const auto found = connected.find(role.context.setup.role); found != connected.end())
            role.identity = found->second;
    }
    make_safe(true, problems);
    return problems;
}

void Bench::make_safe(bool shared, std::vector<std::string>& problems) {
    // What can move goes first, so that it never waits on a meter that has stopped answering.
    using SafetyOrder = Instrument::SafetyOrder;
    for (const auto safety_order : {SafetyOrder::enables, SafetyOrder::drives, SafetyOrder::reads}) {
        for (auto& role : roles_) {
            if (!role.identity || role.is_shared != shared || role.driver->safety_order() != safety_order)
                continue;
            try {
                make_safe(role);
            } catch (const std::exception& problem) {
                problems.emplace_back(problem.what());
            }
        }
    }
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
        if (!role.identity) continue;
        if (role.is_shared) {
            socket_access_->keep_alive(role.context.setup.role);
        } else {
            role.driver->keep_alive();
        }
    }
}

Instrument& Bench::instrument(const std::string& role) {
    for (auto& each : roles_) {
        if (each.context.setup.role == role && each.needed && each.identity) return *each.driver;
    }
    fail(Cause::script, "the instrument '{}' is not connected", role);
}

std::vector<InstrumentInfo> Bench::instruments() const {
    std::vector<InstrumentInfo> list;
    for (const auto& role : roles_) {
        if (!role.needed) continue;
        const auto& setup = role.context.setup;
        const auto identity = role.identity.value_or(Identity{});
        list.push_back({setup.role, setup.driver, setup.address.text, valid_utf8(identity.text),
                        valid_utf8(identity.firmware), setup.certificate, setup.due,
                        setup.serial.empty() ? valid_utf8(identity.serial) : setup.serial,
                        role.context.under_test});
    }
    return list;
}

}  // namespace calstation
