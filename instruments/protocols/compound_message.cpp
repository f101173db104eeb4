#include "instruments/protocols/compound_message.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "instruments/protocols/scpi_command.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

/// Nothing if a quote is left open.
std::optional<std::vector<std::string_view>> cut_into_units(std::string_view text, bool apostrophes_quote) {
    std::vector<std::string_view> units;
    std::size_t start = 0;
    char quote = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (quote != 0) {
            if (text[i] == quote) quote = 0;
        } else if (text[i] == '"' || (text[i] == '\'' && apostrophes_quote)) {
            quote = text[i];
        } else if (text[i] == ';') {
            units.push_back(trim(text.substr(start, i - start)));
            start = i + 1;
        }
    }
    if (quote != 0) return {};
    units.push_back(trim(text.substr(start)));
    return units;
}

/// None if anything in the line could swallow or hold up what follows it. Of the common commands, *IDN? and
/// *OPT? must end a message, *RST and *CLS may empty its buffers, and *OPC? may be answered out of turn.
std::vector<std::string_view> plain_program_units(std::string_view line) {
    if (!is_ascii(line) || line.find('#') != std::string_view::npos) return {};
    auto units = cut_into_units(line, true).value_or(std::vector<std::string_view>());
    for (std::size_t i = 0; i < units.size(); ++i) {
        const bool is_from_root = units[i].starts_with(':');
        if (is_from_root) units[i].remove_prefix(1);
        if (units[i].empty() || std::isalpha(units[i][0]) == 0 || (i > 0 && !is_from_root)) return {};
    }
    return units;
}

bool is_question_unit(std::string_view unit) {
    return unit.substr(0, unit.find(' ')).ends_with('?');
}

/// Takes a whole number off the front of `text`.
std::optional<int> take_whole_number(std::string_view& text) {
    if (text.starts_with('+')) text.remove_prefix(1);
    int number = 0;
    const auto [end, problem] = std::from_chars(text.begin(), text.end(), number);
    if (problem != std::errc()) return {};
    text = trim({end, text.end()});
    return number;
}

/// Nothing unless all of the text is one entry: a number, a comma and one string in quotes.
std::optional<int> code_of_whole_entry(std::string_view text) {
    const auto code = take_whole_number(text);
    if (!code || !text.starts_with(',')) return {};
    text = trim(text.substr(1));
    if (!text.starts_with('"')) return {};
    for (auto quote = text.find('"', 1); quote != std::string_view::npos; quote = text.find('"', quote + 2)) {
        if (quote + 1 == text.size()) return code;
        if (text[quote + 1] != '"') break;  // a quote within a string is doubled
    }
    return {};
}

}  // namespace

std::vector<std::string> joinable_questions(std::string_view line) {
    const auto units = plain_program_units(line);
    if (!std::ranges::all_of(units, is_question_unit)) return {};
    return {units.begin(), units.end()};
}

bool is_joinable_command(std::string_view line) {
    return plain_program_units(line).size() == 1 && line.find('?') == std::string_view::npos &&
           std::ranges::none_of(ScpiCommand::parse_line(line), &ScpiCommand::resets);
}

bool uses_event_mask(std::string_view line) {
    for (auto star = line.find('*'); star != std::string_view::npos; star = line.find('*', star + 1)) {
        const auto name = upper(line.substr(star + 1, 3));
        if (name == "ESE" || name == "SRE" || name == "STB" || name == "PSC") return true;
    }
    return false;
}

std::vector<std::string_view> reply_units(std::string_view reply) {
    if (reply.empty()) return {};
    return cut_into_units(reply, false).value_or(std::vector{reply});
}

CompoundReply::CompoundReply(std::string_view line) {
    // Noise before the tag has spoilt nothing else. All tags have two digits, so it cannot make one another.
    while (!line.empty() && !is_ascii(line.substr(0, 1))) line.remove_prefix(1);
    auto rest = line;
    tag = take_whole_number(rest);
    if (tag && (rest.empty() || rest.starts_with(';'))) {
        line = rest.substr(rest.empty() ? 0 : 1);
    } else {
        tag.reset();
    }
    answers = trim(line);
    for (std::size_t start = 0;; ++start) {
        if (const auto code = code_of_whole_entry(trim(line.substr(start)))) {
            entry = trim(line.substr(start));
            answers = trim(line.substr(0, start == 0 ? 0 : start - 1));
            has_no_error = *code == 0;
            return;
        }
        start = line.find(';', start);
        if (start == std::string_view::npos) return;
    }
}

}  // namespace calstation
