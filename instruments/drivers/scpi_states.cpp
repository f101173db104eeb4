#include "instruments/drivers/scpi_states.hpp"

#include <algorithm>
#include <iterator>

#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

constexpr const char* all_states_hold = "plain";

bool holds_state(const ScpiState& state, const std::string& reply) {
    // Some instruments spell a word out: NORMAL for NORM.
    return is_same_reply(reply, state.value) ||
           (!parse_number(state.value) && upper(reply).starts_with(state.value));
}

std::string question_for_states(const std::vector<ScpiState>& states) {
    std::string line;
    for (const auto& state : states) {
        if (!line.empty()) line += state.header.starts_with(':') ? ";" : ";:";
        line += state.header + "?";
    }
    return line;
}

/// A reply for each state, which is empty if the instrument does not know the question.
std::vector<std::string> ask_for_states(Scpi& scpi, const std::string& name,
                                        const std::vector<ScpiState>& states, Asking asking) {
    constexpr auto question = Scpi::Question::may_be_unknown;
    if (asking == Asking::one_by_one) {
        std::vector<std::string> replies;
        replies.reserve(states.size());
        for (const auto& state : states) {
            const auto number = parse_number(state.value);
            const auto each =
                number ? scpi.read_back(state.name, state.header + "?", *number, *number, *number, question)
                       : scpi.read_back(state.name, state.header + "?", {state.value}, question);
            replies.push_back(each.ask());
        }
        return replies;
    }
    const auto line = question_for_states(states);
    const auto answer = scpi.read_back(name, line, {all_states_hold}, question).ask();
    if (answer.empty()) return std::vector<std::string>(states.size());
    auto replies = split(answer, ';');
    if (replies.size() != states.size() || std::ranges::any_of(replies, &std::string::empty)) {
        scpi.context().fail(Cause::instrument,
                            "its reply to {} is '{}', where {} answers belong; check the cable", line,
                            printable(answer.substr(0, 200)), states.size());
    }
    return replies;
}

}  // namespace

ReadBack read_back_of_states(Scpi& scpi, const std::string& name, const std::vector<ScpiState>& states,
                             Asking asking) {
    const auto ask = [&scpi, name, states, asking]() -> std::string {
        const auto replies = ask_for_states(scpi, name, states, asking);
        if (std::ranges::all_of(replies, &std::string::empty)) return "";
        std::vector<std::string> differing;
        for (std::size_t i = 0; i < states.size(); ++i) {
            if (!replies[i].empty() && !holds_state(states[i], replies[i]))
                differing.push_back(states[i].name + " " + replies[i]);
        }
        return differing.empty() ? all_states_hold : join(differing);
    };
    return {name, question_for_states(states), all_states_hold, ask,
            [](const std::string& answer) { return answer == all_states_hold; }};
}

Setting setting_of_states(Scpi& scpi, const std::string& name, const std::vector<ScpiState>& states,
                          Asking asking) {
    Setting setting{.name = name,
                    .value = all_states_hold,
                    .read_backs = {read_back_of_states(scpi, name, states, asking)}};
    std::ranges::transform(states, std::back_inserter(setting.commands), &ScpiState::command);
    setting.apply = [&scpi, commands = setting.commands] {
        for (const auto& command : commands) scpi.command(command);
    };
    return setting;
}

}  // namespace calstation
