#pragma once

// Some slips can be seen only in the source: to Lua, { max = nil } is {}, and a reading is a number like any
// other. So a file is loaded with a few calls put into it, which change no value and no line number, and tell
// `measure` what was written:
//
//     { max = spec.high }            becomes   limits_written({ max = spec.high }, "max")
//     limits.max = spec.high                   limits_written(limits, "max").max = spec.high
//     measure("v", m:read(), f())              measure("v", value_written(1, m:read()), (f()))
//     include("x", { a = spec.a })             include("x", limits_written({ a = spec.a }, "a"))
//     v == 9.9e37                              v == overload_written(9.9e37)

#include <string>
#include <string_view>

namespace calstation::lua {

/// How the value of a `measure` is written, there or where its variable was last given one.
enum class ValueForm {
    unknown,
    read,   ///< gauge:read()
    value,  ///< quantity.value
    sum_with_read,
    sum_with_value,
    computed_from_read,  ///< by a product or the like, which may be a conversion
    computed,
};

/// A chunk that takes those three functions, in that order, and returns the file as a function.
std::string with_marks(std::string_view source);

}  // namespace calstation::lua
