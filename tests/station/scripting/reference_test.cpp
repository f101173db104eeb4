// The declarations of the Lua interface, and the two files that are written from them.

#include "station/scripting/reference.hpp"

#include <lualib.h>

#include <boost/test/unit_test.hpp>
#include <memory>
#include <regex>
#include <set>

#include "station/core/text.hpp"
#include "station/scripting/libraries.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

using LuaNames = std::set<std::string>;

/// The keys of the table on top of the stack.
Words keys_on_top(lua_State* state) {
    return lua::Arg(state, -1, "the table").keys();
}

/// As "wait" and "stats.mean".
LuaNames globals_and_their_members(lua_State* state) {
    LuaNames names;
    lua_pushglobaltable(state);
    for (const auto& global : keys_on_top(state)) {
        names.insert(global);
        if (lua_getglobal(state, global.c_str()) == LUA_TTABLE && global != "_G") {
            for (const auto& member : keys_on_top(state)) names.insert(fmt::format("{}.{}", global, member));
        }
        lua_pop(state, 1);
    }
    lua_pop(state, 1);
    return names;
}

LuaNames names_of_standard_lua() {
    const std::unique_ptr<lua_State, decltype(&lua_close)> state(luaL_newstate(), lua_close);
    luaL_openlibs(state.get());
    return globals_and_their_members(state.get());
}

/// The methods of every type of object that Lua knows, as "curve:invert".
LuaNames methods_known_to_lua(lua_State* state) {
    LuaNames names;
    for (lua_pushnil(state); lua_next(state, LUA_REGISTRYINDEX) != 0; lua_pop(state, 1)) {
        if (lua_type(state, -2) != LUA_TSTRING || !lua_istable(state, -1)) continue;
        const std::string type = lua_tostring(state, -2);
        if (lua_getfield(state, -1, "methods") == LUA_TTABLE) {
            for (const auto& method : keys_on_top(state)) names.insert(fmt::format("{}:{}", type, method));
        }
        lua_pop(state, 1);
    }
    return names;
}

/// In the forms of the two lists above. A type has the methods of those that it extends too.
LuaNames declared_lua_names(const lua::Interpreter& interpreter) {
    LuaNames names;
    for (const auto& library : interpreter.libraries()) {
        const auto owner = library.table.empty() ? "" : library.table + ".";
        names.insert(library.table);
        for (const auto& function : library.functions)
            names.insert(owner + lua::parse_signature(function.signature).name);
        for (const auto& name : lua::field_names(library.variables)) names.insert(name);
    }
    for (const auto& type : interpreter.types()) {
        for (const auto* base = &type; base != nullptr;
             base = find_named(interpreter.types(), base->extends)) {
            for (const auto& method : base->methods)
                names.insert(type.name + ":" + lua::parse_signature(method.signature).name);
        }
    }
    return names;
}

/// The signature and the help of every function, variable, method and field.
std::vector<lua::Field> every_declaration(const lua::Interpreter& interpreter) {
    std::vector<lua::Field> all;
    for (const auto& library : interpreter.libraries()) {
        for (const auto& function : library.functions) all.push_back({function.signature, function.help});
        all.insert(all.end(), library.variables.begin(), library.variables.end());
    }
    for (const auto& type : interpreter.types()) {
        for (const auto& method : type.methods) all.push_back({method.signature, method.help});
        all.insert(all.end(), type.fields.begin(), type.fields.end());
    }
    return all;
}

/// The words that are left without the literal texts and the names of the function, arguments and keys.
Words types_named_in(const std::string& signature) {
    static const std::regex no_type(R"('[^']*'|"[^"]*"|\w+\(|\w+\??:)");
    static const std::regex word(R"([A-Za-z_]\w*)");
    const auto types = std::regex_replace(signature, no_type, " ");
    return {std::sregex_token_iterator(types.begin(), types.end(), word), std::sregex_token_iterator()};
}

}  // namespace

/// A script's state with all the libraries open, and a sandbox in which to run the real program.
struct OpenLibraries : Sandbox {
    OpenLibraries() { lua::open_libraries(context); }

    lua::Context context{Script::Options{}};
};

BOOST_FIXTURE_TEST_SUITE(lua_declarations, OpenLibraries)

BOOST_AUTO_TEST_CASE(the_generated_files_are_up_to_date) {
    BOOST_CHECK_MESSAGE(read_file(SOURCE_FOLDER "/packaging/annotations.lua") == lua_annotations(),
                        "packaging/annotations.lua is stale; run `./run docs`");
    BOOST_CHECK_MESSAGE(read_file(SOURCE_FOLDER "/docs/lua-reference.md") == lua_reference(),
                        "docs/lua-reference.md is stale; run `./run docs`");
}

BOOST_AUTO_TEST_CASE(the_annotations_are_lua) {
    lua_State* state = context.interpreter.state();
    if (luaL_loadstring(state, lua_annotations().c_str()) != LUA_OK) BOOST_ERROR(lua_tostring(state, -1));
}

BOOST_AUTO_TEST_CASE(all_that_a_script_can_reach_is_declared) {
    auto reachable = globals_and_their_members(context.interpreter.state());
    reachable.merge(methods_known_to_lua(context.interpreter.state()));
    for (const auto& name : names_of_standard_lua()) reachable.erase(name);
    reachable.insert("print");  // ours has taken the place of Lua's

    // A procedure's file has some globals of its own besides.
    const auto record = run("step('s', function() for name in pairs(_ENV) do log(name) end end)").json();
    for (const auto& entry : record["log"]) reachable.insert(entry["text"].get<std::string>());
    reachable.erase("_G");

    for (const auto* name :
         {"measure", "stats.mean", "curve:invert", "multimeter:reading", "require", "bench"})
        BOOST_TEST(reachable.contains(name), "the search has missed " << name);
    const auto declared = declared_lua_names(context.interpreter);
    for (const auto& name : reachable) BOOST_TEST(declared.contains(name), name << " is not declared");
}

BOOST_AUTO_TEST_CASE(every_declaration_has_help) {
    for (const auto& [signature, help] : every_declaration(context.interpreter))
        BOOST_TEST(!help.empty(), signature << " has no help");
    for (const auto& type : context.interpreter.types())
        BOOST_TEST(!type.help.empty(), type.name << " has no help");
}

BOOST_AUTO_TEST_CASE(every_type_that_is_named_is_declared_once) {
    LuaNames known = {"any", "nil", "boolean", "number", "integer", "string", "table", "function"};
    for (const auto& type : context.interpreter.types())
        BOOST_TEST(known.insert(type.name).second, type.name << " is declared twice");
    BOOST_TEST(types_named_in("f(a?: A[], b: { c: 'x'|C }): R?") == (Words{"A", "C", "R"}));
    for (const auto& declaration : every_declaration(context.interpreter)) {
        for (const auto& type : types_named_in(declaration.signature))
            BOOST_TEST(known.contains(type), declaration.signature << " names the unknown type " << type);
    }
}

BOOST_AUTO_TEST_CASE(a_signature_is_taken_apart) {
    const auto bare = lua::parse_signature("meet()");
    BOOST_TEST(bare.name == "meet");
    BOOST_TEST(bare.arguments.empty());
    BOOST_TEST(bare.results.empty());
    BOOST_TEST(bare.option_names().empty());

    const auto full = lua::parse_signature(
        "f(x: (number|quantity)[], options?: { by: table<string, number>, band?: { low: number, high: number "
        "} }, ...: any): table<string, number>, boolean?");
    BOOST_REQUIRE(names_of(full.arguments) == (Words{"x", "options", "..."}));
    BOOST_TEST(full.arguments[0].type == "(number|quantity)[]");
    BOOST_TEST(!full.arguments[0].is_optional);
    BOOST_TEST(full.arguments[1].is_optional);
    BOOST_TEST(full.option_names() == (Words{"by", "band"}));
    BOOST_TEST(full.results == (Words{"table<string, number>", "boolean?"}));

    for (const auto* slip : {"f", "f(x: number", "f(x)", "f() number"})
        BOOST_CHECK_THROW(lua::parse_signature(slip), std::logic_error);
}

BOOST_AUTO_TEST_CASE(an_option_that_is_not_declared_is_refused) {
    BOOST_TEST(ended(run("step('s', function() measure('x', 1, { max = 2 }) end)"), 0));
    BOOST_TEST(ended(run("step('s', function() measure('x', 1, { mux = 2 }) end)"), 3,
                     "there is no option 'mux'; did you mean 'max'"));
    BOOST_TEST(ended(run("step('s', function() prompt.text('Lot?', { unit = 'V' }) end)"), 3,
                     "there is no option 'unit'"));
    // These options stand before the last argument, and a teardown has fewer than a step.
    BOOST_TEST(ended(run("step('s', { retries = 1 }, function() measure('x', 1, { max = 2 }) end)"), 0));
    BOOST_TEST(ended(run("teardown({ retries = 1 }, function() end)"), 2, "there is no option 'retries'"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
