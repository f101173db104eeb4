// What is restored and checked around each reading, so that it counts only in the state that its run asked
// for.

#include <algorithm>

#include "instruments/bench/instrument_settings.hpp"
#include "instruments/protocols/question_batch.hpp"

namespace calstation {

void InstrumentSettings::restore(Purpose purpose, std::optional<Reading> reading) {
    select_own_channel();
    if (reading) check_failures(purpose);
    if (current_->requests.empty()) return;
    with_batch({questions_due(purpose)}, [&] {
        for (auto& request : current_->requests) {
            if (request.setting.purpose != purpose) continue;
            restore(request, reading.has_value());
            if (reading) check_amendment(request, *reading);
        }
    });
    if (reading && purpose == Purpose::measuring) send_read_backs_with(*reading);
}

void InstrumentSettings::restore(Request& request, bool reads_back) {
    if (const auto found = reads_back && request.standing == Standing::held ? difference(request) : "";
        !found.empty()) {
        context_.log(fmt::format("{}: {}; it is set again", found, changed_from_outside));
        set_standing(request, Standing::overwritten, changed_from_outside);
    }
    if (request.standing == Standing::held) return;
    if (!request.amended_by.empty())
        request.lost_amendment = fmt::format("this run sent {}, but {}", request.amended_by, request.cause);
    apply(request);
    if (!is_mode(request.setting) || request.commands.empty()) return;
    // A new mode may reset what was set after it.
    for (auto& other : current_->requests) {
        if (is_source(other) && other.setting.can_repeat && other.amended_by.empty() &&
            other.standing == Standing::held)
            set_standing(other, Standing::in_doubt, "its mode has been set since");
    }
}

void InstrumentSettings::check_amendment(const Request& request, Reading reading) const {
    if (!request.lost_amendment.empty() && is_live(request, *current_->user)) {
        context_.fail(Cause::instrument,
                      "{}; keep a raw command and its reading together, in one step and inside exclusive()",
                      request.lost_amendment);
    }
    const auto& function = request.function_by_raw;
    if (function.empty() || reading == Reading::raw_reply) return;
    // Procedures reach other functions by a raw command, and a plain number claims no unit.
    const bool has_own_mode =
        function == "VOLT" || function == "VOLT:AC" || function == "RES" || function == "FRES";
    if (!has_own_mode && reading == Reading::plain_values) return;
    context_.fail(
        Cause::refused,
        "its mode was {}, but the raw command {} has changed that; set it again, or read with query_number",
        request.setting.value, request.amended_by);
}

bool InstrumentSettings::has_requests(Purpose purpose) const {
    return std::ranges::any_of(current_->requests,
                               [&](const Request& each) { return each.setting.purpose == purpose; });
}

bool InstrumentSettings::has_function_by_raw_command() const {
    return std::ranges::any_of(current_->requests,
                               [](const Request& each) { return !each.function_by_raw.empty(); });
}

void InstrumentSettings::check_failures(Purpose purpose) const {
    for (const auto& [name, setting] : current_->failures) {
        if (setting.purpose == purpose)
            context_.fail(Cause::instrument, "setting {} to {} has failed, so it is not known; set it again",
                          name, setting.value);
    }
}

void InstrumentSettings::check(Purpose purpose, Moment moment) {
    check_failures(purpose);
    if (current_->requests.empty() && purpose != Purpose::source) return;
    with_batch(batch_for_check(purpose), [&] { check_requests(purpose, moment); });
}

void InstrumentSettings::check_requests(Purpose purpose, Moment moment) {
    for (auto& request : current_->requests) {
        if (request.setting.purpose != purpose) continue;
        if (purpose == Purpose::source) {
            if (is_live(request, *current_->user)) check_source(request, moment);
            continue;
        }
        const auto found = request.standing == Standing::held ? difference(request) : "";
        if (found.empty()) continue;
        set_standing(request, Standing::overwritten, changed_from_outside);
        context_.fail(Cause::instrument, "after the reading {}: {}", found, changed_from_outside);
    }
    if (purpose != Purpose::source) return;
    check_initial_sources();
    if (!is_source_for(*current_->user)) check_sources_of_others();
}

/// A run that switches an output on counts on the initial values of the rest of that channel.
void InstrumentSettings::check_initial_sources() {
    for (const auto& initial : initial_sources_) {
        const auto is_beside = [&](const Request& own) {
            return is_source(own) && is_on_same_channel(own, initial);
        };
        if (std::ranges::none_of(current_->requests, is_beside)) continue;
        if (const auto found = difference(initial); !found.empty())
            context_.fail(Cause::instrument, "{}: {}", found, changed_from_outside);
    }
}

void InstrumentSettings::check_source(Request& request, Moment moment) {
    if (request.standing == Standing::overwritten) {
        context_.fail(Cause::refused, "{}; {}", changed_message(request),
                      request.cause.starts_with("socket")
                          ? "let the sockets meet() before a change, or set and read inside exclusive()"
                          : "set it again");
    }
    if (moment == Moment::before_reading) request.disturbance.clear();
    if (!request.disturbance.empty()) {
        context_.fail(Cause::instrument, "its {} did not hold throughout the reading: {}",
                      request.setting.name, request.disturbance);
    }
    if (request.setting.read_backs.empty()) {
        if (request.standing == Standing::lost) {
            context_.fail(Cause::instrument, "{}; {}", changed_message(request),
                          request.setting.can_repeat
                              ? "a retry of the step restores it"
                              : "a retry cannot repeat that, so send it in the step that reads");
        }
        if (request.standing != Standing::held && moment == Moment::before_reading) apply_again(request);
        return;
    }
    if (const auto found = difference(request); !found.empty()) {
        context_.fail(Cause::instrument, "{}: {}", found,
                      request.standing == Standing::held ? changed_from_outside : request.cause);
    }
    set_standing(request, Standing::held);
}

bool InstrumentSettings::is_source_for(const SettingsUser& user) const {
    const auto& account = account_of(user);
    for (const auto& [name, setting] : account.failures) {
        if (setting.purpose == Purpose::source) return true;
    }
    return std::ranges::any_of(account.requests, [&](const Request& request) {
        return is_source(request) && is_live(request, user);
    });
}

bool InstrumentSettings::has_closed_route(const SettingsUser& user) const {
    const auto& account = account_of(user);
    for (const auto& [name, setting] : account.failures) {
        if (setting.purpose == Purpose::route) return true;
    }
    return std::ranges::any_of(account.requests, [](const Request& request) {
        return request.setting.purpose == Purpose::route && !request.setting.is_off;
    });
}

std::string InstrumentSettings::conflict(const SettingsUser& user, bool only_recent) const {
    const std::lock_guard lock(standings_mutex_);
    for (const auto& request : account_of(user).requests) {
        const bool is_recent = request.meeting == user.meetings && request.exclusive_block == 0;
        if (!is_source(request) || !is_live(request, user) || (only_recent && !is_recent)) continue;
        if (request.standing == Standing::overwritten && request.cause.starts_with("socket"))
            return fmt::format("{}: {}; let the sockets meet() before a change, or use exclusive()",
                               context_.label(), changed_message(request));
    }
    return "";
}

}  // namespace calstation
