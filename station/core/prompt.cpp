#include "station/core/prompt.hpp"

#include <algorithm>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// The number in "4.7k", "4.7 kohm" or "4700", in the prompt's unit. A prefix takes the place of the unit's
/// own, so that 4.7k at a prompt in kΩ is 4.7.
Value parse_in_unit(const std::string& text, const std::string& unit) {
    const auto end = text.find_last_of("0123456789.", text.find_first_not_of("0123456789.+-eE")) + 1;
    const std::string ending(trim(text.substr(end)));
    const auto number = parse_number(text.substr(0, end));
    if (ending.empty() || !number || unit.empty()) return parse_number_value(text);

    const auto prefixed = parse_prefixed(text);
    if (const auto conversion = find_conversion(ending, unit)) {
        if (ending == "m" && text[end] != ' ')
            fail(Cause::input,
                 "the m of '{}' could be milli or metres; give the number alone, or with its whole unit",
                 text);
        // 5 K at a prompt in °C could be a temperature or a difference.
        if (conversion->offset != 0 && !(is_shifted_scale(ending) && is_shifted_scale(unit)) && ending != "F")
            fail(Cause::input, "give it in {}, not in {}", unit_symbol(unit), ending);
        return (*conversion)(*number);
    }
    if (!prefixed) return {};
    const auto base = without_prefix(unit);
    if (base != canonical_unit(unit)) return find_conversion(base, unit).value()(*prefixed);
    if (canonical_unit(unit).starts_with(canonical_unit(ending)))
        fail(Cause::input, "'{}' has a prefix, and {} may have one too; give the number alone", text,
             unit_symbol(unit));
    return *prefixed;
}

Value check_number(const Prompt& prompt, const Value& answer, std::string text) {
    const bool says_overload =
        lower(text) == "ol" || lower(text) == "overload" || is_overload(parse_number(text).value_or(0));
    if (prompt.takes_overload && says_overload) return overload_reading;
    // A decimal comma is taken as typed, unless it could be a thousands separator.
    const auto comma = text.find(',');
    const auto digits_after =
        std::min(text.find_first_not_of("0123456789", comma + 1), text.size()) - comma - 1;
    if (comma != std::string::npos && (digits_after != 3 || text.starts_with("0,"))) text[comma] = '.';
    auto value = number_in(answer) ? answer : parse_in_unit(text, prompt.unit);
    const auto number = number_in(value);
    if (!number || !is_reading(*number)) {
        fail(Cause::input, "'{}' is not a number{}; write it like 1234.5 or 4.7k", to_text(answer),
             prompt.unit.empty() ? "" : " in " + unit_symbol(prompt.unit));
    }
    const bool may_lack_prefix = prompt.takes_overload && parse_number(text);
    const auto hint = may_lack_prefix ? fmt::format("; give its prefix too, as in {}m", text) : "";
    if (prompt.min && *number < *prompt.min)
        fail(Cause::input, "{} is below {}{}", text, with_unit(format_in_full(*prompt.min), prompt.unit),
             hint);
    if (prompt.max && *number > *prompt.max)
        fail(Cause::input, "{} is above {}{}", text, with_unit(format_in_full(*prompt.max), prompt.unit),
             hint);
    return value;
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
