#include "station/scripting/binding/declaration.hpp"

#include <stdexcept>

#include "station/core/text.hpp"

namespace calstation::lua {
namespace {

/// The first `wanted` that is not inside brackets, or npos.
std::size_t find_outside_brackets(std::string_view text, char wanted) {
    int depth = 0;
    for (std::size_t place = 0; place < text.size(); ++place) {
        const char letter = text[place];
        if (depth == 0 && letter == wanted) return place;
        if (std::string_view("({[<").find(letter) != std::string_view::npos) ++depth;
        if (std::string_view(")}]>").find(letter) != std::string_view::npos) --depth;
    }
    return std::string_view::npos;
}

std::vector<std::string_view> split_at_commas(std::string_view text) {
    std::vector<std::string_view> parts;
    while (!trim(text).empty()) {
        const auto comma = find_outside_brackets(text, ',');
        parts.push_back(trim(text.substr(0, comma)));
        if (comma == std::string_view::npos) break;
        text.remove_prefix(comma + 1);
    }
    return parts;
}

[[noreturn]] void refuse_declaration(std::string_view text, std::string_view reason) {
    throw std::logic_error(fmt::format("the declaration '{}' {}", text, reason));
}

}  // namespace

Argument parse_argument(std::string_view text) {
    const auto colon = text.find(':');
    if (colon == std::string_view::npos) refuse_declaration(text, "needs a type, as in 'name: string'");
    Argument argument{std::string(trim(text.substr(0, colon))), std::string(trim(text.substr(colon + 1)))};
    argument.is_optional = argument.name.ends_with('?');
    if (argument.is_optional) argument.name.pop_back();
    return argument;
}

std::vector<Argument> keys_of(std::string_view type) {
    std::vector<Argument> keys;
    type = type.substr(0, find_outside_brackets(type, '|'));  // of a table or something else, the table
    if (!type.starts_with('{') || !type.ends_with('}')) return keys;
    for (const auto key : split_at_commas(type.substr(1, type.size() - 2)))
        keys.push_back(parse_argument(key));
    return keys;
}

Signature parse_signature(std::string_view text) {
    const auto opening = text.find('(');
    if (opening == std::string_view::npos) refuse_declaration(text, "has no list of arguments");
    const auto rest = text.substr(opening + 1);
    const auto closing = find_outside_brackets(rest, ')');
    if (closing == std::string_view::npos) refuse_declaration(text, "lacks a closing bracket");

    Signature signature{std::string(text.substr(0, opening))};
    for (const auto argument : split_at_commas(rest.substr(0, closing)))
        signature.arguments.push_back(parse_argument(argument));

    const auto results = rest.substr(closing + 1);
    if (results.empty()) return signature;
    if (!results.starts_with(':')) refuse_declaration(text, "needs a colon before its results");
    for (const auto result : split_at_commas(results.substr(1))) signature.results.emplace_back(result);
    return signature;
}

std::vector<std::string> field_names(const std::vector<Field>& fields) {
    std::vector<std::string> names;
    names.reserve(fields.size());
    for (const auto& field : fields) names.push_back(parse_argument(field.signature).name);
    return names;
}

std::vector<std::string> Signature::option_names() const {
    const auto* options = find_named(arguments, "options");
    if (options == nullptr) return {};
    return names_of(keys_of(options->type));
}

}  // namespace calstation::lua
