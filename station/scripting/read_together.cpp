// read_together: several gauges at the same moment.

#include <algorithm>
#include <variant>

#include "instruments/mock/mock_table.hpp"
#include "station/core/time_ledger.hpp"
#include "station/metrology/influence_order.hpp"
#include "station/scripting/instruments.hpp"
#include "station/scripting/libraries.hpp"

namespace calstation::lua {
namespace {

/// Places in a list come before names.
using GaugeKey = std::variant<lua_Integer, std::string>;

/// One call of `reading`. It has a Lua stack of its own, since the calls take turns in mid-course.
struct WantedReading {
    GaugeKey key;
    std::string role;
    const Method* method = nullptr;
    std::vector<std::string> option_names;
    lua_State* stack = nullptr;  ///< holds the gauge and the options, and in the end the result on top
};

std::string name_of_gauge_key(const GaugeKey& key) {
    if (const auto* name = std::get_if<std::string>(&key)) return fmt::format("'{}' of read_together", *name);
    return fmt::format("entry {} of read_together", std::get<lua_Integer>(key));
}

void push_gauge_key(lua_State* state, const GaugeKey& key) {
    if (const auto* name = std::get_if<std::string>(&key)) return push(state, *name);
    lua_pushinteger(state, std::get<lua_Integer>(key));
}

/// In a fixed order, which Lua's own is not.
std::vector<GaugeKey> sorted_gauge_keys(lua_State* state, int table) {
    std::vector<GaugeKey> keys;
    for (lua_pushnil(state); lua_next(state, table) != 0; lua_pop(state, 1)) {
        const Arg key(state, -2, "a key of read_together");
        if (key.is(LUA_TSTRING)) {
            keys.emplace_back(key.bytes());
        } else {
            if (lua_isinteger(state, -2) == 0) key.wrong_type("a name or a whole number");
            keys.emplace_back(lua_tointeger(state, -2));
        }
    }
    std::ranges::sort(keys);
    return keys;
}

/// Replaces the entry on top of the stack by its gauge and a table of its options.
void part_gauge_from_options(lua_State* state, const std::string& name) {
    const int entry = lua_gettop(state);
    lua_newtable(state);
    if (!lua_istable(state, entry)) return;
    for (lua_pushnil(state); lua_next(state, entry) != 0; lua_pop(state, 1)) {
        if (lua_isinteger(state, -2) != 0 && lua_tointeger(state, -2) == 1) continue;
        if (lua_type(state, -2) != LUA_TSTRING)
            fail(Cause::refused, "{} takes one gauge and named options, as in {{ bench.meter, samples = 5 }}",
                 name);
        lua_pushvalue(state, -2);
        lua_pushvalue(state, -2);
        lua_rawset(state, entry + 1);
    }
    lua_rawgeti(state, entry, 1);
    lua_replace(state, entry);
}

/// Takes the entry off the top of the stack, and leaves the new stack in its place.
WantedReading take_wanted_reading(lua_State* state, const GaugeKey& key) {
    const auto name = name_of_gauge_key(key);
    part_gauge_from_options(state, name);
    const Arg handle(state, -2, name);
    WantedReading wanted{key, role_of(handle)};
    const auto methods = methods_of_kind(kind_of(handle));
    const auto found = std::ranges::find_if(
        methods, [](const Method* each) { return each->signature.starts_with("reading("); });
    if (found == methods.end())
        fail(Cause::script, "{} must be a gauge, but '{}' is a {}, which has no reading()", name, wanted.role,
             kind_of(handle));
    wanted.method = *found;
    wanted.option_names = parse_signature(wanted.method->signature).option_names();
    Arg(state, -1, name).allow(wanted.option_names);

    wanted.stack = lua_newthread(state);
    lua_insert(state, -3);
    lua_xmove(state, wanted.stack, 2);
    return wanted;
}

/// The arguments that `reading` would have, with the gauge taken.
Call call_of_reading(const WantedReading& wanted) {
    Call call(wanted.stack, wanted.option_names);
    call.next("the gauge");
    return call;
}

void take_readings(Context& context, const std::vector<WantedReading>& readings) {
    auto& run = context.run();
    std::vector<Bench::ReadingCall> calls;
    for (const auto& wanted : readings) {
        run.traceability().note_use(wanted.role, false);
        if (run.is_mocked()) {
            const TimeSpent spent(wanted.role);
            if (call_mocked(context, wanted.role, *wanted.method, call_of_reading(wanted)) == 0)
                lua_pushnil(wanted.stack);
            continue;
        }
        auto& instrument = run.bench().instrument(wanted.role);
        const auto take = [&] {
            auto call = call_of_reading(wanted);
            wanted.method->body(instrument, call);
        };
        calls.push_back({wanted.role, with_influences_ordered_now(take)});
    }
    run.bench().read_together(calls);
}

int read_gauges_together(Context& context, Call& call) {
    constexpr std::size_t most_gauges = 1000;
    auto* state = call.state();
    const auto gauges = call.next("the argument of read_together");
    if (!gauges.is(LUA_TTABLE)) gauges.wrong_type("a table of gauges, as in { volts = bench.meter }");
    call.finish();
    const auto keys = sorted_gauge_keys(state, 1);
    if (keys.size() > most_gauges) fail(Cause::script, "read_together takes at most {} gauges", most_gauges);
    luaL_checkstack(state, static_cast<int>(keys.size()) + LUA_MINSTACK, nullptr);
    std::vector<WantedReading> readings;
    readings.reserve(keys.size());
    for (const auto& key : keys) {
        push_gauge_key(state, key);
        lua_rawget(state, 1);
        readings.push_back(take_wanted_reading(state, key));
    }
    try {
        take_readings(context, readings);
    } catch (const Error& error) {
        note_failed_call(context, state, error);
        throw;
    }
    lua_newtable(state);
    for (const auto& wanted : readings) {
        push_gauge_key(state, wanted.key);
        lua_xmove(wanted.stack, state, 1);
        lua_rawset(state, -3);
    }
    return 1;
}

void open_read_together(Context& context) {
    const std::vector<Declaration> functions = {
        {"read_together(gauges: table): table<string|integer, quantity>",
         "Reads several gauges [at the same moment](instruments-at-once.md), and gives their quantities "
         "under the "
         "same keys. Each entry is a gauge, or a table of one and the options of its `reading`, such as "
         "`{ bench.meter, samples = 5 }`.",
         with_context(context, read_gauges_together)},
    };
    context.interpreter.define({"", section::inside_a_step, functions});
}

const Registered<LibraryOpener> read_together_opener({"read_together", open_read_together});

}  // namespace
}  // namespace calstation::lua
