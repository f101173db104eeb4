#pragma once

#include <deque>

#include "station/scripting/binding/lua.hpp"

namespace calstation::lua {

/// A Lua state that cannot reach the system, outgrow its memory, or keep a step from ending.
class Interpreter {
public:
    struct Supervisor {
        std::function<void()> checkpoint;            ///< throws when the script must stop
        std::function<void(const Error&)> on_error;  ///< sees each error of a bound function
    };
    using Functions = std::vector<std::pair<std::string, Function>>;

    static constexpr std::size_t memory_cap = 256 << 20;

    explicit Interpreter(Supervisor supervisor);
    ~Interpreter();
    Interpreter(const Interpreter&) = delete;
    Interpreter& operator=(const Interpreter&) = delete;

    lua_State* state() const { return state_; }

    /// Adds globals, or fields of the global table `library`.
    void define(const std::string& library, const Functions& functions);
    /// Those of `functions` that begin with __ are metamethods, and the others methods.
    template <typename T>
    void define_type(const Functions& functions, const char* name = type_name<T>) {
        define_type(name, functions, [](lua_State* state) {
            static_cast<T*>(lua_touserdata(state, 1))->~T();
            return 0;
        });
    }
    void push_function(lua_State* state, Function function);

    /// Calls the function below `arguments` on the main stack. A failure is thrown as an `Error` that
    /// names file and line.
    void call(int arguments, int results);

private:
    static Interpreter& of(lua_State* state);
    static void* allocate(void* self, void* block, std::size_t old_size, std::size_t new_size);
    static void on_instructions(lua_State* state, lua_Debug* frame);
    static int enter(lua_State* state);
    static int describe_error(lua_State* state);
    void define_type(const char* name, const Functions& functions, lua_CFunction destroy);
    void open_libraries();
    std::optional<Error> reason_to_stop() const;

    Supervisor supervisor_;
    std::size_t memory_ = 0;
    std::deque<Function> functions_;
    std::optional<Error> last_error_;  ///< Lua carries only its text
    lua_State* state_;
};

}  // namespace calstation::lua
