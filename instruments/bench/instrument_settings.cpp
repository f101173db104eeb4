#include "instruments/bench/instrument_settings.hpp"

#include <algorithm>

#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {

void InstrumentSettings::add_user(SettingsUser& user, std::optional<Setting> route) {
    current_ = &accounts_.emplace_back(Account{&user});
    if (route) current_->requests.push_back(make_request(std::move(*route)));
}

void InstrumentSettings::serve(const SettingsUser& user) {
    current_ = &*std::ranges::find(accounts_, &user, &Account::user);
}

const InstrumentSettings::Account& InstrumentSettings::account_of(const SettingsUser& user) const {
    return *std::ranges::find(accounts_, &user, &Account::user);
}

std::vector<ScpiCommand> InstrumentSettings::commands_of(const Setting& setting, const std::string& line) {
    auto commands = ScpiCommand::parse_line(line);
    for (auto& command : commands) {
        if (command.is_query) command.switches_off = setting.is_off;  // as the answer should say
    }
    return commands;
}

InstrumentSettings::Request InstrumentSettings::make_request(Setting setting) {
    Request request{.setting = std::move(setting),
                    .meeting = current_->user->meetings,
                    .exclusive_block = current_->user->exclusive_block};
    auto lines = request.setting.commands;
    for (const auto& read_back : request.setting.read_backs) lines.push_back(read_back.query);
    for (const auto& line : lines) {
        for (auto& command : commands_of(request.setting, line)) {
            if (command.selects_channel) current_->selection = command;
            if (!command.only_selects_channel) request.commands.push_back(std::move(command));
        }
    }
    const bool selects = std::ranges::any_of(request.commands, &ScpiCommand::selects_channel);
    if (is_source(request) && current_->selection && !(selects && request.setting.commands.size() == 1))
        request.selection = current_->selection->text;
    return request;
}

bool InstrumentSettings::is_mode(const Setting& setting) {
    return setting.purpose == Purpose::measuring && setting.name == Setting::mode;
}

bool InstrumentSettings::is_live(const Request& request, const SettingsUser& user) {
    if (!request.lapses) return true;
    return request.exclusive_block != 0 ? request.exclusive_block == user.exclusive_block
                                        : request.meeting == user.meetings;
}

bool InstrumentSettings::is_on_same_channel(const Request& first, const Request& second) {
    const auto channel_of = [](const Request& request) {
        const auto& name = request.setting.name;
        const auto at = name.rfind('@');
        const auto channel = request.is_raw            ? request.commands[0].channel
                             : at == std::string::npos ? ""
                                                       : name.substr(at + 1);
        return channel.empty() ? "1" : channel;
    };
    return first.selection == second.selection && channel_of(first) == channel_of(second);
}

bool InstrumentSettings::overlaps(const Request& change, const Request& other) {
    if (std::ranges::any_of(change.commands, &ScpiCommand::resets) && change.is_raw) return true;
    if (change.selection != other.selection && is_source(other)) return false;
    if (!change.is_raw && !other.is_raw) return change.setting.name == other.setting.name;
    return std::ranges::any_of(change.commands, [&](const ScpiCommand& command) {
        return std::ranges::any_of(other.commands, [&](const auto& each) { return command.reaches(each); });
    });
}

bool InstrumentSettings::agrees(const Request& first, const Request& second) {
    if (!first.is_raw && !second.is_raw) return first.setting.value == second.setting.value;
    const auto& raw = first.is_raw ? first : second;
    const auto& other = first.is_raw ? second : first;
    return std::ranges::count(other.commands, raw.commands[0].text, &ScpiCommand::text) > 0;
}

void InstrumentSettings::set_standing(Request& request, Standing standing, const std::string& cause) {
    const std::lock_guard lock(standings_mutex_);
    request.standing = standing;
    request.cause = cause;
    if (standing == Standing::overwritten || standing == Standing::lost) request.disturbance = cause;
}

std::string InstrumentSettings::shown(const std::string& answer) {
    const auto number = parse_number(answer);
    return number ? format_number(*number, 12) : printable(answer);
}

std::string InstrumentSettings::changed_message(const Request& request) {
    if (request.is_raw) return fmt::format("this run sent {}, but {}", request.setting.value, request.cause);
    return fmt::format("this run set {} to {}, but {}", request.setting.name, request.setting.value,
                       request.cause);
}

// Requests

void InstrumentSettings::request(Setting setting) {
    select_own_channel();
    auto request = make_request(std::move(setting));
    const auto name = request.setting.name;
    const bool sets_mode = is_mode(request.setting);
    if (!request.setting.commands.empty() && request.commands.empty()) {  // it only selects a channel
        request.setting.apply();
        selected_ = current_->selection->text;
        return;
    }
    if (defer({request}, fmt::format("setting {} to {}", name, request.setting.value), request.setting.apply))
        return;
    initial_sources_.remove_if([&](const Request& initial) { return overlaps(request, initial); });
    try {
        const auto* same = held_already(request);
        if (same == nullptr) same = confirmed_already(request);
        if (same != nullptr) {
            request.answers = same->answers;
            request.questions = same->questions;
            request.must_be_sent_again = same->must_be_sent_again;
            request.standing = Standing::held;
        } else {
            apply(request);
        }
    } catch (const Error&) {
        current_->failures[name] = request.setting;
        for (auto& earlier : current_->requests) {
            if (overlaps(request, earlier))
                set_standing(earlier, Standing::lost, "a later setting has failed");
        }
        throw;
    }
    current_->failures.erase(name);
    keep(std::move(request));
    if (sets_mode) restore(Purpose::measuring);
}

void InstrumentSettings::keep(Request request) {
    for (const auto& earlier : current_->requests) {
        if (!is_source(earlier) || !overlaps(request, earlier)) continue;
        request.at_meeting =
            earlier.meeting == request.meeting
                ? earlier.at_meeting
                : std::make_shared<Request>(Request{earlier.setting, earlier.commands, earlier.selection,
                                                    earlier.meeting, 0, earlier.is_raw});
    }
    // A raw command leaves a declared setting that can be read back, so that it is still watched.
    current_->requests.remove_if([&](const Request& earlier) {
        if (!overlaps(request, earlier)) return false;
        if (!request.is_raw || earlier.is_raw) return true;
        return is_source(earlier) && earlier.setting.read_backs.empty();
    });
    auto& requests = current_->requests;
    const auto place = is_mode(request.setting) ? requests.begin() : requests.end();
    requests.insert(place, std::move(request));
}

const Setting* InstrumentSettings::requested(const std::string& name) const {
    if (current_ == nullptr) return nullptr;
    for (const auto& request : current_->requests) {
        if (request.setting.name == name) return &request.setting;
    }
    return nullptr;
}

void InstrumentSettings::initialise(const std::vector<Setting>& settings) {
    // Not sooner, since nothing may hold up the safe state.
    if (auto* scpi = driver_->raw_port()) scpi->try_compound_messages();
    initial_sources_.clear();
    const auto own_selection = std::exchange(current_->selection, {});
    const std::shared_ptr<void> at_any_end(nullptr, [&](void*) {
        current_->selection = own_selection;
        selected_.clear();
    });
    for (const auto& setting : settings) {
        const auto has_asked = [&](const Account& account) {
            return std::ranges::any_of(account.requests, [&](const Request& request) {
                return request.setting.name == setting.name;
            });
        };
        if (std::ranges::any_of(accounts_, has_asked)) continue;
        auto request = make_request(setting);
        request.standing = Standing::held;
        send_and_confirm(request);
        if (is_source(request)) {
            if (!setting.read_backs.empty()) initial_sources_.push_back(request);
            continue;
        }
        // So that no socket measures with what another has chosen.
        for (auto& account : accounts_) account.requests.push_back(request);
    }
}

// Applying and confirming

const InstrumentSettings::Request* InstrumentSettings::held_already(const Request& request) {
    // Applied again, it could break the output for a moment, and hide a change from the other's reading.
    if (!is_source(request) || request.setting.read_backs.empty()) return nullptr;
    for (auto& account : accounts_) {
        for (auto& other : account.requests) {
            if (&account == current_ || other.is_raw || other.standing == Standing::overwritten ||
                !overlaps(request, other) || !agrees(request, other))
                continue;
            const auto found = difference(other);
            if (found.empty() && other.standing == Standing::held && other.amended_by.empty()) return &other;
            if (!found.empty()) other.disturbance = changed_from_outside;
        }
    }
    return nullptr;
}

void InstrumentSettings::apply(Request& request) {
    overwrite_others(request);
    if (is_mode(request.setting)) has_had_raw_command_ = false;
    send_and_confirm(request);
    request.amended_by = request.function_by_raw = "";
    set_standing(request, Standing::held);
    share_with_others(request);
}

void InstrumentSettings::apply_again(Request& request) {
    if (!request.setting.can_repeat || !request.amended_by.empty())
        context_.fail(Cause::instrument, "{}; set it again in the step that reads", changed_message(request));
    on_channel_of(request, [&] { apply(request); });
}

void InstrumentSettings::overwrite_others(const Request& change) {
    const auto who = "socket " + current_->user->socket;
    const auto cause =
        change.is_raw ? fmt::format("{} has sent {}", who, change.setting.value)
                      : fmt::format("{} has set {} to {}", who, change.setting.name, change.setting.value);
    for (auto& account : accounts_) {
        for (auto& other : account.requests) {
            if (is_mode(change.setting) && other.setting.purpose == Purpose::measuring &&
                !is_mode(other.setting))
                set_standing(other, Standing::overwritten, "its mode has been set since");
            if (&account == current_ || !overlaps(change, other)) continue;
            // A raw command may have added to a setting what applying that again wipes out.
            if (!agrees(change, other) || (!change.is_raw && !other.amended_by.empty()))
                set_standing(other, Standing::overwritten, cause);
        }
    }
}

void InstrumentSettings::share_with_others(const Request& confirmed) {
    for (auto& account : accounts_) {
        for (auto& other : account.requests) {
            if (&account == current_ || other.is_raw != confirmed.is_raw || !other.amended_by.empty() ||
                !overlaps(confirmed, other) || !agrees(confirmed, other))
                continue;
            other.answers = confirmed.answers;
            set_standing(other, Standing::held);
        }
    }
}

// After a lost link

void InstrumentSettings::note_reopening() {
    selected_.clear();
    driver_->forget_state();
    for (auto& account : accounts_) {
        for (auto& request : account.requests) {
            // A command with no value, such as INIT, has left nothing that could be restored.
            const bool is_action = request.is_raw && !request.commands[0].has_value;
            if (request.standing != Standing::overwritten && !is_action)
                set_standing(request, Standing::lost, "its link was lost since");
        }
    }
}

void InstrumentSettings::recover() {
    current_->failures.clear();
    for (auto& request : current_->requests) {
        request.must_be_sent_again = true;  // what has failed the step may be something that is not read back
        if (is_source(request) && request.standing == Standing::lost && !request.setting.read_backs.empty() &&
            difference(request).empty())
            set_standing(request, Standing::held);
    }
    const auto is_lost = [](const Request& request) {
        return is_source(request) && request.standing == Standing::lost;
    };
    // It may have been the current limit, so no output comes on without it.
    const bool is_one_beyond_repair = std::ranges::any_of(current_->requests, [&](const Request& request) {
        return is_lost(request) && is_live(request, *current_->user) &&
               (!request.setting.can_repeat || !request.amended_by.empty());
    });
    if (is_one_beyond_repair) return;
    for (const bool switches : {false, true}) {  // so that no output comes on at another's level
        for (auto& request : current_->requests) {
            const auto& setting = request.setting;
            if (!is_lost(request) || request.is_raw || setting.is_switch != switches) continue;
            apply_again(request);
            context_.log(fmt::format("{} is {} again", setting.name, setting.value));
        }
    }
}

// Channels that a command selects

void InstrumentSettings::select(const std::string& selection) {
    if (selection.empty() || selection == selected_) return;
    selected_.clear();
    driver_->raw_port()->command(selection);
    selected_ = selection;
}

void InstrumentSettings::select_own_channel() {
    if (current_->selection && current_->selection->only_selects_channel) select(current_->selection->text);
}

void InstrumentSettings::on_channel_of(const Request& request, const std::function<void()>& work) {
    const auto earlier = selected_.empty() && current_->selection ? current_->selection->text : selected_;
    select(request.selection);
    work();
    if (!request.selection.empty()) select(earlier);
}

}  // namespace calstation
