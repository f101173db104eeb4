#include <fmt/format.h>
#include <boost/test/unit_test.hpp>
#include <csignal>

#include <set>
#include "tests/support/sandbox.hpp"
#include "tests/support/served.hpp"

namespace calstation::test {

namespace {

const std::string needs = R"(needs = { meter = "multimeter", generator = "generator" })";

/// A meter on a generator's output, which three sockets share.
Words on_three_sockets(const Sandbox& sandbox, std::string fixture = virtual_roles({"meter", "generator"})) {
    return {"--fixture", sandbox.write("three.toml", fixture += "\n[sockets.1]\n[sockets.2]\n[sockets.3]\n")};
}

const std::string own_voltage = R"(step("own voltage", function() for _ = 1, 2 do
    local wanted = tonumber(socket()) / 2
    measure("v", exclusive(function()
      bench.generator:dc(wanted)
      bench.meter:configure { mode = "dc_volts", nplc = 1 }
      return bench.meter:read()
    end), { min = wanted - 0.02, max = wanted + 0.02 }) end end))";

Words verdicts_of(const Ended& result) {
    const auto all = result.json();
    Words verdicts;
    for (const auto& each : all["sockets"]) verdicts.push_back(each["verdict"]);
    return verdicts;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(sockets, Sandbox)

BOOST_AUTO_TEST_CASE(of_eight_thermistors_the_faulty_one_fails_and_each_keeps_its_own_readings) {
    Words words = {"run",    "thermistor",  "--fixture", "virtual-line",
                   "--json", "--no-report", "--set",     "points=25,27,29,31",
                   "--set",  "checks=28",   "--fault",   "thermistor@3:wrong-beta"};
    for (int socket = 1; socket <= 8; ++socket)
        words = words + Words{"--socket", fmt::format("{0}=NTC-{0}", socket)};
    const auto result = calstation(words);
    BOOST_REQUIRE(ended(result, 1));
    const auto runs = result.json()["sockets"];
    BOOST_REQUIRE(runs.size() == 8U);
    std::set<long> sizes;
    for (int socket = 1; const auto& run : runs) {
        BOOST_TEST(run["serial"] == fmt::format("NTC-{}", socket));
        BOOST_TEST(run["verdict"] == (socket++ == 3 ? "fail" : "pass"));
        sizes.insert(std::lround(10 * value_of(run, "r25")));
    }
    // The units differ by tenths of a kelvin, so one reading of a neighbour would spoil a fit.
    BOOST_TEST(sizes.size() == 8U);
    BOOST_TEST(has(first_bad_step(runs[2]), "beta"));
    BOOST_TEST(ended(calstation({"verify"}), 0, "8 records"));
}

BOOST_AUTO_TEST_CASE(shared_instruments_are_taken_in_turn_in_virtual_and_in_real_time) {
    BOOST_TEST(ended(run(own_voltage, needs, on_three_sockets(*this)), 0));
    const Served served(*this, {"meter", "generator"});
    BOOST_TEST(ended(run(own_voltage, needs, on_three_sockets(*this, read_file(served.fixture()[1]))), 0));
}

BOOST_AUTO_TEST_CASE(each_socket_finds_a_shared_meter_as_it_left_it) {
    BOOST_TEST(ended(run(R"(step("s", function()
        bench.generator:dc(1)
        local ohms = socket() == "2"
        bench.meter:configure { mode = ohms and "resistance" or "dc_volts" }
        meet()
        for _ = 1, 3 do measure("x", bench.meter:read(), ohms and { min = 49, max = 51 } or { min = 0.98, max = 1.02 }) end end))",
                         needs, on_three_sockets(*this)),
                     0));
}

BOOST_AUTO_TEST_CASE(a_set_point_that_another_socket_changed_is_an_error) {
    const auto result = run(
        R"(step("s", function() wait(tonumber(socket())) bench.generator:dc(socket() / 2) wait(5) measure("x", 1, { max = 2 }) end))",
        needs, on_three_sockets(*this));
    BOOST_TEST(
        ended(result, 3, "this run set output@1 to 0.5 V DC, but socket 3 has set output@1 to 1.5 V DC"));
    BOOST_TEST((verdicts_of(result) == Words{"error", "error", "pass"}));
}

BOOST_AUTO_TEST_CASE(one_sockets_error_and_teardown_leave_the_others_alone) {
    const auto result =
        run(R"(setup(function() bench.generator:dc(1) bench.meter:configure { mode = "dc_volts" } end)
        step("a", function() assert(socket() ~= "1", "broken") wait(10 * socket()) end)
        step("b", { meet = true, timeout = 5 }, function()
          measure("begun", now(), { min = 30 })
          measure("v", bench.meter:read(), { min = 0.98, max = 1.02 }) end)
        teardown(function() bench.generator:off() end))",
            needs, on_three_sockets(*this));
    BOOST_TEST((verdicts_of(result) == Words{"error", "pass", "pass"}));
    BOOST_TEST(times_logged(result.json()["sockets"][0], "left to the last socket") == 1U);
}

BOOST_AUTO_TEST_CASE(a_stop_aborts_every_socket_and_the_shared_output_is_switched_off) {
    const Served served(*this, {"meter", "generator"});
    auto process = start(
        procedure(
            R"(step("s", function() bench.generator:dc(1) meet() log("all on") if socket() == "1" then wait(1e6) end meet() end))",
            needs) +
        on_three_sockets(*this, read_file(served.fixture()[1])));
    process.await("socket 3: all on");
    process.signal(SIGTERM);
    BOOST_TEST((verdicts_of(process.wait()) == Words{"aborted", "aborted", "aborted"}));
    BOOST_TEST(calstation({"query", served.address("generator"), "OUTP1?"}).out == "0\n");
}

BOOST_AUTO_TEST_CASE(what_could_mix_up_units_is_refused) {
    const auto with = [&](const Words& more) {
        return run(own_voltage, needs, on_three_sockets(*this) + more);
    };
    BOOST_TEST(ended(with({"--socket", "1=A", "--socket", "2=A"}), 2, "two sockets"));
    BOOST_TEST(ended(with({"--socket", "9=A"}), 2, "no socket '9'"));
    BOOST_TEST(ended(with({"--serial", "A"}), 2, "--socket NAME=SERIAL"));
    write("same.toml",
          virtual_roles({"meter", "generator"}) + "[sockets]\na.route.meter = 'X'\nb.route.meter = 'X'\n");
    BOOST_TEST(ended(run(own_voltage, needs, {"--fixture", "same.toml"}), 2, "same route"));
    BOOST_TEST(ended(run(own_voltage, needs + ", unit = 'meter'", on_three_sockets(*this)), 2, "under test"));
}

BOOST_AUTO_TEST_CASE(a_socket_may_have_instruments_of_its_own) {
    write("own.toml",
          "[sockets.a.instruments.meter]\ndriver = '34401a'\naddress = "
          "'SIM::34401a::INSTR'\n[sockets.b.instruments.meter]\ndriver = '34461a'\naddress = "
          "'SIM::34461a::INSTR'\n");
    const auto runs =
        run(R"(step("s", function() bench.meter:expect("ohm") measure("r", bench.meter:read(), { min = 9900 }) end))",
            R"(needs = { meter = "multimeter" })", {"--fixture", "own.toml"})
            .json()["sockets"];
    BOOST_TEST((runs[0]["instruments"][0]["driver"] == "34401a" &&
                runs[1]["instruments"][0]["driver"] == "34461a" && runs[1]["verdict"] == "pass"));
    BOOST_TEST(ended(calstation({"check", "--fixture", "own.toml"}), 0, "meter@b"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
