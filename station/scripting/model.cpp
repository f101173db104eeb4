#include "station/scripting/model.hpp"

#include "station/core/clock.hpp"
#include "station/core/text.hpp"
#include "station/formats/encoding.hpp"
#include "station/scripting/curves.hpp"

namespace calstation {

namespace {

constexpr double model_patience = 60;  // s

/// In an expression, the functions of `math` stand alone, and b1 is b[1].
constexpr std::string_view around_expression = R"(
local b, math, error = nil, math, error
local _ENV = setmetatable({{ math = math }}, {{ __index = function(_, name)
  local place = name:match("^b(%d+)$")
  local value = place and b[math.tointeger(place + 0)] or math[name]
  return value or error(place and "--start gives no value for " .. name or "the model knows no '" .. name .. "'", 0)
end }})
return function(x, coefficients) b = coefficients return ({}
) end
)";

}  // namespace

LuaModel::LuaModel(const std::string& source) {
    const auto checkpoint = [deadline = wall_seconds() + model_patience] {
        if (wall_seconds() > deadline)
            fail(Cause::input, "the model is still computing after {} s", model_patience);
    };
    interpreter_ =
        std::make_unique<lua::Interpreter>(lua::Interpreter::Supervisor{checkpoint, [](const Error&) {}});
    lua::open_quantities(*interpreter_);

    const bool is_file = lower(source).ends_with(".lua");
    const auto text = is_file ? read_text(source) : fmt::format(around_expression, source);
    lua_State* state = interpreter_->state();
    if (luaL_loadbufferx(state, text.data(), text.size(), (is_file ? "@" + source : "=calstation").c_str(),
                         "t") != LUA_OK) {
        const std::string_view problem = lua_tostring(state, -1);
        fail(Cause::input, "{}",
             is_file
                 ? std::string(problem)
                 : fmt::format("'{}' is not an expression:{}", source, problem.substr(problem.find(' '))));
    }
    interpreter_->call(0, 1);

    // Inside a call, where an error of Lua's own is caught.
    interpreter_->push_function(state, [this](lua::Call& call) {
        const auto given = call.next("what the model's file returns");
        if (given.is(LUA_TTABLE)) given.allow({"model", "start"});
        shape_ = lua::read_shape(*interpreter_, given.is(LUA_TTABLE) ? given["model"] : given);
        if (given.is(LUA_TTABLE) && given["start"]) start_ = given["start"].numbers();
        return 0;
    });
    lua_insert(state, -2);
    interpreter_->call(1, 0);
}

LuaModel::~LuaModel() = default;

}  // namespace calstation
