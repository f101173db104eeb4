#pragma once

// Whatever a procedure can call is declared once, with these types. The interpreter defines it from the
// declaration, and the editor's annotations and the manual's reference are written from the same one.

#include <string>
#include <string_view>
#include <vector>

#include "station/scripting/binding/lua.hpp"

namespace calstation::lua {

/// A function or a method.
struct Declaration {
    /// In the notation of the Lua language server; a method leaves out its object:
    ///
    ///     measure(name: string, value: any, options?: { min?: number, max?: number }): boolean
    ///
    /// The keys of the argument called `options` are the ones that `Call::options` accepts.
    std::string signature;
    std::string help;  ///< a sentence or two, in Markdown; links are relative to docs/
    Function body;
};

/// A field of an object or of a plain table, or a global variable.
struct Field {
    std::string signature;  ///< such as "delay?: number"
    std::string help;
};

/// Functions that belong together.
struct Library {
    std::string table;    ///< the global table that holds them, such as "stats"; empty for global functions
    std::string section;  ///< their heading in the manual's reference; see sections.hpp
    std::vector<Declaration> functions;
    std::vector<Field> variables;  ///< globals that a function sets, such as `params`
};

/// A metamethod, such as `__add`. The help of its type says what it does.
struct Metamethod {
    std::string name;
    Function body;
};

/// A type that signatures name: an object with methods, or a plain table with known fields.
struct Type {
    std::string name;
    std::string help;
    std::string extends;  ///< the type whose methods it has as well, if any
    std::vector<Field> fields;
    std::vector<Declaration> methods;
    std::vector<Metamethod> metamethods;
};

/// An argument in a signature, or a key of a table there.
struct Argument {
    std::string name;  ///< "..." stands for any number of them
    std::string type;
    bool is_optional = false;
};

/// A signature taken apart.
struct Signature {
    std::string name;
    std::vector<Argument> arguments;
    std::vector<std::string> results;  ///< their types

    /// The keys of the argument called `options`.
    std::vector<std::string> option_names() const;
};

/// These three throw `std::logic_error` at a slip in a declaration.
Signature parse_signature(std::string_view text);
/// From "name?: type".
Argument parse_argument(std::string_view text);
/// From a type such as "{ min?: number, max?: number }"; empty for any other type.
std::vector<Argument> keys_of(std::string_view type);

/// The names alone, such as for `Arg::allow`.
std::vector<std::string> field_names(const std::vector<Field>& fields);

}  // namespace calstation::lua
