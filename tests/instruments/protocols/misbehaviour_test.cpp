// What benches really do to their links, and the transcript that shows it afterwards.

#include "fixtures/virtual/models/water_bath.hpp"
#include "fixtures/virtual/models/wiring.hpp"
#include "fixtures/virtual/twins/daq_rig.hpp"
#include "station/core/text.hpp"
#include "tests/support/served.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {

namespace {

/// Each reading differs from the one before, so a stale one fails. A bad unit's last limits are those that
/// a stale reading would meet.
struct Scene {
    Needs needs;
    std::string setup;
    std::string set_and_read;  ///< gives about `level`, from 1 to 4
};

const std::vector<Scene> scenes = {
    {{{"meter", "multimeter"}, {"generator", "generator"}, {"daq", "daq"}},
     "bench.meter:configure { mode = 'dc_volts' } bench.daq:digital(0, true)",
     "bench.generator:dc(level / 2) return 2 * bench.meter:read()"},
    {{{"excitation", "multimeter"}, {"supply", "generator"}},
     "bench.excitation:configure { mode = 'dc_volts' }",
     "bench.supply:dc(level) return bench.excitation:reading { samples = 2 }.value"},
    {{{"meter", "multimeter"}, {"tester", "tester"}},
     "bench.meter:configure { mode = 'resistance_4w' }",
     "bench.tester:set_resistance(1e5 * level) return bench.meter:read() / 1e5"},
    {{{"bath", "bath"}, {"thermometer", "thermometer"}},
     "",
     "bench.bath:set(30 + 3 * level) wait(1500) return (bench.thermometer:read() - 30) / 3"},
};

void inject_at_random(const Sandbox& sandbox, int runs) {
    std::map<std::string, int> verdicts;
    for (int seed = 1; seed <= runs; ++seed) {
        const auto& scene = scenes[seed % scenes.size()];
        const bool is_bad_unit = seed / scenes.size() % 2 == 1;
        std::string needs;
        for (const auto& [role, kind] : scene.needs) needs += fmt::format("{} = '{}', ", role, kind);
        const auto script = sandbox.procedure(
            fmt::format(
                "local function probe(level) {} end setup(function() {} end)\n"
                "for i = 1, 8 do step('s' .. i, {{ retries = 1 }}, function() local level = i % 4 + 1\n"
                "measure('good', probe(level), {{ min = level - 0.2, max = level + 0.2 }}) end) end\n"
                "step('last', function() measure('last', probe({}), {{ min = 0.8, max = 1.2 }}) end)",
                scene.set_and_read, scene.setup, is_bad_unit ? 3 : 1),
            "needs = { " + needs + "}")[1];
        // A third of the benches take compound messages, a third get none, and the seed draws the rest.
        Words faults = {"link:random"};
        if (seed % 3 != 0)
            faults.emplace_back(seed % 3 == 1 ? "link:compound=takes" : "link:compound=kept-mask");
        VirtualStation station(scene.needs, seed, faults);
        station.on_measurement = [&](const Measurement& each) {
            BOOST_TEST((each.verdict == (is_bad_unit && each.name == "last" ? Verdict::fail : Verdict::pass)),
                       "seed " << seed << ": " << to_text(each.value));
        };
        const auto record = station.run(script);
        const auto verdict = record.outcome.verdict;
        ++verdicts[std::string(to_string(verdict))];
        BOOST_TEST_MESSAGE("seed " << seed << ": " << record.outcome.message);
        BOOST_TEST((verdict == Verdict::error || verdict == (is_bad_unit ? Verdict::fail : Verdict::pass)),
                   "seed " << seed);

        auto& world = station.world();
        const bool warned = std::ranges::any_of(
            record.log, [](const LogEntry& each) { return each.text.starts_with("CHECK THE BENCH"); });
        const bool is_safe = world.part<sim::Wiring>().fed_to("drives", 1).dc_volts == 0 &&
                             world.part<sim::Wiring>().fed_to("bridge", 1).dc_volts == 0 &&
                             world.part<sim::WaterBath>().setpoint <= 25;
        BOOST_TEST((is_safe || (warned && verdict == Verdict::error)), "seed " << seed);
        station.clock().wait(1.1);
        if (scene.needs.contains("daq")) BOOST_TEST(!world.part<sim::DaqRig>().digital(0), "seed " << seed);
    }
    fmt::print("{} pass, {} fail, {} error\n", verdicts["pass"], verdicts["fail"], verdicts["error"]);
    BOOST_TEST(verdicts["error"] < runs / 3);  // giving up is safe, but is no recovery
}

const std::string read_resistor =
    "step('s', function() bench.meter:configure { mode = 'resistance_4w' } "
    "for _ = 1, 20 do measure('r', bench.meter:reading(), { min = 9.9e3, max = 10.1e3 }) end end)";
const std::string needs_meter = "needs = { meter = 'multimeter' }";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(misbehaviour, Sandbox)

BOOST_AUTO_TEST_CASE(random_link_faults_never_deceive) {
    inject_at_random(*this, 100);
}

BOOST_AUTO_TEST_CASE(each_mild_fault_is_got_over) {
    for (const auto* procedure : {"gsr-ladder", "thermistor", "force-cell"}) {
        for (const std::string fault : {"late-reply=1", "split", "chatter=1", "blank-lines", "garbage",
                                        "echo", "line-ends=cr", "line-ends=lf", "reset", "error-queue"})
            BOOST_TEST(ended(run_virtual(procedure, {"--fault", "link:" + fault}), 0),
                       procedure << " with " << fault);
    }
}

BOOST_AUTO_TEST_CASE(a_command_is_sent_once_however_late_its_confirmation) {
    const auto result =
        run("step('s', function() for i = 1, 100 do pcall(bench.supply.write, bench.supply, 'SOUR1:FREQ ' .. "
            "i) end measure('x', 1, { max = 1 }) end)",
            "needs = { supply = 'generator' }", {"--fixture", "virtual", "--fault", "link:late-reply=10"});
    const auto lines = split(calstation({"show", "last", "--transcript"}).out, '\n');
    std::map<std::string, int> sent;
    for (const auto& line : lines) {
        if (const auto at = line.find("SOUR1:FREQ"); at != std::string::npos) ++sent[line.substr(at)];
    }
    BOOST_TEST(sent.size() > 50U, result.err);
    for (const auto& [command, times] : sent) BOOST_TEST(times == 1, command);
}

BOOST_AUTO_TEST_CASE(a_run_is_replayed_from_its_transcript) {
    for (const auto& more :
         {Words{"gsr-ladder", "--fault", "link:late-reply"},
          {"thermistor"},
          {"cam"},
          {"ten-run", "--set", "runs=2", "--set", "seconds=4", "--fault", "recorder:half-gain"},
          // Last, since the run after it would make the boards safe, and then simulate them throughout.
          {"gsr-ladder", "--fault", "link:unplug"}}) {
        const auto first = run_virtual(more[0], Words(more.begin() + 1, more.end()));
        BOOST_TEST(
            ended(calstation({"report", "last", "--format", "transcript", "--output", "run.json"}), 0));
        const auto again = calstation({"replay", "run.json", "--json", "--db", "absent.db"});
        const auto replayed = again.json();
        BOOST_TEST(ended(again, first.status, "\"faithful\": true"),
                   more[0] << ": " << replayed.value("departure", ""));
        const auto was = first.json()["steps"];
        const auto& now = replayed["steps"];
        for (std::size_t i = 0; i < was.size(); ++i)
            BOOST_TEST(now.at(i)["measurements"] == was[i]["measurements"]);
    }
}

BOOST_AUTO_TEST_CASE(a_replay_says_where_a_changed_procedure_departs) {
    BOOST_TEST(ended(run(read_resistor, needs_meter, {"--fixture", "virtual"}), 0));
    BOOST_TEST(ended(calstation({"show", "last", "--transcript"}), 0, "meter > CONF:FRES\\n"));
    const auto changed =
        procedure("step('s', function() bench.meter:configure { mode = 'dc_volts' } end)", needs_meter)[1];
    BOOST_TEST(ended(calstation({"replay", "last", "--procedure", changed}), 3,
                     "where the transcript has \"meter > CONF:FRES"));
    BOOST_TEST(calstation({"runs", "--json"}).json().size() == 1U);
}

BOOST_AUTO_TEST_CASE(a_toml_file_makes_a_driver) {
    const std::string role =
        "[instruments.meter]\ndriver = 'scpi'\naddress = 'SIM::34461a::INSTR'\ndefinition = ";
    const Words example = {
        "--fixture",
        write("bench.toml", role + "'" SOURCE_FOLDER "/fixtures/definitions/example-meter.toml'")};
    const auto r = measurement(run(read_resistor, needs_meter, example).json(), "r");
    BOOST_TEST(r["verdict"] == "pass");
    BOOST_TEST(near(r["uncertainty"]["standard"], 1.1 / std::sqrt(3),
                    0.6));  // 0.01 % + 0.001 % of either range that 10 kΩ can fall in
    BOOST_TEST(ended(calstation({"replay", "last"}), 0, "went as that did"));

    const auto raw = [&](const std::string& body) {
        return run("step('s', function() " + body + " end)", "needs = { meter = 'scpi' }", example);
    };
    BOOST_TEST(ended(raw("bench.meter:set('high_impedance', true) bench.meter:write('SAMP:COUN 3') "
                         "bench.meter:write('INIT') bench.meter:query('*OPC?') "
                         "measure('bytes', #bench.meter:query_block('R?'), { equals = 47 })"),
                     0));
    BOOST_TEST(ended(raw("bench.meter:write('BOGUS')"), 3, "Undefined header"));
    BOOST_TEST(ended(raw("bench.meter:set('high_impedance', 'maybe')"), 3, "no choice 'maybe'"));
    BOOST_TEST(ended(
        run(read_resistor, needs_meter, {"--fixture", write("bare.toml", role + "{ model = '34461A' }")}), 2,
        "'safe' is missing"));
}

BOOST_AUTO_TEST_CASE(check_reports_each_instrument_and_its_date) {
    const auto fixture =
        write("bench.toml", virtual_roles({"tester", "meter"}) + "calibration = { due = 2020-01-31 }\n");
    const auto result = calstation({"check", "--fixture", fixture});
    for (const auto* part : {"1.1.0", "6-4-2", "overdue since 2020-01-31"})
        BOOST_TEST(ended(result, 3, part));
    BOOST_TEST(ended(calstation({"check", "--fixture", "virtual"}), 0, "SIMULATED"));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(sweep, Sandbox)
BOOST_AUTO_TEST_CASE(a_thousand_runs_with_random_link_faults) {
    inject_at_random(*this, 1000);
}
BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
