// The declarations, as the manual's page of reference.

#include "station/scripting/reference.hpp"

#include <fmt/format.h>

#include "instruments/kinds/catalogue.hpp"
#include "station/core/text.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

constexpr const char* reference_opening =
    R"(<!-- `./run docs` writes this file from the declarations in the source. Do not edit it. -->

# Lua reference

All that the station adds to standard Lua. For an introduction and the shipped modules, see [writing a procedure](writing-procedures.md).

An argument in square brackets may be left out. Braces list the keys of a table. A key or a type that ends in `?` may be nil,
and a type that ends in `[]` is a list. Samples are lists of numbers, followed by their rate in Hz.
)";

constexpr const char* heading_of_calls = "\n| Call | Returns | Meaning |\n|---|---|---|\n";
constexpr const char* heading_of_fields = "\n| Field | Type | Meaning |\n|---|---|---|\n";

/// A pipe would end a cell, even inside code, so it is escaped.
std::string markdown_row(const std::vector<std::string>& cells) {
    std::string row = "|";
    for (const auto& cell : cells) {
        row += ' ';
        for (const char letter : cell) {
            if (letter == '|') row += '\\';
            row += letter;
        }
        row += " |";
    }
    return row + "\n";
}

std::string markdown_code(const std::string& text) {
    return "`" + text + "`";
}

std::string link_to_type(const std::string& text, const std::string& name) {
    return fmt::format("[{}](#{})", markdown_code(text), lower(name));
}

/// As "{ rate, unit? }"; empty unless the type is a table whose keys are spelt out.
std::string shown_keys(std::string_view type) {
    std::vector<std::string> keys;
    for (const auto& key : keys_of(type)) keys.push_back(key.is_optional ? key.name + "?" : key.name);
    return keys.empty() ? "" : "{ " + join(keys) + " }";
}

/// A table is shown by its keys alone, and a declared type is linked to its section.
std::string shown_type(const std::string& type, const std::vector<Type>& declared) {
    const auto element = type.substr(0, type.find_last_not_of("[]?") + 1);
    if (find_named(declared, element) != nullptr) return link_to_type(type, element);
    const auto keys = shown_keys(element);
    return markdown_code(keys.empty() ? type : keys + type.substr(element.size()));
}

/// As a user writes it: "measure(name, value, [{ min?, max? }])", or "procedure { name, version? }".
std::string shown_call(const Signature& signature) {
    std::vector<std::string> arguments;
    for (const auto& argument : signature.arguments) {
        const auto keys = shown_keys(argument.type);
        const auto shown = keys.empty() ? argument.name : keys;
        arguments.push_back(argument.is_optional ? "[" + shown + "]" : shown);
    }
    const bool takes_only_a_table = arguments.size() == 1 && arguments[0].starts_with('{');
    if (takes_only_a_table) return signature.name + " " + arguments[0];
    return signature.name + "(" + join(arguments) + ")";
}

/// `owner` goes before each function's name, as "stats." does.
std::string rows_of_calls(const std::string& owner, const std::vector<Declaration>& functions,
                          const std::vector<Type>& declared) {
    std::string rows;
    for (const auto& function : functions) {
        const auto signature = parse_signature(function.signature);
        std::vector<std::string> results;
        results.reserve(signature.results.size());
        for (const auto& result : signature.results) results.push_back(shown_type(result, declared));
        rows += markdown_row({markdown_code(owner + shown_call(signature)), join(results), function.help});
    }
    return rows;
}

std::string sections_of_libraries(const Interpreter& interpreter) {
    std::string text;
    std::string heading;
    for (const auto& library : libraries_in_reading_order(interpreter)) {
        if (library.section != heading) {
            heading = library.section;
            text += fmt::format("\n## {}\n{}", heading, heading_of_calls);
        }
        const auto owner = library.table.empty() ? "" : library.table + ".";
        text += rows_of_calls(owner, library.functions, interpreter.types());
        for (const auto& variable : library.variables)
            text += markdown_row({markdown_code(parse_argument(variable.signature).name), "", variable.help});
    }
    return text;
}

/// `object` is what its methods are shown to be called on.
std::string section_of_type(const Type& type, const std::string& object, const std::vector<Type>& declared) {
    auto text = fmt::format("\n### {}\n\n{}", markdown_code(type.name), type.help);
    if (!type.extends.empty())
        text += fmt::format(" It has the methods of {}.", link_to_type(type.extends, type.extends));
    text += "\n";
    if (!type.fields.empty()) text += heading_of_fields;
    for (const auto& field : type.fields) {
        const auto [name, field_type, is_optional] = parse_argument(field.signature);
        const auto shown = shown_type(is_optional ? field_type + "?" : field_type, declared);
        text += markdown_row({markdown_code(name), shown, field.help});
    }
    if (!type.methods.empty()) text += heading_of_calls + rows_of_calls(object + ":", type.methods, declared);
    return text;
}

/// Whether it is a kind of instrument, or the type that those extend.
bool is_instrument_type(const Type& type, const std::vector<Type>& declared) {
    for (const auto& kind : instrument_kinds()) {
        if (kind.name == type.name || find_named(declared, kind.name)->extends == type.name) return true;
    }
    return false;
}

std::string sections_of_types(const std::vector<Type>& declared) {
    std::string instruments =
        "\n## Instruments\n\nA procedure names a kind for each role that it `needs`, and reaches the "
        "instrument as `bench.ROLE`.\n";
    std::string objects = "\n## Objects\n";
    std::string tables = "\n## Plain tables\n";
    for (const auto& type : declared) {
        if (is_instrument_type(type, declared)) {
            instruments += section_of_type(type, "bench.ROLE", declared);
        } else if (!type.methods.empty()) {
            objects += section_of_type(type, type.name, declared);
        } else {
            tables += section_of_type(type, type.name, declared);
        }
    }
    return instruments + objects + tables;
}

}  // namespace
}  // namespace calstation::lua

namespace calstation {

std::string lua_reference() {
    lua::Context context(Script::Options{});
    lua::open_libraries(context);
    return lua::reference_opening + lua::sections_of_libraries(context.interpreter) +
           lua::sections_of_types(context.interpreter.types());
}

}  // namespace calstation
