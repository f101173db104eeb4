#include "station/app/batch.hpp"

#include <algorithm>
#include <set>

#include "station/core/identifiers.hpp"

namespace calstation {

namespace {

std::vector<std::string> sockets_of(const std::vector<SocketUnit>& units) {
    std::vector<std::string> sockets;
    std::set<std::string> serials;
    for (const auto& [socket, serial] : units) {
        if (std::ranges::count(sockets, socket) > 0)
            fail(Cause::input, "the socket {} is given twice", socket);
        if (!serial.empty() && !serials.insert(serial).second)
            fail(Cause::input, "the unit {} cannot be in two sockets", serial);
        sockets.push_back(socket);
    }
    return sockets;
}

/// Sockets meet at steps, and share instruments by their roles.
bool can_run_together(const Plan& one, const Plan& other) {
    return one.procedure.sources.at(0).sha256 == other.procedure.sources.at(0).sha256 &&
           one.needs == other.needs &&
           std::ranges::equal(one.steps, other.steps, {}, &PlannedStep::name, &PlannedStep::name);
}

}  // namespace

Batch::Batch(const Fixture& fixture, Backend& backend, const std::vector<SocketUnit>& units)
    : id_(new_run_id()), socket_units_(units), shared_bench_(fixture, backend, sockets_of(units)) {}

void Batch::prepare(const std::function<Script()>& load, RunHeader header, const RunServices& services) {
    auto& socket_access = shared_bench_.socket_access(units_.size());
    header.serial = socket_units_[units_.size()].serial;
    header.socket = socket_access.name();
    header.batch = id_;
    units_.emplace_back(
        load, header,
        RunServices{socket_access.fixture(), socket_access.backend(), services.operators, services.observer,
                    services.stop, services.guardian, services.monte_carlo, &socket_access,
                    services.has_departed, services.recorded_timeout, services.choose_step});
    if (can_run_together(units_.front().script.plan(), units_.back().script.plan())) return;
    throw UnitRefused({UnitRefusal::Reason::procedure,
                       fmt::format("the units in the sockets {} and {} need different procedures, steps or "
                                   "instruments; test them in separate batches",
                                   socket_units_.front().socket, header.socket)});
}

std::vector<Batch::UnitResult> Batch::execute(const std::filesystem::path& database,
                                              const std::function<void(const RunHeader&)>& on_admitted) {
    std::deque<Store> stores;
    while (!database.empty() && stores.size() < units_.size()) stores.emplace_back(database);
    for (std::size_t number = 0; number < stores.size(); ++number) {
        try {
            units_[number].run.admit(&stores[number]);
        } catch (const UnitRefused& refused) {
            const auto& [reason, message] = refused.refusal();
            throw UnitRefused({reason, fmt::format("socket {}: {}", socket_units_[number].socket, message)});
        }
    }
    for (const auto& unit : units_) {
        if (on_admitted) on_admitted(unit.run.header());
    }
    std::vector<const Record*> records(units_.size());
    shared_bench_.run([&](std::size_t number) {
        records[number] = &units_[number].run.execute(stores.empty() ? nullptr : &stores[number]);
    });
    std::vector<UnitResult> results;
    for (std::size_t number = 0; number < units_.size(); ++number)
        results.push_back({*records[number], units_[number].run.is_stored()});
    return results;
}

}  // namespace calstation
