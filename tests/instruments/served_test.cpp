// Real ptys, real sockets and real time, with our own program and with clients that others wrote.

#include <csignal>
#include <thread>

#include "fixtures/virtual/models/actuator.hpp"
#include "fixtures/virtual/serve/server.hpp"
#include "instruments/links/address.hpp"
#include "station/core/text.hpp"

#include <cmath>
#include "tests/support/served.hpp"

namespace calstation::test {

namespace {

/// These pass their time waiting, so they wait together.
void side_by_side(const std::vector<std::function<Ended(const Sandbox&)>>& jobs) {
    std::vector<Ended> results(jobs.size());
    {
        std::vector<std::jthread> threads;
        threads.reserve(jobs.size());
        for (std::size_t i = 0; i < jobs.size(); ++i)
            threads.emplace_back([&, i] { results[i] = jobs[i](Sandbox()); });
    }
    for (const auto& result : results) {
        BOOST_TEST(ended(result, 0));
        BOOST_TEST(result.json()["simulated"] == true);
    }
}

auto served_run(const Words& roles, const Words& serving, const Words& running) {
    return [=](const Sandbox& sandbox) {
        const Served served(sandbox, roles, serving);
        return sandbox.calstation(Words{"run", "--json"} + running + served.fixture());
    };
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(served, Sandbox)

BOOST_AUTO_TEST_CASE(the_shipped_procedures_run_in_real_time) {
    side_by_side(
        {served_run({"tester", "meter"}, {}, {"gsr-ladder"}),
         served_run({"tester", "recorder"}, {}, {"ten-run", "--set", "runs=2", "--set", "seconds=8"}),
         served_run({"bath", "thermometer", "supply", "bridge", "excitation"}, {"--haste", "300"},
                    {"thermistor", "--set", "points=25,35,45", "--set", "checks=30", "--set", "samples=2",
                     "--set", "steady_seconds=4", "--set", "steady_slope=0.1", "--set", "time_constant=0"})});
}

BOOST_AUTO_TEST_CASE(pyvisa_and_lxi_talk_to_the_twins) {
    const Served served(*this, {"meter", "bridge"});
    const auto script = write("visa.py", R"(
import sys, pyvisa
visa = pyvisa.ResourceManager("@py")
serial = visa.open_resource(sys.argv[1], baud_rate=9600, read_termination="\r\n", timeout=20000)
serial.write("SYST:REM")
print(serial.query("*IDN?"), round(serial.query_ascii_values("MEAS:FRES?")[0], -2))
lan = visa.open_resource(sys.argv[2], read_termination="\n", timeout=20000)
lan.write("SAMP:COUN 2;:INIT")
print("block of", len(lan.query_binary_values("R?", datatype="B")))
)");
    const auto visa =
        Process({"/usr/bin/python3", script, served.address("meter"), served.address("bridge")}, options())
            .wait();
    BOOST_TEST(ended(visa, 0, "HEWLETT-PACKARD,34401A,0,6-4-2 10000.0\nblock of 31\n"));
    const auto port = std::to_string(parse_address(served.address("bridge")).port);
    BOOST_TEST(
        ended(Process({"lxi", "scpi", "--raw", "-a", "127.0.0.1", "-p", port, "*IDN?"}, options()).wait(), 0,
              "34461A,SIM00001"));
}

BOOST_AUTO_TEST_CASE(flashing_keeps_the_ladder_and_needs_leave_to_change_the_firmware) {
    const Served served(*this, {"tester"});
    const auto with_tester = [&](const std::string& body) {
        return run("step('s', function() " + body + " end)", "needs = { tester = 'tester' }",
                   served.fixture());
    };
    const auto flash = [&](const Words& more) {
        return calstation(Words{"flash", "--port", served.device("tester")} + more);
    };
    const std::string check = "measure('r0', bench.tester:stored_ladder().r0, { equals = 123 })";
    BOOST_TEST(
        ended(with_tester("local l = ladder.nominal() l.r0 = 123 bench.tester:store_ladder(l) " + check), 0));
    BOOST_TEST(ended(flash({"daq"}), 2, "--replace"));
    BOOST_TEST(ended(flash({"daq", "--replace"}), 0, "calstation,daq"));
    BOOST_TEST(ended(with_tester(check), 3, "calstation flash tester --port"));
    BOOST_TEST(ended(flash({"tester", "--replace"}), 0, "calstation,tester"));
    BOOST_TEST(ended(with_tester(check), 0));
}

BOOST_AUTO_TEST_CASE(scan_identifies_what_is_named_and_prints_a_fixture) {
    const Served served(*this, {"tester", "meter", "bridge"});

    const auto scan =
        calstation({"scan", served.device("tester"), served.device("meter"), served.address("bridge")});
    const auto checked = calstation({"check", "--json", "--fixture", write("pasted.toml", scan.out)});
    BOOST_TEST(ended(checked, 0));
    BOOST_TEST(checked.json()["simulated"] == true);
    for (const auto* identity : {"calstation,tester", "34401A", "34461A"})
        BOOST_TEST(has(checked.out, identity));
    BOOST_TEST(ended(calstation({"query", served.address("meter"), "*IDN?"}), 0, "34401A"));
    BOOST_TEST(
        ended(calstation({"query", served.address("meter"), "*IDN?", "--baud", "4800", "--timeout", "0.3"}),
              3, "--baud"));
}

BOOST_AUTO_TEST_CASE(scan_lists_a_serial_port_and_sends_it_nothing) {
    write("port.umockdev",
          "P: /devices/usb1/1-1/1-1:1.0/tty/ttyACM0\nN: ttyACM0\nE: SUBSYSTEM=tty\nE: "
          "DEVNAME=/dev/ttyACM0\nL: device=../../../1-1:1.0\n\n"
          "P: /devices/usb1/1-1\nE: SUBSYSTEM=usb\nA: idVendor=2341\nA: idProduct=0042\n");
    const auto result =
        Process({"umockdev-run", "-d", "port.umockdev", "--", "env", "UMOCKDEV_DEBUG=path", PROGRAM, "scan"},
                options())
            .wait();
    BOOST_TEST(ended(result, 0, "perhaps the tester or the daq"));
    BOOST_TEST(has(result.err, "idVendor) ->"));  // so every open is traced
    BOOST_TEST(!has(result.err, "(/dev/ttyACM0) ->"));
}

BOOST_AUTO_TEST_CASE(a_port_in_use_names_its_holder) {
    const Served served(*this, {"meter", "bridge"});
    auto first = start(procedure("step('s', function() log('holding') wait(100) end)",
                                 "needs = { meter = 'multimeter', bridge = 'multimeter' }") +
                       served.fixture());
    first.await("holding");
    for (const auto* role : {"meter", "bridge"})
        BOOST_TEST(ended(calstation({"query", served.address(role), "*IDN?"}), 3,
                         fmt::format("in use by process {} (calstation run", first.id())));
}

BOOST_AUTO_TEST_CASE(the_drives_drop_when_the_station_is_killed_in_mid_ramp) {
    struct Watcher final : sim::Part {
        explicit Watcher(sim::World& /*world*/) {}
        void advance_to(double time) override { look(time); }
        std::function<void(double)> look;
    };
    const auto fixture = load_fixture(write("to-serve.toml", virtual_roles({"daq", "generator", "force"})));
    sim::Server server(fixture, {1, {}, {"generator"}}, "");
    auto station =
        start({"run", "motor-linearisation", "--fixture", write("served.toml", server.fixture_text())});
    const auto& actuator = server.world().part<sim::Actuator>();
    std::atomic<const char*> stop = nullptr;
    double killed_at = INFINITY;
    server.world().part<Watcher>().look = [&](double time) {
        if (actuator.motor_force(0) > 3 && time < killed_at) {
            station.signal(SIGKILL);
            killed_at = time;
        }
        if (time > std::min(killed_at + 1.1, 120.0)) stop = "enough";
    };
    server.serve(stop);
    BOOST_TEST(station.wait().status == 128 + SIGKILL);
    BOOST_TEST(std::isfinite(killed_at));
    BOOST_TEST((!actuator.is_enabled() && actuator.motor_force(0) == 0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
