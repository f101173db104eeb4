#include "station/scripting/source_marks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "station/core/measurement.hpp"
#include "station/core/units.hpp"
#include "station/scripting/lua_tokens.hpp"

namespace calstation::lua {
namespace {

using TokenKind = Token::Kind;

bool is_limit_key(std::string_view key) {
    return key == "min" || key == "max" || key == "equals";
}

bool is_one_of(const Token& token, std::initializer_list<std::string_view> signs) {
    return std::ranges::any_of(signs, [&](std::string_view sign) { return token.is(sign); });
}

/// Goes through the tokens of one file, and collects what is to be put between them.
class SourceMarker {
public:
    explicit SourceMarker(std::string_view source) : source_(source), tokens_(tokens_of(source)) {}

    std::string marked();

private:
    /// The two go around the tokens from `first` to `last`, inside any that were put there before.
    void wrap(std::size_t first, std::size_t last, const std::string& before, const std::string& after);
    void mark_table(std::size_t open);
    void mark_assignment(std::size_t key);
    void mark_measure(std::size_t open);
    void note_variable(std::size_t name);

    /// The place after the operand that begins here, with all its fields, indexes and calls.
    std::size_t end_of_operand(std::size_t place) const;
    /// The place where the operand that ends here begins; 0 unless that is a name.
    std::size_t start_of_operand(std::size_t place) const;
    ValueForm form_of_operand(std::size_t first, std::size_t end) const;
    ValueForm form_of_expression(std::size_t place) const;
    bool follows_function_name(std::size_t place) const {
        const auto name = start_of_operand(place - 1);
        return name != 0 && tokens_[name - 1].is("function");
    }
    bool is_in_statement(std::size_t place) const {
        return !is_one_of(tokens_[tokens_[place].inside], {"(", "[", "{"});
    }
    bool is_variable(std::size_t place) const {
        return tokens_[place].kind == TokenKind::name && !is_one_of(tokens_[place - 1], {".", ":"});
    }

    std::string_view source_;
    std::vector<Token> tokens_;
    std::map<std::size_t, std::string> before_;
    std::map<std::size_t, std::string> after_;
    std::map<std::string_view, ValueForm> variables_;  ///< by the last that the text so far has given each
};

void SourceMarker::wrap(std::size_t first, std::size_t last, const std::string& before,
                        const std::string& after) {
    before_[first] += before;
    after_[last].insert(0, after);
}

std::size_t SourceMarker::end_of_operand(std::size_t place) const {
    const bool can_go_on = tokens_[place].kind == TokenKind::name || tokens_[place].is("(");
    place = std::max(place, tokens_[place].partner) + 1;
    while (can_go_on) {
        if (is_one_of(tokens_[place], {".", ":"})) {
            place += 2;
        } else if (is_one_of(tokens_[place], {"(", "[", "{"}) || tokens_[place].kind == TokenKind::text) {
            place = std::max(place, tokens_[place].partner) + 1;
        } else {
            break;
        }
    }
    return place;
}

std::size_t SourceMarker::start_of_operand(std::size_t place) const {
    while (!is_variable(place)) {
        if (tokens_[place].kind == TokenKind::name) {
            place -= 2;
        } else if (tokens_[place].is("]")) {
            place = tokens_[place].partner - 1;
        } else {
            return 0;
        }
    }
    return place;
}

ValueForm SourceMarker::form_of_operand(std::size_t first, std::size_t end) const {
    if (tokens_[first].kind == TokenKind::number) return ValueForm::computed;
    if (tokens_[first].is("(") && tokens_[first].partner + 1 == end) return form_of_expression(first + 1);
    if (end == first + 1) {
        const auto variable = variables_.find(tokens_[first].letters);
        return variable != variables_.end() ? variable->second : ValueForm::unknown;
    }
    const auto& last = tokens_[end - 1];
    if (last.letters == "value" && tokens_[end - 2].is(".")) return ValueForm::value;
    if (!last.is(")")) return ValueForm::unknown;
    const auto function = tokens_[last.partner - 1].letters;
    if (function == "abs") return form_of_expression(last.partner + 1);
    return function == "read" && tokens_[last.partner - 2].is(":") ? ValueForm::read : ValueForm::unknown;
}

ValueForm SourceMarker::form_of_expression(std::size_t place) const {
    using enum ValueForm;
    std::multiset<ValueForm> operands;
    bool has_product = false;
    for (bool goes_on = true; goes_on;) {
        while (tokens_[place].is("-")) ++place;
        if (tokens_[place].is("#")) return computed;
        if (tokens_[place].kind == TokenKind::sign && !tokens_[place].is("(")) return unknown;
        const auto end = end_of_operand(place);
        operands.insert(form_of_operand(place, end));
        if (is_one_of(tokens_[end], {"and", "or"})) return unknown;
        const bool is_product = is_one_of(tokens_[end], {"*", "/", "//", "%", "^"});
        has_product = has_product || is_product;
        goes_on = is_product || is_one_of(tokens_[end], {"+", "-"});
        place = end + 1;
    }
    if (operands.size() == 1) return *operands.begin();
    const bool has_read = operands.contains(read) || operands.contains(sum_with_read);
    if (has_read && !has_product) return sum_with_read;
    if (has_read || operands.contains(computed_from_read)) return computed_from_read;
    return !has_product && (operands.contains(value) || operands.contains(sum_with_value)) ? sum_with_value
                                                                                           : computed;
}

void SourceMarker::note_variable(std::size_t name) {
    const auto& before = tokens_[name - 1];
    const auto open = tokens_[name].inside;
    const bool is_parameter =
        tokens_[open].is("(") && (tokens_[open - 1].is("function") || follows_function_name(open));
    const bool is_assigned_alone = tokens_[name + 1].is("=") && !is_one_of(before, {",", "for"});
    if (is_in_statement(name) && is_assigned_alone) {
        const auto form = form_of_expression(name + 2);
        variables_[tokens_[name].letters] = form;
    } else if (is_parameter || (is_in_statement(name) && is_one_of(before, {",", "for", "local"}))) {
        variables_.erase(tokens_[name].letters);
    }
}

void SourceMarker::mark_table(std::size_t open) {
    std::set<std::string_view> keys;
    const auto close = tokens_[open].partner;
    const auto call = tokens_[open].inside;
    const bool is_of_include = tokens_[call].is("(") && tokens_[call - 1].letters == "include";
    for (auto place = open + 1; place < close; place = std::max(place, tokens_[place].partner) + 1) {
        if (!is_one_of(tokens_[place - 1], {"{", ",", ";"})) continue;
        const bool is_quoted = tokens_[place].is("[") && tokens_[place + 1].kind == TokenKind::text;
        auto key = tokens_[is_quoted ? place + 1 : place].letters;
        if (is_quoted) key = key.substr(1, key.size() - 2);
        const auto equals = place + (is_quoted ? 3 : 1);
        // To hand on a parameter that may be absent is no slip, and its name cannot be misspelt.
        const bool is_for_included = is_of_include && !is_quoted && tokens_[equals + 1].letters != "params";
        if ((is_limit_key(key) || is_for_included) && tokens_[equals].is("=")) keys.insert(key);
    }
    if (keys.empty()) return;
    // As in f { }, where the table stands for the arguments of a call.
    const auto& before = tokens_[open - 1];
    const bool needs_brackets = before.kind == TokenKind::name || before.kind == TokenKind::text ||
                                is_one_of(before, {")", "]", "}"});
    if (needs_brackets) wrap(open, close, "(", ")");
    wrap(open, close, " __limits_written(", fmt::format(", \"{}\")", fmt::join(keys, "\", \"")));
}

void SourceMarker::mark_assignment(std::size_t key) {
    auto equals = key + 1;
    while (tokens_[equals].is(",") && tokens_[equals + 1].kind == TokenKind::name)
        equals = end_of_operand(equals + 1);
    const auto first = start_of_operand(key - 2);
    if (!tokens_[equals].is("=") || first == 0) return;
    // To write nil itself there is how a script takes a limit away.
    const auto* taken_away = tokens_[equals + 1].is("nil") ? ", false" : "";
    wrap(first, key - 2, " __limits_written(", fmt::format(", \"{}\"{})", tokens_[key].letters, taken_away));
}

void SourceMarker::mark_measure(std::size_t open) {
    std::vector<std::size_t> ends;  // of the arguments
    for (auto place = open + 1; place < tokens_[open].partner;
         place = std::max(place, tokens_[place].partner) + 1) {
        if (tokens_[place].is(",")) ends.push_back(place);
    }
    ends.push_back(tokens_[open].partner);
    if (ends.size() < 2) return;
    if (const auto form = form_of_expression(ends[0] + 1); form != ValueForm::unknown)
        wrap(ends[0] + 1, ends[1] - 1, fmt::format(" __value_written({}, ", static_cast<int>(form)), ")");
    // A call that returns nothing would leave no argument at all.
    if (ends.size() == 3 && !tokens_[ends[1] + 1].is("{") && !tokens_[ends[1] + 1].is("..."))
        wrap(ends[1] + 1, ends[2] - 1, "(", ")");
}

std::string SourceMarker::marked() {
    for (std::size_t place = 1; tokens_[place].kind != TokenKind::nothing; ++place) {
        const auto& token = tokens_[place];
        const auto& before = tokens_[place - 1];
        if (token.is("{")) mark_table(place);
        if (before.is(".") && is_limit_key(token.letters) && is_in_statement(place)) mark_assignment(place);
        if (is_variable(place)) note_variable(place);
        if (is_variable(place) && token.letters == "measure" && tokens_[place + 1].is("(") &&
            !before.is("function"))
            mark_measure(place + 1);
        const bool is_compared =
            is_one_of(before, {"==", "~="}) || is_one_of(tokens_[place + 1], {"==", "~="});
        if (token.kind == TokenKind::number && is_compared &&
            is_overload(parse_number(token.letters).value_or(0)))
            wrap(place, place, " __overload_written(", ")");
    }

    std::string text =
        "local __limits_written, __value_written, __overload_written = ... return function(...) ";
    std::size_t copied = 0;
    for (std::size_t place = 1; tokens_[place].kind != TokenKind::nothing; ++place) {
        const auto letters = tokens_[place].letters;
        const auto start = static_cast<std::size_t>(letters.data() - source_.data());
        text += source_.substr(copied, start - copied);
        if (const auto found = before_.find(place); found != before_.end()) text += found->second;
        text += letters;
        if (const auto found = after_.find(place); found != after_.end()) text += found->second;
        copied = start + letters.size();
    }
    return text + " end";
}

}  // namespace

std::string with_marks(std::string_view source) {
    return SourceMarker(source).marked();
}

}  // namespace calstation::lua
