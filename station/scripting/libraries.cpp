#include "station/scripting/libraries.hpp"

#include <algorithm>
#include <utility>

#include "station/scripting/binding/conversions.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation::lua {

void open_libraries(Context& context) {
    describe_shared_tables(context.interpreter);
    open_quantities(context.interpreter);
    open_instruments(context);
    for (const auto& library : Registered<LibraryOpener>::all()) library.open(context);
}

std::vector<Library> libraries_in_reading_order(const Interpreter& interpreter) {
    const auto place = [](const Library& library) {
        return std::pair{std::ranges::find(section::in_reading_order, library.section), library.section};
    };
    auto libraries = interpreter.libraries();
    std::ranges::stable_sort(libraries, {}, place);
    return libraries;
}

Function with_context(Context& context, int (*function)(Context&, Call&)) {
    return [&context, function](Call& call) { return function(context, call); };
}

}  // namespace calstation::lua
