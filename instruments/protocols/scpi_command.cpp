#include "instruments/protocols/scpi_command.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

using Words = std::vector<std::string>;

constexpr std::string_view decimal_digits = "0123456789";

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
    return std::ranges::find(words, word) != words.end();
}

std::string digits_in(std::string text) {
    std::erase_if(text, [](char letter) { return decimal_digits.find(letter) == std::string_view::npos; });
    return text;
}

/// SCPI's short form: four letters, or three if the fourth is a vowel. A suffix of 1 is the default.
std::string short_form(const std::string& node) {
    const auto letters_end = node.find_last_not_of(decimal_digits) + 1;
    auto letters = node.substr(0, letters_end);
    const auto suffix = node.substr(letters_end);
    if (letters.size() > 4)
        letters.resize(std::string_view("AEIOU").find(letters[3]) == std::string::npos ? 4 : 3);
    return suffix == "1" ? letters : letters + suffix;
}

/// Without those that SCPI lets one leave out.
Words nodes_of(std::string_view header) {
    Words nodes;
    for (const auto& node : split(header, ':')) {
        auto word = short_form(node);
        if (!is_one_of(word, {"", "SOUR", "SENS", "STAT", "LEV", "IMM", "AMPL", "DC", "SCAL", "UPP"}))
            nodes.push_back(std::move(word));
    }
    return nodes;
}

/// Cuts at the `separators` that are outside brackets and quotes.
Words cut_at(std::string_view text, std::string_view separators) {
    Words parts(1);
    char closing = 0;
    for (const char letter : text) {
        if (closing == 0 && separators.find(letter) != std::string_view::npos) {
            parts.emplace_back();
            continue;
        }
        parts.back() += letter;
        if (letter == closing) {
            closing = 0;
        } else if (closing == 0 && (letter == '(' || letter == '"' || letter == '\'')) {
            closing = letter == '(' ? ')' : letter;
        }
    }
    std::erase_if(parts, [](const std::string& part) { return trim(part).empty(); });
    return parts;
}

/// "CH1:ON" and "CH1ON" are taken as "CH1 ON".
void part_switch_from_header(std::string& header, Words& arguments) {
    for (const std::string word : {"ON", "OFF"}) {
        if (!arguments.empty() || header.size() <= word.size() || !header.ends_with(word)) continue;
        const char before = header[header.size() - word.size() - 1];
        if (before >= 'A' && before <= 'Z') continue;
        header.resize(header.size() - word.size());
        arguments.push_back(word);
    }
}

bool names_channel(const std::string& argument) {
    return argument.starts_with("(@") || (argument.starts_with("CH") && !digits_in(argument).empty());
}

std::string function_selected(const Words& nodes, const Words& arguments, bool is_query) {
    if (is_query ? nodes[0] != "MEAS" : !is_one_of(nodes[0], {"CONF", "FUNC"})) return "";
    if (nodes.size() > 1) return join({nodes.begin() + 1, nodes.end()}, ":");
    if (arguments.empty()) return "";
    auto named = arguments[0];
    std::erase_if(named, [](char letter) { return letter == '"' || letter == '\''; });
    return join(nodes_of(named), ":");
}

std::optional<double> number_or_switch(const std::string& word) {
    if (word == "ON" || word == "OFF") return word == "ON" ? 1 : 0;
    return parse_number(word);
}

/// The command once for each channel of a list such as (@1,3:4). Without such a list, the command alone.
Words for_each_channel(const std::string& text) {
    const auto start = text.find("(@");
    const auto end = text.find(')', start);
    if (end == std::string::npos) return {text};
    Words commands;
    for (const auto& entry : split(text.substr(start + 2, end - start - 2), ',')) {
        const auto ends = split(entry, ':');
        const double first = parse_number(trim(ends.front())).value_or(-1);
        const double last = parse_number(trim(ends.back())).value_or(-1);
        if (first < 0 || last < first || last > 99 || commands.size() > 99) return {text};
        for (auto channel = static_cast<int>(first); channel <= last; ++channel)
            commands.push_back(text.substr(0, start + 2) + std::to_string(channel) + text.substr(end));
    }
    return commands;
}

ScpiCommand parse_command(const std::string& text) {
    ScpiCommand command{text};
    auto arguments = cut_at(text, ", \t");
    if (arguments.empty()) return command;
    auto header = arguments[0];
    arguments.erase(arguments.begin());
    command.is_query = header.ends_with('?');
    if (command.is_query) header.pop_back();
    part_switch_from_header(header, arguments);
    auto nodes = nodes_of(header);
    if (nodes.empty()) nodes.push_back(header);
    const auto path = join(nodes, ":");

    const auto is_on_or_off = [](const std::string& word) { return word == "ON" || word == "OFF"; };
    const bool says_on_or_off = std::ranges::any_of(arguments, is_on_or_off);
    Words channels;
    Words values;
    for (const auto& argument : arguments) {
        const bool is_value =
            says_on_or_off ? is_on_or_off(argument) : !command.is_query && !names_channel(argument);
        (is_value ? values : channels).push_back(argument);
    }
    const bool moves_relay = !command.is_query && is_one_of(path, {"ROUT:CLOS", "ROUT:OPEN"});
    command.has_value = !command.is_query && !arguments.empty();
    command.is_switch =
        says_on_or_off || moves_relay ||
        (nodes.size() == 1 && path.starts_with("OUTP") && (values.size() == 1 || command.is_query));
    if (values.size() == 1) command.number = number_or_switch(values[0]);
    command.switches_off = path == "ROUT:OPEN" || command.number == 0.0;
    command.resets =
        !command.is_query && is_one_of(path, {"*RST", "*RCL", "SYST:PRES", "SYST:RES", "RST", "RCL"});
    command.sets_levels = !command.is_query && std::ranges::count(nodes, "APPL") > 0;
    command.tunes_meter =
        command.has_value && is_one_of(nodes[0], {"INP", "CALC", "ZERO", "DET", "TRIG", "SAMP", "UNIT",
                                                  "VOLT", "CURR", "RES", "FRES", "RATE"});
    command.only_selects_channel = command.has_value && is_one_of(path, {"INST", "INST:SEL", "INST:NSEL"});
    command.selects_channel = command.only_selects_channel ||
                              (command.has_value && arguments.size() == 1 && !says_on_or_off &&
                               is_one_of(header, {"CH", "CHAN", "CHANNEL", "SEL", "SELECT", "ADR", "ADDR"}));
    command.function = function_selected(nodes, arguments, command.is_query);
    command.channel = digits_in(nodes[0] + join(channels));
    if (command.channel == "1") command.channel.clear();

    if (moves_relay) {
        command.target = "ROUT " + join(channels);
    } else if (command.selects_channel || command.is_query || header.starts_with('*')) {
        command.target = command.is_query && !channels.empty() ? path + " " + join(channels) : path;
    } else if (!command.function.empty()) {
        command.target = "FUNC";
    } else if (command.has_value) {
        command.target = channels.empty() ? path : path + " " + join(channels);
    }  // Words with no value, such as OUT1 and OUT0, all have the empty target: any may undo any other.
    return command;
}

}  // namespace

std::vector<ScpiCommand> ScpiCommand::parse_line(std::string_view line) {
    std::vector<ScpiCommand> commands;
    for (const auto& part : cut_at(upper(line), ";")) {
        const auto command = parse_command(std::string(trim(part)));
        if (!command.target.starts_with("ROUT ")) {
            for (const auto& each : for_each_channel(command.text)) commands.push_back(parse_command(each));
            continue;
        }
        commands.push_back(command);
        // On a scanner, closing one relay also opens the others.
        if (!command.switches_off)
            commands.push_back({.text = command.text, .target = "ROUT", .has_value = true});
    }
    return commands;
}

bool ScpiCommand::reaches(const ScpiCommand& other) const {
    if (is_query) return false;
    if (resets || target == other.target) return true;
    // On some instruments APPLy switches the output on. On none does it switch it off.
    return sets_levels && channel == other.channel && (!other.is_switch || other.switches_off);
}

bool ScpiCommand::is_denied_by(const std::string& answer) const {
    const auto found = number_or_switch(upper(trim(answer)));
    return number && found && std::abs(*found - *number) > 0.01 * std::max(1.0, std::abs(*number));
}

}  // namespace calstation
