#include "station/scripting/parameters.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include "station/core/prompt.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::lua {

Parameter::Parameter(std::string name, const Arg& declaration) : name_(std::move(name)) {
    lua_State* state = declaration.state();
    declaration.push();
    const bool described = declaration.is(LUA_TTABLE) && lua_rawlen(state, -1) == 0;
    const Arg usual = described ? declaration["default"] : declaration;
    if (usual.is(LUA_TNUMBER)) type_ = Type::number;
    if (usual.is(LUA_TBOOLEAN)) type_ = Type::flag;
    if (usual.is(LUA_TTABLE)) type_ = Type::list;
    if (described) {
        declaration.allow({"default", "about", "type", "min", "max", "choices"});
        about_ = declaration["about"].text_or("");
        min_ = declaration["min"].maybe_number();
        max_ = declaration["max"].maybe_number();
        if (const auto choices = declaration["choices"]) choices_ = choices.texts();
        if (const auto type = declaration["type"]) {
            type_ = static_cast<Type>(type.choice({"number", "whole", "flag", "text", "list"}));
        } else if (!usual) {
            fail(Cause::script, "the parameter '{}' needs a default or a type", name_);
        }
    }
    if (usual) set(usual);
}

void Parameter::set(const std::string& text) {
    const auto number = [this](const std::string& part) {
        const auto value = parse_prefixed(part);
        if (!value) fail(Cause::input, "{} must be a number such as 1234.5 or 4.7k, not '{}'", name_, part);
        return *value;
    };
    if (type_ == Type::text) {
        value_ = valid_utf8(text);
    } else if (type_ == Type::flag) {
        const auto truth = parse_truth(text);
        if (!truth) fail(Cause::input, "{} must be true or false, not '{}'", name_, text);
        value_ = *truth;
    } else if (type_ == Type::list) {
        list_.clear();
        for (const auto& part : split(text, ',')) list_.push_back(number(part));
    } else {
        value_ = number(text);
    }
    check();
}

void Parameter::set(const Arg& given) {
    switch (type_) {
        case Type::text: value_ = given.text(); break;
        case Type::flag: value_ = given.truth(); break;
        case Type::list: list_ = given.numbers(); break;
        default: value_ = given.number(); break;
    }
    check();
}

void Parameter::check() const {
    const auto* single = std::get_if<double>(&value_);
    for (const double number : single != nullptr ? std::vector{*single} : list_) {
        if (type_ == Type::whole && number != std::floor(number))
            fail(Cause::input, "{} must be a whole number, not {}", name_, number);
        if (min_ && !(number >= *min_))
            fail(Cause::input, "{} must be at least {}, not {}", name_, *min_, number);
        if (max_ && !(number <= *max_))
            fail(Cause::input, "{} must be at most {}, not {}", name_, *max_, number);
    }
    if (const auto text = to_text(value_); !choices_.empty() && std::ranges::count(choices_, text) == 0) {
        fail(Cause::input, "{} cannot be '{}'; {}", name_, text, suggest(text, choices_));
    }
}

void Parameter::push(lua_State* state) const {
    if (list_.empty()) return lua::push(state, value_);
    lua::push(state, std::vector<Value>(list_.begin(), list_.end()));
}

Value Parameter::value() const {
    return list_.empty() ? value_ : fmt::format("{}", fmt::join(list_, ","));
}

std::string Parameter::about() const {
    return choices_.empty() ? about_ : std::string(trim(fmt::format("{} ({})", about_, join(choices_))));
}

}  // namespace calstation::lua
