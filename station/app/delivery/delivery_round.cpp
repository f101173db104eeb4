#include "station/app/delivery/delivery_round.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "station/app/configuration.hpp"
#include "station/app/delivery/sending.hpp"
#include "station/app/labelling.hpp"
#include "station/app/report_debt.hpp"
#include "station/core/error.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"

namespace calstation::delivery {
namespace {

using Outcome = TryResult::Kind;

constexpr double turn_seconds = 2;     ///< after which a receiver's turn begins no further try
constexpr double slow_failure = 1;     ///< s
constexpr double longest_pause = 60;   ///< s
constexpr double refused_pause = 600;  ///< s
constexpr int doubts_before_passing = 5;

/// It doubles from a second. After a hang it is at least ten times what that cost the line.
double pause_after(int failures, double seconds_lost) {
    return std::min(longest_pause, std::max(std::exp2(std::min(failures, 20) - 1), 10 * seconds_lost));
}

bool is_entry_for(const Receiver& receiver, const AfterEntry& entry) {
    return entry.planned.fixture == receiver.fixture && entry.planned.receiver == receiver.address;
}

std::optional<Receiver> pending_receiver(DeliveryQueue& queue, const AfterEntry& entry) {
    for (const auto& receiver : queue.receivers()) {
        if (is_entry_for(receiver, entry)) return receiver;
    }
    return {};
}

/// One receiver's turn in a round.
class ReceiverTurn {
public:
    ReceiverTurn(Store& store, const Round& round) : store_(store), queue_(store), round_(round) {}

    /// For the receiver of that entry. Returns how many were delivered.
    std::size_t take(const AfterEntry& entry) {
        const auto claim = wait_for_claim(entry);
        if (claim && send_in_order() && round_.occasion != Occasion::request) retry_refused();
        return delivered_;
    }

private:
    bool is_due() const {
        if (!receiver_.is_resting || round_.occasion == Occasion::request) return true;
        return round_.occasion == Occasion::verdict && !receiver_.was_slow;
    }

    /// One more than the units can have added, so that a backlog always shrinks.
    std::size_t least_tries() const {
        const auto own_entries = std::ranges::count_if(
            round_.entries, [&](const AfterEntry& entry) { return is_entry_for(receiver_, entry); });
        return round_.units * static_cast<std::size_t>(own_entries) + 1;
    }

    bool has_time() const {
        if (round_.is_stopped()) return false;
        return round_.occasion == Occasion::request || tries_ < least_tries() ||
               wall_seconds() < began_ + turn_seconds;
    }

    /// Null if there is nothing to do, or another process is still at it.
    std::unique_ptr<RunLock> wait_for_claim(const AfterEntry& entry) {
        double patience = round_.occasion == Occasion::verdict ? turn_seconds : 0;
        if (round_.occasion == Occasion::request) patience = turn_seconds + 2 * entry.timeout;
        while (const auto pending = pending_receiver(queue_, entry)) {
            receiver_ = *pending;
            if (!is_due()) break;
            if (auto claim = queue_.claim(receiver_.number)) return claim;
            const bool is_hanging = round_.occasion == Occasion::verdict && receiver_.was_slow;
            if (is_hanging || round_.is_stopped() || wall_seconds() >= began_ + patience) break;
            WallClock().wait(Clock::slice);
        }
        return {};
    }

    /// A command may pick up the run's reports by their name. If they have failed, it is not kept waiting.
    bool awaits_reports(const Delivery& delivery) const {
        const auto& entry = entry_of(delivery);
        if (entry.label || !std::holds_alternative<CommandTarget>(entry.target)) return false;
        const auto owed = reports_owed_to(store_.path(), delivery.run);
        return owed && owed->problem.empty();
    }

    /// Returns whether it reached the end of the line.
    bool send_in_order() {
        std::int64_t reached = 0;
        while (const auto next =
                   queue_.next(receiver_.number, reached, round_.occasion == Occasion::request)) {
            if (!has_time() || awaits_reports(*next)) return false;
            reached = next->number;
            const auto outcome = try_once(*next);
            if (outcome == Outcome::down) return false;
            if (outcome == Outcome::doubtful && next->state == DeliveryState::waiting && !get_past(*next))
                return false;
        }
        return true;
    }

    /// When one has failed again and again, a later one shows whether it or the receiver is to blame.
    bool get_past(const Delivery& stuck) {
        const int doubts = stuck.doubts + 1;
        const bool is_costly = receiver_.was_slow && round_.occasion != Occasion::request;
        if (doubts < doubts_before_passing || (is_costly && doubts % doubts_before_passing != 0))
            return false;
        const auto later = queue_.least_tried_behind(stuck);
        if (!later || round_.is_stopped() || awaits_reports(*later) || try_once(*later) != Outcome::delivered)
            return false;
        queue_.note_refused(stuck);
        return true;
    }

    void retry_refused() {
        while (const auto refused = queue_.refused_long_ago(receiver_.number, refused_pause)) {
            if (!has_time() || try_once(*refused) != Outcome::delivered) return;
        }
    }

    /// The fixture may have been edited since the run, so the entry is not always where it was.
    const AfterEntry& entry_of(const Delivery& delivery) const {
        const auto fit = [&](const AfterEntry& entry) {
            return std::tuple(is_entry_for(receiver_, entry),
                              std::ranges::count(entry.planned.verdicts, delivery.verdict) > 0,
                              entry.planned.entry == delivery.entry);
        };
        return *std::ranges::max_element(round_.entries, {}, fit);
    }

    Payload payload_of(const Record& record, const AfterEntry& entry) {
        if (!store_.is_unchanged(record.header.id))
            fail(Cause::input, "the record no longer matches its digest; see 'calstation verify'");
        if (!entry.label) return {dump(record_json(record, false)) + "\n", ".json"};
        const auto& [layout, format] = *entry.label;
        return {
            label::make(record, layout, format, load_laboratory(round_.configuration)).bytes,
            fmt::format("{}.{}", entry.planned.entry > 0 ? fmt::format("-{}", entry.planned.entry + 1) : "",
                        to_string(format))};
    }

    TryResult send_stored_run(const Delivery& delivery) {
        const auto& entry = entry_of(delivery);
        Record record;
        Payload payload;
        try {
            record = store_.load(delivery.run);
            payload = payload_of(record, entry);
        } catch (const std::exception& problem) {
            return {Outcome::refused, problem.what()};
        }
        try {
            const TryLimit limit(entry.timeout, round_.is_stopped);
            return std::visit([&](const auto& target) { return send(target, record, payload, limit); },
                              entry.target);
        } catch (const std::exception& problem) {
            return {Outcome::down, problem.what()};
        }
    }

    /// A label that comes late must not say PASS of a unit that has failed meanwhile.
    bool drop_forbidden_label(const Delivery& delivery) {
        if (!takes_labels(receiver_.address) || !store_.is_unchanged(delivery.run)) return false;
        const auto reason = reason_for_no_label(store_, store_.load(delivery.run));
        if (reason.empty()) return false;
        queue_.give_up({delivery.number}, "calstation", "the run gets no label: " + reason);
        return true;
    }

    /// One that is no longer to be sent counts as refused: it holds up nothing, and proves nothing.
    Outcome try_once(const Delivery& delivery) {
        if (drop_forbidden_label(delivery) || !queue_.begin_try(delivery)) return Outcome::refused;
        ++tries_;
        const double start = wall_seconds();
        const auto result = send_stored_run(delivery);
        const double seconds = wall_seconds() - start;
        const auto error = printable(valid_utf8(result.error));
        if (result.kind == Outcome::delivered) {
            queue_.note_delivered(delivery);
            receiver_.failures = 0;
            ++delivered_;
        } else if (result.kind == Outcome::refused ||
                   (result.kind == Outcome::doubtful && delivery.state == DeliveryState::refused)) {
            queue_.note_refused(delivery, error);
        } else {
            receiver_.was_slow = seconds >= slow_failure && !round_.is_stopped();
            queue_.note_failure(delivery,
                                {error, result.kind == Outcome::doubtful, receiver_.was_slow,
                                 pause_after(++receiver_.failures, receiver_.was_slow ? seconds : 0)});
        }
        return result.kind;
    }

    Store& store_;
    DeliveryQueue queue_;
    const Round& round_;
    Receiver receiver_;
    double began_ = wall_seconds();
    std::size_t tries_ = 0;
    std::size_t delivered_ = 0;
};

std::string count_of_deliveries(std::size_t count) {
    return count == 1 ? "1 delivery" : fmt::format("{} deliveries", count);
}

std::string trouble_warning(const Receiver& receiver) {
    return fmt::format(
        "{} pending for {}{}: {}", count_of_deliveries(receiver.waiting + receiver.refused), receiver.address,
        receiver.refused > 0 ? fmt::format(" ({} refused)", receiver.refused) : "", receiver.last_error);
}

bool is_named(const Receiver& receiver, const std::vector<AfterEntry>& entries) {
    return std::ranges::any_of(entries,
                               [&](const AfterEntry& entry) { return is_entry_for(receiver, entry); });
}

/// For a receiver that no fixture names any more.
std::string stranded_warning(const Receiver& receiver) {
    std::error_code unreadable;
    return fmt::format(
        "{0} pending for {1}, but {2} {3}; 'calstation deliveries --redirect {4}' or '--give-up {4}' settles "
        "that",
        count_of_deliveries(receiver.waiting + receiver.refused), receiver.address, receiver.fixture.string(),
        std::filesystem::exists(receiver.fixture, unreadable) ? "no longer names it" : "is gone",
        receiver_name(receiver.number));
}

}  // namespace

std::size_t deliver(Store& store, const Round& round) {
    // In the fixture's order, except that a receiver which hangs does not keep the others waiting.
    DeliveryQueue queue(store);
    std::vector<const AfterEntry*> turns;
    for (const bool is_for_slow_ones : {false, true}) {
        for (const auto& entry : round.entries) {
            const auto receiver = entry.planned.entry == 0 ? pending_receiver(queue, entry) : std::nullopt;
            if (receiver && receiver->was_slow == is_for_slow_ones) turns.push_back(&entry);
        }
    }
    std::size_t delivered = 0;
    for (const auto* entry : turns) delivered += ReceiverTurn(store, round).take(*entry);
    return delivered;
}

Backlog backlog_of(const std::vector<Receiver>& receivers, const std::vector<std::filesystem::path>& fixtures,
                   const std::vector<AfterEntry>& entries) {
    Backlog backlog;
    for (const auto& receiver : receivers) {
        std::error_code unreadable;
        const bool is_gone = !std::filesystem::exists(receiver.fixture, unreadable) && !unreadable;
        if (!is_gone && std::ranges::count(fixtures, receiver.fixture) == 0) continue;
        backlog.count += receiver.waiting + receiver.refused;
        if (!is_named(receiver, entries)) {
            backlog.warnings.push_back(stranded_warning(receiver));
        } else if (!receiver.last_error.empty()) {
            backlog.warnings.push_back(trouble_warning(receiver));
        }
    }
    return backlog;
}

std::string receiver_name(std::int64_t number) {
    return fmt::format("R{}", number);
}

}  // namespace calstation::delivery
