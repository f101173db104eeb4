#include "station/store/delivery_queue.hpp"

#include <algorithm>
#include <array>

#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/store/delivery_plans.hpp"

namespace calstation {
namespace {

constexpr std::array<std::string_view, 4> delivery_state_names = {"waiting", "refused", "delivered",
                                                                  "given_up"};

/// Receivers are locked in the same file as live runs, at bytes that no run's number reaches.
constexpr std::int64_t first_receiver_byte = std::int64_t{1} << 62;

DeliveryState parse_delivery_state(const std::string& name) {
    const auto* found = std::ranges::find(delivery_state_names, name);
    if (found == delivery_state_names.end()) throw std::runtime_error("a delivery has the state " + name);
    return static_cast<DeliveryState>(found - delivery_state_names.begin());
}

Delivery delivery_at(SqlRow& row) {
    return {.number = integer_at(row, 0),
            .receiver = integer_at(row, 1),
            .fixture = text_at(row, 13),
            .address = text_at(row, 2),
            .entry = static_cast<int>(integer_at(row, 3)),
            .run = text_at(row, 4),
            .serial = text_at(row, 5),
            .verdict = parse_verdict(text_at(row, 6)),
            .state = parse_delivery_state(text_at(row, 7)),
            .queued = text_at(row, 8),
            .tries = static_cast<int>(integer_at(row, 9)),
            .doubts = static_cast<int>(integer_at(row, 10)),
            .last_try = text_at(row, 11),
            .last_error = text_at(row, 12)};
}

std::optional<Delivery> first_delivery(std::vector<Delivery> found) {
    if (found.empty()) return {};
    return std::move(found.front());
}

void require_author_and_reason(const std::string& author, const std::string& reason) {
    if (trim(author).empty() || trim(reason).empty())
        fail(Cause::input, "this is recorded, so it needs a name (--by) and a reason (--reason)");
}

}  // namespace

std::string_view to_string(DeliveryState state) {
    return delivery_state_names.at(static_cast<std::size_t>(state));
}

DeliveryQueue::DeliveryQueue(Store& store) : connection_(*store.connection_) {}

template <typename... Values>
std::vector<Delivery> DeliveryQueue::select(std::string_view clauses, const Values&... values) {
    constexpr const char* columns = R"(
        SELECT delivery, receiver, address, entry, id, serial, verdict, state, queued, tries, doubts,
               deliveries.last_try, deliveries.last_error, receivers.fixture
        FROM deliveries JOIN receivers USING (receiver) JOIN runs USING (run) )";
    std::vector<Delivery> found;
    if (!connection_.has_deliveries()) return found;
    using_store(connection_.path(), "read", [&] {
        connection_.query(
            std::string(columns).append(clauses), [&](SqlRow& row) { found.push_back(delivery_at(row)); },
            values...);
    });
    return found;
}

template <typename Work>
void DeliveryQueue::change(Work work) {
    using_store(connection_.path(), "write", [&] {
        WriteTransaction transaction(connection_.database());
        work();
        transaction.commit();
    });
}

std::vector<Receiver> DeliveryQueue::receivers() {
    // A rest that begins in the future is over: the clock has been put back.
    constexpr const char* select_receivers = R"(
        SELECT receiver, fixture, address, sum(state = 'waiting'), sum(state = 'refused'), failures, next_try,
               ? BETWEEN receivers.last_try AND next_try, was_slow,
               coalesce(nullif(receivers.last_error, ''),
                        (SELECT last_error FROM deliveries AS own
                         WHERE own.receiver = receivers.receiver AND own.state = 'refused'
                         ORDER BY delivery DESC LIMIT 1), '')
        FROM deliveries JOIN receivers USING (receiver)
        WHERE state IN ('waiting', 'refused') GROUP BY receiver ORDER BY receiver)";
    std::vector<Receiver> found;
    if (!connection_.has_deliveries()) return found;
    const auto keep = [&](SqlRow& row) {
        found.push_back({.number = integer_at(row, 0),
                         .fixture = text_at(row, 1),
                         .address = text_at(row, 2),
                         .waiting = static_cast<std::size_t>(integer_at(row, 3)),
                         .refused = static_cast<std::size_t>(integer_at(row, 4)),
                         .failures = static_cast<int>(integer_at(row, 5)),
                         .next_try = text_at(row, 6),
                         .is_resting = integer_at(row, 7) != 0,
                         .was_slow = integer_at(row, 8) != 0,
                         .last_error = text_at(row, 9)});
    };
    using_store(connection_.path(), "read", [&] { connection_.query(select_receivers, keep, utc_now()); });
    return found;
}

std::vector<Delivery> DeliveryQueue::pending() {
    return select(R"(WHERE state IN ('waiting', 'refused') ORDER BY delivery)");
}

std::vector<Delivery> DeliveryQueue::all() {
    return select(R"(ORDER BY delivery)");
}

std::vector<Delivery> DeliveryQueue::of_run(const std::string& id) {
    return select(R"(WHERE id = ? ORDER BY delivery)", id);
}

std::optional<Delivery> DeliveryQueue::find(std::int64_t number) {
    return first_delivery(select(R"(WHERE delivery = ?)", number));
}

std::vector<DeliveryNote> DeliveryQueue::notes(std::int64_t number) {
    std::vector<DeliveryNote> found;
    const auto keep = [&](SqlRow& row) {
        found.push_back({text_at(row, 0), text_at(row, 1), text_at(row, 2), text_at(row, 3)});
    };
    using_store(connection_.path(), "read", [&] {
        connection_.query(
            R"(SELECT time, author, action, reason FROM delivery_notes WHERE delivery = ? ORDER BY rowid)",
            keep, number);
    });
    return found;
}

std::unique_ptr<RunLock> DeliveryQueue::claim(std::int64_t receiver) {
    std::unique_ptr<RunLock> lock;
    // The lock is a shared one. SQLite's write lock keeps others out between the test and the taking.
    change([&] {
        if (!RunLock::is_alive(connection_.path(), first_receiver_byte + receiver))
            lock = std::make_unique<RunLock>(connection_.path(), first_receiver_byte + receiver);
    });
    return lock;
}

std::optional<Delivery> DeliveryQueue::next(std::int64_t receiver, std::int64_t after, bool with_refused) {
    constexpr const char* first_behind = R"(
        WHERE delivery = (SELECT min(first) FROM (
            SELECT min(delivery) AS first FROM deliveries
            WHERE state = 'waiting' AND receiver = ?1 AND delivery > ?2
            UNION ALL
            SELECT min(delivery) FROM deliveries
            WHERE state = 'refused' AND receiver = ?1 AND delivery > ?2 AND ?3)))";
    return first_delivery(select(first_behind, receiver, after, with_refused));
}

std::optional<Delivery> DeliveryQueue::least_tried_behind(const Delivery& delivery) {
    constexpr const char* least_tried = R"(
        WHERE delivery = (SELECT delivery FROM deliveries
                          WHERE state = 'waiting' AND receiver = ? AND delivery > ?
                          ORDER BY doubts, delivery LIMIT 1))";
    return first_delivery(select(least_tried, delivery.receiver, delivery.number));
}

std::optional<Delivery> DeliveryQueue::refused_long_ago(std::int64_t receiver, double seconds) {
    constexpr const char* longest_ago = R"(
        WHERE delivery = (SELECT delivery FROM deliveries
                          WHERE state = 'refused' AND receiver = ?
                            AND abs(julianday(?) - julianday(last_try)) * 86400 >= ?
                          ORDER BY last_try, delivery LIMIT 1))";
    return first_delivery(select(longest_ago, receiver, utc_now(), seconds));
}

bool DeliveryQueue::begin_try(const Delivery& delivery) {
    constexpr const char* count_try = R"(
        UPDATE deliveries SET tries = tries + 1, last_try = ?
        WHERE delivery = ? AND receiver = ? AND state IN ('waiting', 'refused'))";
    bool is_pending = false;
    change([&] {
        connection_.execute(count_try, utc_now(), delivery.number, delivery.receiver);
        is_pending = connection_.database().getChanges() > 0;
    });
    return is_pending;
}

void DeliveryQueue::note_delivered(const Delivery& delivery) {
    constexpr const char* receiver_is_well = R"(
        UPDATE receivers SET failures = 0, last_try = '', next_try = '', was_slow = 0, last_error = ''
        WHERE receiver = ?)";
    change([&] {
        connection_.execute(
            R"(UPDATE deliveries SET state = 'delivered', last_error = '' WHERE delivery = ?)",
            delivery.number);
        connection_.execute(receiver_is_well, delivery.receiver);
    });
}

void DeliveryQueue::note_failure(const Delivery& delivery, const FailedTry& failure) {
    constexpr const char* rest_receiver = R"(
        UPDATE receivers
        SET failures = failures + 1, last_try = ?1, was_slow = ?3, last_error = ?4,
            next_try = strftime('%Y-%m-%dT%H:%M:%fZ', julianday(?1) + ?2 / 86400)
        WHERE receiver = ?5)";
    change([&] {
        connection_.execute(R"(UPDATE deliveries SET doubts = doubts + ?, last_error = ? WHERE delivery = ?)",
                            failure.is_doubt, failure.error, delivery.number);
        connection_.execute(rest_receiver, utc_now(), failure.pause, failure.was_slow, failure.error,
                            delivery.receiver);
    });
}

void DeliveryQueue::note_refused(const Delivery& delivery, const std::string& error) {
    constexpr const char* set_aside = R"(
        UPDATE deliveries SET state = 'refused', last_error = coalesce(nullif(?, ''), last_error)
        WHERE delivery = ? AND receiver = ? AND state IN ('waiting', 'refused'))";
    change([&] {
        connection_.execute(set_aside, error, delivery.number, delivery.receiver);
        connection_.execute(R"(UPDATE receivers SET last_error = '' WHERE receiver = ?)", delivery.receiver);
    });
}

std::size_t DeliveryQueue::give_up(const std::vector<std::int64_t>& numbers, const std::string& author,
                                   const std::string& reason) {
    constexpr const char* close_delivery = R"(
        UPDATE deliveries SET state = 'given_up' WHERE delivery = ? AND state IN ('waiting', 'refused'))";
    require_author_and_reason(author, reason);
    std::size_t count = 0;
    change([&] {
        for (const auto number : numbers) {
            connection_.execute(close_delivery, number);
            if (connection_.database().getChanges() == 0) continue;
            connection_.execute(R"(INSERT INTO delivery_notes VALUES (?, ?, ?, 'given up', ?))", number,
                                utc_now(), author, reason);
            ++count;
        }
    });
    return count;
}

std::size_t DeliveryQueue::redirect(const Receiver& from, const PlannedDelivery& to,
                                    const std::string& author, const std::string& reason) {
    constexpr const char* note_each = R"(
        INSERT INTO delivery_notes
        SELECT delivery, ?, ?, ?, ? FROM deliveries WHERE receiver = ? AND state IN ('waiting', 'refused'))";
    constexpr const char* move_each = R"(
        UPDATE deliveries SET receiver = ?, state = 'waiting', doubts = 0, last_error = ''
        WHERE receiver = ? AND state IN ('waiting', 'refused'))";
    require_author_and_reason(author, reason);
    std::size_t count = 0;
    change([&] {
        const auto action = fmt::format("redirected from {} of {}", from.address, from.fixture.string());
        connection_.execute(note_each, utc_now(), author, action, reason, from.number);
        connection_.execute(move_each, receiver_number(connection_, to), from.number);
        count = static_cast<std::size_t>(connection_.database().getChanges());
    });
    return count;
}

}  // namespace calstation
