// The procedure language, as its author meets it.

#include "tests/support/pty.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

const std::string questions = R"(step('ask', function()
  measure('ok', prompt.confirm('Is it clean?'), { equals = true })
  measure('r', prompt.number('Resistance?', { id = 'dial.r', unit = 'ohm', max = 10e3 }), { equals = 4700 })
  measure('colour', prompt.choice('Colour?', { 'red', 'green' }, { id = 'colour' }), { equals = 'green' })
  measure('lot', prompt.text('Lot?', { id = 'lot' }), { equals = 'A 7' })
end))";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(language, Sandbox)

BOOST_AUTO_TEST_CASE(a_new_procedure_passes_on_the_virtual_bench) {
    BOOST_TEST(ended(calstation({"new", "resistor"}), 0));
    BOOST_TEST(ended(calstation({"new", "resistor"}), 2, "exists already"));
    BOOST_TEST(ended(calstation({"run", "resistor.lua"}), 2, "--fixture"));
    BOOST_TEST(ended(calstation({"run", "resistor.lua", "--fixture", "virtual"}), 0, "PASS (SIMULATED)"));
    BOOST_TEST(ended(run_virtual("resistor.lua", {"--set", "nominal=4.7k"}), 1));
    BOOST_TEST(last()["parameters"]["nominal"] == 4700);
    BOOST_TEST(last()["procedure"]["sources"][0]["text"] == read_file(path("resistor.lua")));
    const auto sum = Process({"sha256sum", path("resistor.lua")}, {}).wait().out.substr(0, 64);
    BOOST_TEST(last()["procedure"]["sha256"] == sum);
}

BOOST_AUTO_TEST_CASE(check_lists_steps_and_touches_nothing) {
    write("bench.toml",
          "[instruments.meter]\ndriver = '34401a'\naddress = 'ASRL" + path("no-port") + "::INSTR'\n");
    const auto script = procedure("step('one', function() error('ran') end) step('two', function() end)",
                                  "needs = { meter = 'multimeter' }")[1];
    const auto listed = calstation({"check", script, "--json"}).json();
    BOOST_TEST(listed["steps"][1]["name"] == "two");
    BOOST_TEST(ended(calstation({"check", "gsr-ladder", "--fixture", "bench.toml"}), 2, "no role 'tester'"));
    BOOST_TEST(!std::filesystem::exists(path("store.db")));
}

BOOST_AUTO_TEST_CASE(loading_only_declares) {
    BOOST_TEST(ended(run("measure('x', 1, { max = 2 })"), 2, "test.lua:2: this works only inside"));
    BOOST_TEST(ended(run("bench.meter:read()", "needs = { meter = 'multimeter' }", {"--fixture", "virtual"}),
                     2, "only inside"));
    BOOST_TEST(ended(run("\nstep('s', function()"), 2, "test.lua:3:"));
    BOOST_TEST(
        ended(run("step('s', function() step('t', function() end) end)"), 3, "not inside another step"));
    BOOST_TEST(ended(calstation({"run", write("empty.lua", "")}), 2, "must begin with procedure"));
    BOOST_TEST(ended(calstation({"run", "gsr-lader"}), 2, "did you mean 'gsr-ladder'"));
}

BOOST_AUTO_TEST_CASE(a_script_cannot_reach_the_system) {
    BOOST_TEST(ended(run(R"(step('s', function()
      for _, name in ipairs { 'io', 'os', 'debug', 'package', 'load', 'loadfile', 'dofile' } do
        measure(name, _G[name] == nil and not pcall(require, name), { equals = true })
      end
    end))"),
                     0));
    BOOST_TEST(ended(run("step('s', function() setmetatable({}, { __gc = print }) end)"), 3, "__gc"));
    BOOST_TEST(ended(run("step('s', function() local t = {} for i = 1, 1e9 do t[i] = ('x'):rep(1e6) .. i end "
                         "end) teardown(function() log('released') end)"),
                     3, "256 MB"));
    BOOST_TEST(times_logged(last(), "released") == 1U);
    BOOST_TEST(ended(run("local function f() return 1 + f() end step('s', f)"), 3, "stack overflow"));
}

BOOST_AUTO_TEST_CASE(parameters_keep_their_types) {
    const std::string declared =
        "params = { n = 1, on = false, name = 'a', points = { 1, 2 }, count = { default = 2, type = 'whole', "
        "min = 1 }, open = { type = 'number' } }";
    const std::string steps =
        "step('s', function() measure('all', ('%s %s %s %d %s'):format(params.n, params.on, params.name, "
        "#params.points, params.open), "
        "{ equals = '0.0047 true 007 3 nil' }) end)";
    BOOST_TEST(
        ended(run(steps, declared,
                  {"--set", "n=4.7m", "--set", "on=yes", "--set", "name=007", "--set", "points=1,2k,3"}),
              0));
    BOOST_TEST(ended(run(steps, declared, {"--set", "count=1.5"}), 2, "whole number"));
    BOOST_TEST(ended(run(steps, declared, {"--set", "count=0"}), 2, "at least 1"));
    BOOST_TEST(ended(run(steps, declared, {"--set", "n=nan"}), 2, "must be a number"));
}

BOOST_AUTO_TEST_CASE(sub_procedures_have_their_own_parameters_and_teardown) {
    write("part.lua", R"(procedure { name = 'part', params = { value = 0 } }
      teardown(function() log('down ' .. params.value) end)
      step('check', function() assert(params.value ~= 2) measure('v', params.value, { min = 1 }) end)
      setup(function() log('up ' .. params.value) end))");
    const auto result =
        run("setup(function() log('begin') end) teardown(function() log('end') end)\n"
            "for i = 1, 3 do include('part', { value = i }, { name = 'part ' .. i }) end");
    std::string order;
    const auto record = result.json();
    for (const auto& entry : record["log"]) order += entry["text"].get<std::string>() + ",";
    BOOST_TEST(order == "begin,up 1,down 1,up 2,down 2,end,");
    BOOST_TEST(record["steps"][2]["name"] == "part 3: check");
    BOOST_TEST(record["steps"][2]["verdict"] == "not_run");
    BOOST_TEST(record["procedure"]["sources"][1]["name"] == "part.lua");
    BOOST_TEST(ended(run("include('part', { valeu = 1 })"), 2, "did you mean 'value'"));
    BOOST_TEST(ended(run("include('test')"), 2, "includes itself"));
    BOOST_TEST(ended(run("pcall(include, 'part', { valeu = 1 })"), 2, "failed to load"));
}

BOOST_AUTO_TEST_CASE(limits_come_from_a_table_as_a_spreadsheet_saves_it) {
    write("limits.csv", "\xEF\xBB\xBFName;Min;Max;Unit\r\nr;9,5;10,5;ohm\r\n");
    const auto steps = [](const std::string& name) {
        return "local limit = limits.load('limits.csv') step('s', function() measure('r', 10.6, limit." +
               name + ") end)";
    };
    BOOST_TEST(ended(run(steps("r")), 1));
    BOOST_TEST(measurement(last(), "r")["max"] == 10.5);
    BOOST_TEST(measurement(last(), "r")["unit"] == "ohm");
    BOOST_TEST(last()["procedure"]["sources"][1]["name"] == "limits.csv");
    BOOST_TEST(ended(run(steps("rr")), 3, "no limit in limits.csv named 'rr'"));
}

BOOST_AUTO_TEST_CASE(a_skip_ends_the_step_and_says_why) {
    const auto record = run("step('a', function() pcall(skip, 'no heater') error('went on') end) step('b', "
                            "function() measure('x', 1, { max = 1 }) end)")
                            .json();
    BOOST_TEST(record["verdict"] == "pass");
    BOOST_TEST(record["steps"][0]["verdict"] == "skipped");
    BOOST_TEST(record["steps"][0]["message"] == "no heater");
}

BOOST_AUTO_TEST_CASE(prompts_take_answers_from_a_file_or_fail_at_once) {
    BOOST_TEST(ended(run(questions), 3, "nobody is there to answer \"Is it clean?\""));
    for (const auto& [name, text] :
         {std::pair{"a.txt", "y\r\n4.7k\r\nGreen\r\nA 7\r\n"},
          {"a.toml", "'Is it clean?' = true\ndial.r = 4700\ncolour = ['green']\nlot = 'A 7'"},
          {"a.json", R"({"Is it clean?": "yes", "dial.r": "4,7k", "colour": "green", "lot": "A 7"})"},
          {"b.json", R"([true, 4700, "green", "A 7"])"}}) {
        BOOST_TEST(ended(run(questions, "", {"--answers", write(name, text)}), 0), name);
    }
    BOOST_TEST(ended(run(questions, "", {"--answers", write("a.txt", "y\n11k\n")}), 3, "11k is above 10000"));
    BOOST_TEST(ended(run(questions, "", {"--answers", write("a.txt", "y\n")}), 3, "dial.r"));
    BOOST_TEST(ended(run(questions, "", {"--answers", write("a.json", "[true,")}), 2, "a.json"));
}

BOOST_AUTO_TEST_CASE(a_prompt_takes_plain_values_by_name) {
    const auto ask = [&](const std::string& values) {
        return run("step('s', function() measure('ok', prompt.confirm('Loaded?', { values = " + values +
                       " }), { equals = true }) end)",
                   "", {"--answers", write("a.txt", "y\n")});
    };
    BOOST_TEST(ended(ask("{ newtons = 4.9, axis = 'x', is_last = false }"), 0));
    BOOST_TEST(ended(ask("{ 4.9 }"), 3, "every entry of 'values' needs a name"));
    BOOST_TEST(ended(ask("{ newtons = { 4.9 } }"), 3, "'newtons' must be a number, text, true or false"));
}

BOOST_AUTO_TEST_CASE(a_waveform_is_converted_to_millivolts) {
    const auto convert = [&](const std::string& unit, const std::string& expected) {
        return run(fmt::format(R"(step('s', function()
          local lead = signal.in_millivolts {{ rate = 1, channels = {{ a = {{ 0.25 }} }}, units = {{ a = '{}' }} }}
          measure('a', lead.channels.a[1], {{ equals = {} }})
          measure('unit', lead.units.a, {{ equals = 'mV' }})
        end))",
                               unit, expected));
    };
    BOOST_TEST(ended(convert("V", "250"), 0));
    BOOST_TEST(ended(convert("", "0.25"), 0));
    BOOST_TEST(ended(convert("N", "0.25"), 3, "a voltage is needed"));
}

BOOST_AUTO_TEST_CASE(a_terminal_asks_again_and_shows_progress) {
    Pty terminal;
    auto at_terminal = options();
    at_terminal.terminal = terminal.device();
    Process process(
        Words{PROGRAM} + procedure(questions + " step('soak', { seconds = 1.5 }, function() wait(1.5) end)"),
        at_terminal);
    for (const auto& [shown, typed] : {std::pair{"[y/n]", "y"},
                                       {"[Ω]", "lots"},
                                       {"not a number", "4.7k"},
                                       {"[red/green]", "green"},
                                       {"Lot?", "A 7"}}) {
        terminal.await(shown);
        terminal.send(std::string(typed) + "\n");
    }
    BOOST_TEST(has(terminal.await(" left"), "[2/2] soak"));
    BOOST_TEST(ended(process.wait(), 0));
}

BOOST_AUTO_TEST_CASE(waveforms_are_stored_exactly) {
    BOOST_TEST(ended(run("step('s', function() measure('x', 1, { max = 1 }) attach.waveform('w', { rate = 2, "
                         "channels = { v = { 0.1, 1/3, -1e-300 } } }) end)"),
                     0));
    const auto stored = calstation({"report", "last", "--format", "json"})
                            .json()["steps"][0]["attempts"][0]["attachments"][0];
    BOOST_TEST(stored["channels"][0]["values"] == json({0.1, 1.0 / 3, -1e-300}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
