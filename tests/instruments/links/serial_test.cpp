// Rates and handshakes of a serial port, on a pty. Its modem lines come from a preloaded library.

#include <poll.h>
#include <termios.h>

#include <csignal>

#include "instruments/links/serial_line.hpp"
#include "station/core/clock.hpp"
#include "tests/support/pty.hpp"
#include "tests/support/racked.hpp"

namespace calstation::test {
namespace {

struct OnSerialPort : Sandbox {
    Process start_with_modem_lines(const Words& words, const std::string& more = "UNUSED=") const {
        auto preloaded = options();
        preloaded.environment =
            preloaded.environment + Words{"LD_PRELOAD=" BUILD_FOLDER "/tests/mocks/libmodem_lines.so",
                                          "READY_FILE=" + path("ready"), more};
        return {Words{PROGRAM} + words, preloaded};
    }

    /// All that comes within this time.
    std::string heard_in(double seconds) const {
        std::string heard;
        for (const double end = wall_seconds() + seconds; wall_seconds() < end;) {
            pollfd input{port.descriptor(), POLLIN, 0};
            char byte = 0;
            if (poll(&input, 1, 10) == 1 && read(port.descriptor(), &byte, 1) == 1) heard += byte;
        }
        return heard;
    }

    termios port_settings() const {
        termios settings{};
        tcgetattr(port.descriptor(), &settings);
        return settings;
    }

    /// Plays a supply whose safe state is "OFF", until it hears `last`.
    void play_supply_until(const std::string& last) {
        for (auto line = port.await("\n"); !line.ends_with(last); line = port.await("\n")) {
            if (line == "*IDN?\n") port.send("Acme,PS1,1,1.0\n");
        }
    }

    /// Starts a run that switches that supply on, and returns once it has.
    void switch_on(Process& station) {
        play_supply_until("ON\n");
        play_supply_until("*IDN?\n");
        port.send("Acme,PS1,1,1.0\n");
        station.await("soaking");
    }

    Words soaking(const std::string& flow) const {
        write("bench.toml", fmt::format("[instruments.psu]\ndriver = 'scpi'\naddress = '{}'\n"
                                        "definition = {{ safe = 'OFF', error_queue = false, flow = '{}' }}",
                                        port.device(), flow));
        return procedure("step('s', function() bench.psu:write('ON') log('soaking') wait(60) end)",
                         "needs = { psu = 'scpi' }") +
               Words{"--fixture", "bench.toml"};
    }

    Pty port;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(serial_ports, OnSerialPort)

BOOST_AUTO_TEST_CASE(any_rate_is_set_and_one_that_the_adapter_lacks_is_an_error) {
    for (const unsigned baud : {250000U, 9600U, 14400U, 110U}) {
        const auto link = open_serial(port.device(), {.baud = baud});
        BOOST_TEST(actual_baud(port.descriptor()) == baud);
    }
    const Words words = {"query", port.device(), "GO", "--baud", "250000"};
    BOOST_TEST(ended(start_with_modem_lines(words, "PORT_BAUD=230400").wait(), 3, "it gives 230400"));
}

BOOST_AUTO_TEST_CASE(each_handshake_of_the_kernel_is_switched_on_alone) {
    for (const auto flow : {Flow::rts_cts, Flow::xon_xoff, Flow::dtr_dsr, Flow::none}) {
        const auto link = open_serial(port.device(), {.flow = flow});
        BOOST_TEST(((port_settings().c_cflag & CRTSCTS) != 0) == (flow == Flow::rts_cts));
        BOOST_TEST(((port_settings().c_iflag & IXON) != 0) == (flow == Flow::xon_xoff));
        link->write("hello");  // a pty has no modem lines to wait for
        BOOST_TEST(port.await("hello") == "hello");
    }
}

BOOST_AUTO_TEST_CASE(xon_and_xoff_are_no_part_of_a_reply_and_a_block_is_refused) {
    auto text = start({"query", port.device(), "V?", "--flow", "xon-xoff"});
    port.await("V?\r\n");
    port.send(
        "1\x13.2\x11"
        "5\n");
    BOOST_TEST(text.wait().out == "1.25\n");
    auto block = start({"query", port.device(), "R?", "--flow", "xon-xoff"});
    port.await("R?\r\n");
    port.send("#13a\x11z\n");
    BOOST_TEST(ended(block.wait(), 3, "takes the bytes 17 and 19"));
}

BOOST_AUTO_TEST_CASE(data_cease_within_ten_characters_of_dsr_going_off) {  // the 34401A's guide, chapter 4
    const std::string command = "DISP:TEXT 'abcdefghijklmnopq'";
    write("ready", "");
    auto query = start_with_modem_lines(
        {"query", port.device(), command, "--flow", "dtr-dsr", "--baud", "600", "--timeout", "20"});
    port.await("D");
    std::filesystem::remove(path("ready"));
    const auto late = port.await("P") + heard_in(0.9);
    BOOST_TEST(late.size() <= 10U, late);
    write("ready", "");
    BOOST_TEST("D" + late + port.await("\n") == command + "\r\n");
    port.send("done\n");
    BOOST_TEST(ended(query.wait(), 0, "done"));
}

BOOST_AUTO_TEST_CASE(a_cable_with_no_dsr_wire_still_works) {
    auto query = start_with_modem_lines({"query", port.device(), "*IDN?", "--flow", "dtr-dsr"});
    port.await("*IDN?\r\n");
    port.send("HEWLETT-PACKARD,34401A,0,6-4-2\r\n");
    BOOST_TEST(ended(query.wait(), 0, "34401A"));
}

BOOST_AUTO_TEST_CASE(no_handshake_keeps_the_guardian_from_sending_the_safe_state) {
    for (const std::string flow : {"xon-xoff", "rts-cts", "dtr-dsr"}) {
        write("ready", "");
        auto station = start_with_modem_lines(soaking(flow));
        switch_on(station);
        std::filesystem::remove(path("ready"));
        if (flow == "xon-xoff") port.send("\x13");
        heard_in(0.05);
        const double struck = wall_seconds();
        station.signal(SIGKILL);
        play_supply_until("OFF\n");
        BOOST_TEST(wall_seconds() - struck < 2, flow);  // a write that is held off gives up after 2 s
        BOOST_TEST((port_settings().c_cflag & CRTSCTS) == 0U);
        if (flow == "dtr-dsr") play_supply_until("OFF\n");
        play_supply_until("OFF\n");
        play_supply_until("*IDN?\n");
        port.send("Acme,PS1,1,1.0\n");
        station.wait();
        BOOST_TEST(times_logged(last(), "sent its safe state, and that was confirmed") == 1U, flow);
    }
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(idle_links, Racked)

BOOST_AUTO_TEST_CASE(a_connection_that_was_closed_while_idle_is_opened_again_with_no_retry) {
    auto station = start(on_rack(R"(step('s', function() meter:configure { mode = 'dc_volts', range = 10 }
        psu:set('volts', 5) log('idle') wait(0.5)
        psu:set('output', true) measure('v', meter:read(), { equals = 5 }) end))",
                                 supply_role()));
    station.await("idle\n");
    on_meter([](RackMeter& twin) { twin.function = "RES"; });
    rack.hang_up();
    const auto result = station.wait();
    BOOST_TEST(ended(result, 0));
    BOOST_TEST(times_logged(result.json(), "has been opened again") == 2U);
    BOOST_TEST(ended(calstation({"replay", "last"}), 0, "went as that did"));
}

BOOST_AUTO_TEST_CASE(no_output_comes_on_if_the_supply_has_lost_its_settings_meanwhile) {
    auto station = start(
        on_rack("step('s', function() psu:set('volts', 5) log('idle') wait(0.5) psu:set('output', true) end)",
                supply_role()));
    station.await("idle\n");
    on_supply([](RackSupply& twin) { twin.outputs[1].volts = 30; });
    rack.hang_up();
    BOOST_TEST(ended(station.wait(), 3, "its volts@1 is 30"));
    BOOST_TEST(times_heard("OUTP ON,(@1)") == 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
