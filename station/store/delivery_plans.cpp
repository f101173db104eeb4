#include "station/store/delivery_plans.hpp"

#include "station/core/identifiers.hpp"
#include "station/store/delivery_queue.hpp"

namespace calstation {

bool is_deliverable(const RunHeader& header) {
    return header.mock.name.empty() && header.debugging.empty();
}

std::int64_t receiver_number(Connection& connection, const PlannedDelivery& planned) {
    const auto fixture = planned.fixture.string();
    connection.execute(R"(INSERT OR IGNORE INTO receivers (fixture, address) VALUES (?, ?))", fixture,
                       planned.receiver);
    return connection.integer(R"(SELECT receiver FROM receivers WHERE fixture = ? AND address = ?)", fixture,
                              planned.receiver);
}

void plan_deliveries(Connection& connection, std::int64_t run, const std::vector<PlannedDelivery>& plans) {
    if (!plans.empty() && !connection.has_deliveries())
        throw std::runtime_error("it or its folder is read-only, so its format cannot be brought up to date");
    for (const auto& planned : plans) {
        const auto receiver = receiver_number(connection, planned);
        for (const auto verdict : planned.verdicts) {
            connection.execute(R"(INSERT INTO planned_deliveries VALUES (?, ?, ?, ?))", run,
                               to_string(verdict), receiver, planned.entry);
        }
    }
}

void queue_deliveries(Connection& connection, std::int64_t run, const RunHeader& header, Verdict verdict) {
    constexpr const char* insert_due = R"(
        INSERT INTO deliveries (run, receiver, entry, queued)
        SELECT run, receiver, entry, ?3 FROM planned_deliveries WHERE run = ?1 AND verdict = ?2
        ORDER BY rowid)";
    if (!connection.has_deliveries()) return;
    if (is_deliverable(header)) connection.execute(insert_due, run, to_string(verdict), utc_now());
    connection.execute(R"(DELETE FROM planned_deliveries WHERE run = ?)", run);
}

}  // namespace calstation
