#include "station/core/prompt.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

double check_number(const Prompt& prompt, const Value& answer, std::string text) {
    const auto* given = std::get_if<double>(&answer);
    // A decimal comma is taken as typed, unless it could be a thousands separator.
    const auto comma = text.find(',');
    if (comma != std::string::npos && (text.size() - comma != 4 || text.starts_with("0,"))) text[comma] = '.';
    const auto number = given != nullptr ? *given : parse_prefixed(text);
    if (!number || !is_reading(*number))
        fail(Cause::input, "'{}' is not a number; write it like 1234.5 or 4.7k", to_text(answer));
    if (prompt.min && *number < *prompt.min)
        fail(Cause::input, "{} is below {}", text, with_unit(format_number(*prompt.min), prompt.unit));
    if (prompt.max && *number > *prompt.max)
        fail(Cause::input, "{} is above {}", text, with_unit(format_number(*prompt.max), prompt.unit));
    return *number;
}

}  // namespace

std::optional<bool> parse_truth(std::string_view text) {
    const auto word = lower(trim(text));
    if (word == "yes" || word == "y" || word == "true" || word == "on" || word == "1") return true;
    if (word == "no" || word == "n" || word == "false" || word == "off" || word == "0") return false;
    return {};
}

Value check_answer(const Prompt& prompt, const Value& answer) {
    const std::string text(trim(to_text(answer)));
    switch (prompt.kind) {
        case Prompt::Kind::confirm:
            if (const auto truth = parse_truth(text)) return *truth;
            fail(Cause::input, "'{}' is neither yes nor no", text);
        case Prompt::Kind::number: return check_number(prompt, answer, text);
        case Prompt::Kind::choice:
            for (const auto& choice : prompt.choices) {
                if (lower(choice) == lower(text)) return choice;
            }
            fail(Cause::input, "'{}' is not one of the choices; {}", text, suggest(text, prompt.choices));
        default: return text;
    }
}

}  // namespace calstation
