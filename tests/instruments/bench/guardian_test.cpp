// The station is killed or stopped with a supply and a generator on, which are served in real time.

#include <csignal>
#include <random>

#include "fixtures/virtual/twins/generators.hpp"
#include "station/core/clock.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "tests/support/racked.hpp"

namespace calstation::test {

namespace {

/// Each step raises the supply by a millivolt, so the supply knows how many steps have begun.
const std::string endless_steps = R"(
    setup(function() bench.generator:dc(1, 2) bench.psu:set('output', true) end)
    for i = 1, 2000 do step('s' .. i, function()
      bench.psu:set('volts', i / 1000)
      if i % 3 == 0 then bench.generator:output { shape = 'sine', amplitude = 1, frequency = i } end
      measure('v', bench.psu:read(), { equals = i / 1000 }) wait(0.02) end) end)";
const std::string soak = "step('soak', function() psu:set('output', true) log('soaking') wait(1000) end)\n";
const std::string judge_anything = "step('s', function() measure('x', 1, { max = 1 }) end)";

/// The fields of /proc/ID/stat that follow the name, or none if there is no such process.
Words process_state(const std::string& id) {
    try {
        const auto text = read_file("/proc/" + id + "/stat");
        return split(text.substr(text.rfind(')') + 2), ' ');
    } catch (const Error&) {
        return {};
    }
}

int guardian_of(const Process& station) {
    for (const auto& entry : std::filesystem::directory_iterator("/proc")) {
        const auto state = process_state(entry.path().filename());
        if (state.size() > 1 && state[1] == std::to_string(station.id()))
            return std::stoi(entry.path().filename());
    }
    throw std::runtime_error("the station has no guardian");
}

void await_end_of(int process) {
    const auto has_ended = [&] {
        const auto state = process_state(std::to_string(process));
        return state.empty() || state[0] == "Z";
    };
    seconds_until(has_ended, "the end of the guardian");
}

enum class Blow { kill, kill_group, stop_then_kill, stop_then_continue };

/// Strikes one run, and returns the seconds until every output was off.
double strike(Blow blow, bool supply_on_pty, double moment) {
    using Plug = ServedRack::Plug;
    const Sandbox sandbox;
    ServedRack rack;
    sandbox.write("supply.toml", rack_supply_definition);
    const auto supply_address = rack.add<RackSupply>(supply_on_pty ? Plug::pty : Plug::tcp);
    const auto generator_address = rack.add<sim::Keysight33500>(supply_on_pty ? Plug::tcp : Plug::pty);
    sandbox.write("bench.toml",
                  fmt::format("[instruments]\npsu = {{ driver = 'scpi', address = '{}', definition = "
                              "'supply.toml' }}\ngenerator = {{ driver = '33500', address = '{}' }}",
                              supply_address, generator_address));
    const auto is_supply_on = [&] {
        return rack.with<RackSupply>([](auto& twin) { return twin.is_any_on(); });
    };
    const auto is_generator_on = [&] {
        return rack.with<sim::Keysight33500>([](auto& twin) { return twin.is_on(1) || twin.is_on(2); });
    };

    Process station(
        Words{"setsid", PROGRAM} +
            sandbox.procedure(endless_steps, "needs = { psu = 'scpi', generator = 'generator' }") +
            Words{"--fixture", "bench.toml"},
        sandbox.options());
    seconds_until(is_supply_on, "the supply going on");
    const int guardian = guardian_of(station);
    WallClock().wait(moment);
    BOOST_TEST((is_supply_on() && is_generator_on()));
    const bool is_stop = blow == Blow::stop_then_kill || blow == Blow::stop_then_continue;
    kill(blow == Blow::kill_group ? -station.id() : station.id(), is_stop ? SIGSTOP : SIGKILL);
    const double seconds =
        seconds_until([&] { return !is_supply_on() && !is_generator_on(); }, "the safe state");
    await_end_of(guardian);
    const long begun =
        rack.with<RackSupply>([](auto& twin) { return std::lround(1000 * twin.outputs[1].volts); });

    if (is_stop) station.signal(blow == Blow::stop_then_kill ? SIGKILL : SIGCONT);
    BOOST_TEST(station.wait().status == (blow == Blow::stop_then_continue ? 3 : 128 + SIGKILL));
    BOOST_TEST((!is_supply_on() && !is_generator_on()));
    const auto record = sandbox.last();
    BOOST_TEST(record["verdict"] == (blow == Blow::stop_then_continue ? "error" : "interrupted"));
    for (long step = 1; step < begun; ++step)
        BOOST_TEST(record["steps"][step - 1]["measurements"][0]["value"] == static_cast<double>(step) / 1000);
    BOOST_TEST(times_logged(record, "the guardian sent its safe state, and that was confirmed") == 2U,
               record["log"]);
    BOOST_TEST(!has(record.dump(), "CHECK THE BENCH"), record["log"]);
    BOOST_TEST(ended(sandbox.calstation({"verify"}), 0));
    for (const auto& entry : std::filesystem::directory_iterator(sandbox.path("")))
        BOOST_TEST(!has(entry.path().filename(), "guardian"));
    return seconds;
}

struct Guarded : Racked {
    Process start_soaking(const std::string& more = "", const std::string& fixture = "") const {
        return start(on_rack(soak + more, supply_role() + fixture));
    }

    /// Whether each of `runs`, `show` and `check` says so.
    Words warnings() const {
        Words saying;
        for (const Words& words : {Words{"runs"}, {"show", "last"}, {"check", "--fixture", "rack.toml"}}) {
            if (has(calstation(words).all(), "CHECK THE BENCH")) saying.push_back(words[0]);
        }
        return saying;
    }

    const Words all_warn = {"runs", "show", "check"};
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(guardian, Guarded)

BOOST_AUTO_TEST_CASE(a_kill_leaves_every_output_off_and_loses_no_step) {
    for (const bool supply_on_pty : {false, true}) {
        strike(Blow::kill, supply_on_pty, 0.2);
        strike(Blow::kill_group, supply_on_pty, 0.3);
    }
}

BOOST_AUTO_TEST_CASE(so_does_a_stop_and_a_station_that_wakes_ends_in_an_error) {
    strike(Blow::stop_then_continue, false, 0.2);
    strike(Blow::stop_then_kill, true, 0.3);
}

BOOST_AUTO_TEST_CASE(a_station_that_wakes_does_not_run_its_teardown) {
    auto station = start_soaking("teardown(function() psu:set('output', true, 5) end)");
    station.await("soaking");
    station.signal(SIGSTOP);
    await_end_of(guardian_of(station));
    BOOST_TEST(ended(calstation({"show", "last"}), 0, "psu: the guardian sent its safe state"));
    station.signal(SIGCONT);
    BOOST_TEST(ended(station.wait(), 3, "the guardian has made the bench safe"));
    BOOST_TEST(times_heard("OUTP ON,(@5)") == 0);
}

BOOST_AUTO_TEST_CASE(one_guardian_serves_all_sockets_and_opens_a_closed_link_again) {
    auto station = start_soaking("", "[sockets.1]\n[sockets.2]\n");
    station.await("socket 1: soaking");
    station.await("socket 2: soaking");
    rack.hang_up();
    station.signal(SIGKILL);
    station.wait();
    for (const auto& run : calstation({"runs", "--json"}).json())
        BOOST_TEST(ended(calstation({"show", run["id"]}), 0, "the guardian made the bench safe"));
    BOOST_TEST(!is_supply_on());
}

BOOST_AUTO_TEST_CASE(a_long_library_call_is_no_silence_unless_it_has_overrun) {
    // The pattern backtracks inside one call, which no checkpoint interrupts. It grows until one takes 4 s.
    const std::string healthy = R"(step('s', function() psu:set('output', true)
        local letters, seconds = 10, 0
        while seconds < 4 do
          local began = now()
          letters = letters + letters // 8
          string.find(('a'):rep(letters), 'a*a*a*a*b')
          seconds = now() - began
        end
        measure('on', psu:query_number('OUTP?'), { equals = 1 }) end))";
    BOOST_TEST(ended(calstation(on_rack(healthy, supply_role())), 0));

    auto stuck =
        start(on_rack("step('s', { timeout = 0.5 }, function() psu:set('output', true) log('on') "
                      "string.find(('a'):rep(5000), 'a*a*a*a*b') end)",
                      supply_role()));
    stuck.await("on\n");
    seconds_until([&] { return !is_supply_on(); }, "the safe state");
}

BOOST_AUTO_TEST_CASE(what_the_guardian_cannot_confirm_is_said_until_the_bench_is_made_safe) {
    auto station = start_soaking();
    station.await("soaking");
    on_supply([](RackSupply& twin) { twin.is_welded = true; });
    station.signal(SIGKILL);
    station.wait();
    BOOST_TEST((warnings() == all_warn));
    const auto killed = last()["id"].get<std::string>();
    BOOST_TEST(times_logged(last(), "its reply to OUTP:ALL? is '1'") == 1U);
    BOOST_TEST(ended(calstation({"safe", "--fixture", "rack.toml"}), 3, "CHECK THE BENCH: psu"));
    BOOST_TEST(ended(run(judge_anything, "", {"--fixture", "rack.toml"}), 3, "CHECK THE BENCH"));
    BOOST_TEST(ended(calstation({"safe", "--fixture", write("empty.toml", "name = 'rack'")}), 2,
                     "has no instruments"));
    BOOST_TEST((warnings() == all_warn));

    on_supply([](RackSupply& twin) { twin.is_welded = false; });
    BOOST_TEST(ended(calstation({"safe", "--fixture", "rack.toml", "--operator", "QA"}), 0, "safe"));
    BOOST_TEST(!is_supply_on());
    BOOST_TEST(!has(calstation({"runs"}).all() + calstation({"show", killed}).all(), "CHECK THE BENCH"));
    BOOST_TEST(ended(calstation({"show", killed}), 0, "QA, the bench was made safe by 'calstation safe'"));
    BOOST_TEST(!has(run(judge_anything, "", {"--fixture", "rack.toml"}).all(), "CHECK THE BENCH"));
    BOOST_TEST(ended(calstation({"verify"}), 0));
}

BOOST_AUTO_TEST_CASE(making_safe_applies_no_initial_value) {
    std::string definition = rack_supply_definition;
    write("supply.toml",
          definition.replace(definition.find("initial = false"), std::string::npos, "initial = true"));
    BOOST_TEST(ended(calstation({"safe", "--fixture", write("rack.toml", supply_role())}), 0));
    BOOST_TEST((!is_supply_on() && times_heard("OUTP ON,(@1)") == 0));
}

BOOST_AUTO_TEST_CASE(if_the_guardian_dies_too_the_next_run_says_so_and_makes_the_bench_safe) {
    auto station = start_soaking();
    station.await("soaking");
    const int guardian = guardian_of(station);
    station.signal(SIGSTOP);
    kill(guardian, SIGKILL);
    station.signal(SIGKILL);
    station.wait();
    BOOST_TEST((warnings() == all_warn));
    BOOST_TEST(is_supply_on());
    BOOST_TEST(ended(run(judge_anything, "", {"--fixture", "rack.toml"}), 0, "CHECK THE BENCH"));
    BOOST_TEST(!is_supply_on());
    BOOST_TEST(warnings() == Words{"show"});  // the log of that last run
}

BOOST_AUTO_TEST_CASE(a_run_that_loses_its_guardian_ends_with_its_teardown) {
    auto station = start_soaking("teardown(function() psu:set('volts', 2) end)");
    station.await("soaking");
    kill(guardian_of(station), SIGKILL);
    BOOST_TEST(ended(station.wait(), 3, "the guardian's process was killed"));
    BOOST_TEST((times_heard("VOLT 2,(@1)") == 1 && !is_supply_on()));
}

BOOST_AUTO_TEST_CASE(a_source_that_is_worked_by_hand_is_never_taken_for_safe) {
    write("rack.toml", "[instruments.bath]\ndriver = 'manual'");
    const Words fixture = {"--fixture", "rack.toml"};
    auto station =
        start(procedure("step('s', function() log('soaking') wait(1000) end)", "needs = { bath = 'bath' }") +
              fixture);
    station.await("soaking");
    station.signal(SIGKILL);
    station.wait();
    BOOST_TEST(ended(run(judge_anything, "needs = { bath = 'bath' }", fixture), 0));
    BOOST_TEST(ended(run(judge_anything, "", fixture), 0));
    BOOST_TEST(ended(calstation({"runs"}), 0, "CHECK THE BENCH"));
    BOOST_TEST(ended(calstation(Words{"safe"} + fixture), 0, "see to it yourself"));
    BOOST_TEST(!has(calstation({"runs"}).all(), "CHECK THE BENCH"));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)

BOOST_AUTO_TEST_CASE(two_hundred_kills) {
    std::mt19937 random(1);
    std::array<double, 4> longest{};
    for (std::size_t count = 0; count < 200; ++count) {
        const double moment = std::uniform_real_distribution(0.0, 0.8)(random);
        const double seconds = strike(static_cast<Blow>(count % 4), count / 4 % 2 == 0, moment);
        BOOST_TEST(seconds < (count % 4 < 2 ? 2 : 5), "blow " << count);
        longest.at(count % 4) = std::max(longest.at(count % 4), seconds);
    }
    fmt::print("the longest times to off: kill {:.3f} s, group {:.3f} s, stop {:.3f} s and {:.3f} s\n",
               longest[0], longest[1], longest[2], longest[3]);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
