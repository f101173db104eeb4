// What a procedure's own command does to the settings that are known. The bench has no manual to go by, so
// it goes by the conventions of SCPI, and doubts what those leave open.

#include <algorithm>

#include "instruments/bench/instrument_settings.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

/// The function of a meter that they select; empty if they select none.
std::string function_of(const std::vector<ScpiCommand>& commands) {
    for (const auto& command : commands) {
        if (!command.is_query && !command.function.empty()) return command.function;
    }
    return "";
}

}  // namespace

InstrumentSettings::Request InstrumentSettings::make_raw_request(const ScpiCommand& command) {
    const auto& user = *current_->user;
    Request request{.setting = {.name = command.target,
                                .value = command.text,
                                .is_switch = command.is_switch,
                                .is_off = command.switches_off,
                                .can_repeat = false},
                    .commands = {command},
                    .meeting = user.meetings,
                    .exclusive_block = user.exclusive_block,
                    .is_raw = true,
                    // An output stays on. Whatever else is sent in exclusive() is for the readings in there.
                    .lapses = !command.has_value || (user.exclusive_block != 0 && !command.is_switch),
                    .standing = Standing::held};
    if (current_->selection && !command.selects_channel) request.selection = current_->selection->text;
    return request;
}

void InstrumentSettings::send_raw(const std::string& line, const std::function<void()>& send,
                                  bool is_command) {
    select_own_channel();
    // Most lines are one question. Of those only MEASure? changes anything, so the rest need no parsing.
    const bool is_one_question =
        line.substr(0, line.find(' ')).ends_with('?') && line.find_first_of(";,\t") == std::string::npos;
    if (is_one_question && upper(line).find("MEAS") == std::string::npos) return send();
    const auto commands = ScpiCommand::parse_line(line);
    std::vector<Request> changes;
    for (const auto& command : commands) {
        if (command.selects_channel) current_->selection = command;
        // Outside SCPI a question need not end in a question mark.
        const bool only_asks =
            command.is_query || (!is_command && commands.size() == 1 && !command.has_value);
        if (!only_asks && !command.only_selects_channel) changes.push_back(make_raw_request(command));
    }
    if (is_command && !changes.empty() && defer(changes, line, send)) return;

    // So that a change from outside is not taken for the work of this command.
    for (auto& request : current_->requests) {
        const auto is_amended = [&](const Request& change) { return amends(change, request); };
        if (!is_source(request) && std::ranges::any_of(changes, is_amended)) restore(request, true);
    }
    // Before it is sent, since a command that is not confirmed may have been obeyed all the same.
    for (const auto& change : changes) note_raw_command(change);
    for (const auto& command : commands) {
        if (command.is_query && !command.function.empty()) note_raw_measurement(command);
        if (command.selects_channel) selected_ = command.text;
        if (command.resets) {
            selected_.clear();
            if (accounts_.size() == 1) current_->selection.reset();
        }
    }
    send();

    for (auto& change : changes) {
        for (auto& request : current_->requests) note_own_raw_command(change, request);
        if (change.commands[0].resets) {
            current_->requests.remove_if([](const Request& request) { return request.is_raw; });
            continue;
        }
        for (auto& initial : initial_sources_) {
            if (amends(change, initial)) amend(change, initial);
        }
        share_with_others(change);
        keep(std::move(change));
    }
}

void InstrumentSettings::note_raw_command(const Request& raw) {
    has_had_raw_command_ = true;
    driver_->forget_state();
    overwrite_others(raw);
    for (auto& account : accounts_) {
        for (auto& request : account.requests) {
            request.must_be_sent_again = true;
            if (request.standing != Standing::held || request.is_raw) continue;
            if (&account != current_) {
                note_others_raw_command(raw, account, request);
            } else if (!request.setting.read_backs.empty() && is_source(request)) {
                set_standing(request, Standing::in_doubt,
                             "this run has sent " + raw.setting.value +
                                 " since, which has changed it unless something outside has");
            }
        }
    }
}

void InstrumentSettings::note_others_raw_command(const Request& raw, const Account& account,
                                                 Request& request) {
    const bool has_sent_the_same = std::ranges::any_of(account.requests, [&](const Request& own) {
        return own.is_raw && own.standing == Standing::held && agrees(own, raw);
    });
    const bool can_be_checked = request.setting.can_repeat || !request.setting.read_backs.empty();
    if (has_sent_the_same || !can_be_checked) return;
    set_standing(request, Standing::in_doubt,
                 fmt::format("socket {} has sent {}", current_->user->socket, raw.setting.value));
}

void InstrumentSettings::note_own_raw_command(const Request& raw, Request& request) {
    const auto& command = raw.commands[0];
    const auto& setting = request.setting;
    const auto cause = "this run has sent " + command.text + " since";
    if (request.is_raw || request.standing == Standing::overwritten) return;
    if (command.resets) {
        // An output is never switched on again behind the procedure's back.
        const bool is_lost = is_source(request) && setting.read_backs.empty() && !setting.is_off;
        request.amended_by.clear();
        return set_standing(request, is_lost ? Standing::overwritten : Standing::in_doubt, cause);
    }
    if (amends(raw, request)) return amend(raw, request);
    const bool may_be_on_purpose = command.switches_off || command.selects_channel;
    if (is_source(request) && setting.read_backs.empty() && setting.can_repeat && !may_be_on_purpose &&
        request.standing == Standing::held)
        set_standing(request, Standing::in_doubt, cause);
}

bool InstrumentSettings::amends(const Request& raw, const Request& request) {
    const auto& command = raw.commands[0];
    const bool tunes = command.tunes_meter && request.setting.purpose == Setting::Purpose::measuring &&
                       !function_of(request.commands).empty();
    return !command.resets && (tunes || overlaps(raw, request));
}

void InstrumentSettings::read_amended(const ScpiCommand& command, Request& request) {
    const auto& setting = request.setting;
    for (std::size_t i = 0; i < request.answers.size(); ++i) {
        const auto& read_back = setting.read_backs[i];
        const auto asked = commands_of(setting, read_back.query);
        auto& answer = request.answers[i];
        // A setting's only read-back shows all that a command can have done to it.
        const bool is_reached =
            request.answers.size() == 1 || std::ranges::any_of(asked, [&](const auto& each) {
                return each.is_query && command.reaches(each);
            });
        if (!asked.empty() && command.target == asked.back().target + ":AUTO") {
            answer.clear();
        } else if (!is_source(request) || is_reached) {
            answer = read_back.ask();
        }
        if (!is_source(request) || asked.empty() || command.target != asked.back().target) continue;
        current_->failures.erase(setting.name);
        if (!command.is_denied_by(answer)) continue;
        current_->failures[setting.name] = {.name = setting.name, .value = command.text};
        context_.fail(Cause::instrument,
                      "its {} is {} after {}; check its range, its limits and its protection", read_back.name,
                      shown(answer), command.text);
    }
}

/// The procedure means what its command has done, so that is what must hold from now on.
void InstrumentSettings::amend(const Request& raw, Request& request) {
    const auto& command = raw.commands[0];
    if (!is_source(request) && request.standing != Standing::held) return;
    on_channel_of(request, [&] { read_amended(command, request); });
    request.amended_by = command.text;
    request.lost_amendment.clear();
    if (const auto own = function_of(request.commands);
        !is_source(request) && !command.function.empty() && !own.empty())
        request.function_by_raw = command.function == own ? "" : command.function;
    if (is_source(request)) return;
    // Once its exclusive() is over, the setting may be restored without the command.
    request.lapses = raw.exclusive_block != 0;
    request.exclusive_block = raw.exclusive_block;
    for (auto& account : accounts_) {
        for (auto& other : account.requests) {
            if (&other == &request || other.is_raw || !overlaps(request, other) || !agrees(request, other) ||
                other.amended_by != request.amended_by)
                continue;
            other.answers = request.answers;
            set_standing(other, Standing::held);
        }
    }
}

/// MEASure? configures the meter for its one reading.
void InstrumentSettings::note_raw_measurement(const ScpiCommand& query) {
    for (auto& account : accounts_) {
        for (auto& request : account.requests) {
            if (request.setting.purpose != Setting::Purpose::measuring || request.commands.empty()) continue;
            if (&account == current_) request.amended_by.clear();
            set_standing(request, Standing::in_doubt, query.text + " has been asked since");
        }
    }
}

}  // namespace calstation
