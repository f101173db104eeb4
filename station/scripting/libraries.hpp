#pragma once

// How a file gives procedures its functions. It declares them in a function of its own, and registers that:
//
//     void open_sockets(Context& context) { context.interpreter.define(...); }
//     const Registered<LibraryOpener> sockets_opener({"sockets", open_sockets});
//
// `./run docs` then brings the editor's annotations and the manual's reference up to date.

#include <string>
#include <vector>

#include "station/core/registry.hpp"
#include "station/scripting/binding/sections.hpp"
#include "station/scripting/context.hpp"

namespace calstation::lua {

/// Declares the functions and types of one file to a new script.
struct LibraryOpener {
    std::string name;  ///< libraries are opened in the order of their names
    void (*open)(Context& context);
};

/// Declares all that a procedure can call.
void open_libraries(Context& context);

/// By section, as the manual lists them: the generic ones in the order of sections.hpp, and then the others
/// by their headings.
std::vector<Library> libraries_in_reading_order(const Interpreter& interpreter);

/// Makes the body of a declaration from a function that needs the script's context.
Function with_context(Context& context, int (*function)(Context&, Call&));

}  // namespace calstation::lua
