// The declarations, as annotations for the Lua language server: https://luals.github.io/wiki/annotations/

#include <fmt/format.h>

#include <set>

#include "station/core/text.hpp"
#include "station/scripting/libraries.hpp"
#include "station/scripting/reference.hpp"

namespace calstation::lua {
namespace {

constexpr const char* annotations_opening =
    R"(-- `./run docs` writes this file from the declarations in the source. Do not edit it.
---@meta
-- The Lua interface for editors that use the Lua language server. Add this folder to `workspace.library`.
)";

/// A link keeps only its text, since an editor could not follow it into the manual.
std::string help_comment(std::string help) {
    for (auto middle = help.find("]("); middle != std::string::npos; middle = help.find("](", middle)) {
        const auto opening = help.rfind('[', middle);
        const auto closing = help.find(')', middle);
        if (opening == std::string::npos || closing == std::string::npos) break;
        help.erase(middle, closing + 1 - middle);
        help.erase(opening, 1);
    }
    return "---" + help + "\n";
}

std::string name_with_optional_mark(const Argument& argument) {
    return argument.is_optional ? argument.name + "?" : argument.name;
}

/// The language server lets only the last arguments be left out, so `step(name, body)` needs a line of its
/// own beside `step(name, options, body)`. Empty for a function that needs none.
std::string annotate_short_form(const Signature& signature) {
    std::vector<std::string> required;
    bool optional_came = false;
    bool is_needed = false;
    for (const auto& argument : signature.arguments) {
        if (argument.is_optional) {
            optional_came = true;
        } else {
            required.push_back(argument.name + ": " + argument.type);
            is_needed = optional_came;
        }
    }
    if (!is_needed) return "";
    const auto results = signature.results.empty() ? "" : ": " + join(signature.results);
    return fmt::format("---@overload fun({}){}\n", join(required), results);
}

/// `owner` goes before the function's name, as "stats." does.
std::string annotate_function(const std::string& owner, const Declaration& function) {
    const auto signature = parse_signature(function.signature);
    auto text = "\n" + help_comment(function.help);
    for (const auto& argument : signature.arguments)
        text += fmt::format("---@param {} {}\n", name_with_optional_mark(argument), argument.type);
    for (const auto& result : signature.results) text += fmt::format("---@return {}\n", result);
    text += annotate_short_form(signature);
    return text +
           fmt::format("function {}{}({}) end\n", owner, signature.name, join(names_of(signature.arguments)));
}

std::string annotate_variable(const Field& variable) {
    const auto declared = parse_argument(variable.signature);
    return fmt::format("\n{}---@type {}\n{} = {{}}\n", help_comment(variable.help), declared.type,
                       declared.name);
}

std::string annotate_type(const Type& type) {
    auto text = "\n" + help_comment(type.help) + "---@class " + type.name;
    if (!type.extends.empty()) text += ": " + type.extends;
    text += "\n";
    for (const auto& field : type.fields) {
        const auto declared = parse_argument(field.signature);
        text += help_comment(field.help);
        text += fmt::format("---@field {} {}\n", name_with_optional_mark(declared), declared.type);
    }
    if (type.methods.empty()) return text;

    // Not under the type's own name, which a global such as `quantity` may have as well.
    const auto holder = type.name + "_methods";
    text += fmt::format("local {} = {{}}\n", holder);
    for (const auto& method : type.methods) text += annotate_function(holder + ":", method);
    return text;
}

}  // namespace
}  // namespace calstation::lua

namespace calstation {

std::string lua_annotations() {
    lua::Context context(Script::Options{});
    lua::open_libraries(context);

    std::string text = lua::annotations_opening;
    std::set<std::string> tables;
    for (const auto& library : lua::libraries_in_reading_order(context.interpreter)) {
        const bool is_global = library.table.empty();
        if (!is_global && tables.insert(library.table).second) text += "\n" + library.table + " = {}\n";
        for (const auto& function : library.functions)
            text += lua::annotate_function(is_global ? "" : library.table + ".", function);
        for (const auto& variable : library.variables) text += lua::annotate_variable(variable);
    }
    for (const auto& type : context.interpreter.types()) text += lua::annotate_type(type);
    return text;
}

}  // namespace calstation
