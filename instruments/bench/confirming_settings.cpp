// Reading a setting back: when it has been sent, and whenever it must be known that it still holds.

#include <algorithm>

#include "instruments/bench/instrument_settings.hpp"
#include "instruments/protocols/compound_message.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// The questions that its read-backs name. A setting of one read-back has that ride with its last command.
QuestionBatch batch_to_confirm(const Setting& setting) {
    QuestionBatch batch;
    for (const auto& read_back : setting.read_backs) {
        for (auto& question : joinable_questions(read_back.query))
            batch.questions.push_back(std::move(question));
    }
    // A mode sends more than the commands that it names. And what switches off goes out as plainly as it can.
    if (setting.read_backs.size() == 1 && !setting.commands.empty() && setting.name != Setting::mode &&
        !setting.is_off) {
        batch.carrier = QuestionBatch::Carrier::command;
        batch.command = setting.commands.back();
    }
    return batch;
}

/// Whether each command has a question of the same header. CONFigure and APPLy set more than one shows.
bool is_each_command_read_back(const std::vector<ScpiCommand>& commands) {
    return std::ranges::all_of(commands, [&](const ScpiCommand& command) {
        if (command.is_query) return true;
        const bool configures = !command.function.empty() && command.text.find("CONF") != std::string::npos;
        const auto shows_it = [&](const ScpiCommand& each) {
            return each.is_query && each.target == command.target;
        };
        return !configures && !command.sets_levels && std::ranges::any_of(commands, shows_it);
    });
}

}  // namespace

void InstrumentSettings::send_and_confirm(Request& request) {
    auto* scpi = driver_->raw_port();
    if (scpi != nullptr) scpi->send_along(batch_to_confirm(request.setting));
    request.must_be_sent_again = false;
    request.setting.apply();
    for (const auto& line : request.setting.commands) {
        for (const auto& command : ScpiCommand::parse_line(line)) {
            if (command.selects_channel) selected_ = command.text;
        }
    }
    request.answers.clear();
    with_batch(scpi != nullptr ? scpi->take_riders() : QuestionBatch(), [&] {
        const bool has_ridden = !batch_->answers.empty();
        for (const auto& read_back : request.setting.read_backs) {
            auto& answer = request.answers.emplace_back(ask(read_back));
            if (has_ridden && !answer.empty() && !read_back.accepts(answer)) {
                batch_->answers.clear();  // some instruments obey a command only when its message has ended
                answer = ask(read_back);
            }
            if (answer.empty() || read_back.accepts(answer)) continue;
            driver_->forget_state();
            context_.fail(
                Cause::instrument,
                "its {} is {} after being set to {}; check its range, its limits and its protection{}",
                read_back.name, shown(answer), read_back.wanted,
                has_ridden ? ". It got the command and the read-back in one message, so try "
                             "compound_messages = false too"
                           : "");
        }
        request.questions = batch_->asked;
    });
}

std::string InstrumentSettings::difference(const Request& request) {
    std::string found;
    if (request.setting.read_backs.empty()) return found;
    const auto compare = [&] {
        for (std::size_t i = 0; i < request.answers.size() && found.empty(); ++i) {
            if (request.answers[i].empty()) continue;
            const auto& read_back = request.setting.read_backs[i];
            const auto answer = ask(read_back);
            if (answer == request.answers[i]) continue;
            if (read_back.may_vary && request.amended_by.empty() && read_back.accepts(answer)) continue;
            // Beside a word such as "tripped", a 1 would say little.
            const bool was_on =
                request.setting.is_switch && !parse_number(answer) && shown(request.answers[i]) == "1";
            found = fmt::format("its {} is {}, where this run had {}", read_back.name, shown(answer),
                                was_on ? "it on" : shown(request.answers[i]));
        }
    };
    const bool is_foreseen = batch_ != nullptr && !batch_->questions.empty();
    on_channel_of(request, [&] { is_foreseen ? compare() : with_batch({request.questions}, compare); });
    if (!found.empty()) driver_->forget_state();
    return found;
}

const InstrumentSettings::Request* InstrumentSettings::confirmed_already(const Request& request) {
    const auto& setting = request.setting;
    if (driver_->raw_port() == nullptr || setting.read_backs.empty() || setting.is_off ||
        !setting.can_repeat || setting.restarts || current_->failures.contains(setting.name))
        return nullptr;
    // The mode of a built-in meter sends more than the commands that it names.
    if (is_mode(setting) && context_.setup.driver != "scpi") return nullptr;
    if (setting.commands.empty() || !is_each_command_read_back(request.commands)) return nullptr;
    const auto earlier = std::ranges::find_if(current_->requests, [&](const Request& each) {
        return !each.is_raw && overlaps(request, each) && agrees(request, each) &&
               each.setting.commands == setting.commands;
    });
    if (earlier == current_->requests.end() || earlier->standing != Standing::held ||
        earlier->must_be_sent_again || std::ranges::any_of(earlier->answers, &std::string::empty))
        return nullptr;
    return difference(*earlier).empty() ? &*earlier : nullptr;
}

}  // namespace calstation
