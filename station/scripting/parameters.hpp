#pragma once

#include "station/scripting/binding/lua.hpp"

namespace calstation::lua {

/// One entry of a procedure's `params`: a bare default, or a table that says more.
class Parameter {
public:
    Parameter(std::string name, const Arg& declaration);

    /// From the command line.
    void set(const std::string& text);
    /// From the procedure that includes this one.
    void set(const Arg& given);

    void push(lua_State* state) const;
    /// A list is kept as text.
    Value value() const;
    std::string about() const;

private:
    enum class Type { number, whole, flag, text, list };

    void check() const;

    std::string name_;
    std::string about_;
    Type type_ = Type::text;
    Value value_;
    std::vector<double> list_;
    std::optional<double> min_;
    std::optional<double> max_;
    std::vector<std::string> choices_;
};

}  // namespace calstation::lua
