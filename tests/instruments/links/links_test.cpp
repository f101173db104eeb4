// The multimeter driver against the operating system: a pty, and TCP on loopback.

#include <arpa/inet.h>
#include <sys/socket.h>
#include <termios.h>

#include <map>

#include "fixtures/virtual/twins/meters.hpp"
#include "tests/support/pty.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

const std::string steps =
    "step('s', function() bench.meter:configure { mode = 'resistance_4w', range = 1e4 } "
    "measure('r', bench.meter:read(), { equals = 1234.5 }) end)";
const std::string needs_a_meter = "needs = { meter = 'multimeter' }";

/// Answers until its safe state has been confirmed at the end of the run, one byte at a time. Returns all
/// that it heard.
std::string play_meter(int descriptor, const std::string& identity, const std::string& reading) {
    const std::map<std::string, std::string> replies = {{"*IDN?\n", identity},
                                                        {"READ?\n", reading},
                                                        {"SYST:ERR?\n", "+0,\"No error\"\r\n"},
                                                        {"SENS:FUNC?\n", "\"FRES\"\r\n"},
                                                        {"SENS:FRES:RANG?\n", "+1.00000000E+04\r\n"},
                                                        {"SENS:FRES:NPLC?\n", "+1.00000000E+01\r\n"}};
    std::string heard;
    std::string line;
    int safe_states = 0;
    for (char letter = 0; read(descriptor, &letter, 1) == 1;) {
        heard += letter;
        line += letter;
        if (letter != '\n') continue;
        safe_states += line == "CONF:VOLT:DC 1000\n" ? 1 : 0;
        if (line == "READ?\n" && reading.empty()) break;
        const auto reply = replies.contains(line) ? replies.at(line) : "";
        for (const char byte : reply) BOOST_REQUIRE(write(descriptor, &byte, 1) == 1);
        if (safe_states == 3 && !reply.empty()) break;
        line.clear();
    }
    return heard;
}

class Listener {
public:
    Listener() {
        sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
        socklen_t size = sizeof address;
        auto* general = reinterpret_cast<sockaddr*>(&address);
        BOOST_REQUIRE((bind(socket_.get(), general, size) == 0 && listen(socket_.get(), 1) == 0 &&
                       getsockname(socket_.get(), general, &size) == 0));
        port = ntohs(address.sin_port);
    }
    int accept_one() const { return accept(socket_.get(), nullptr, nullptr); }
    int port;

private:
    Descriptor socket_{socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
};

Words fixture_for(const Sandbox& sandbox, const std::string& driver, const std::string& address) {
    return {"--fixture",
            sandbox.write("bench.toml", fmt::format("[instruments.meter]\ndriver = '{}'\naddress = '{}'\n",
                                                    driver, address))};
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(links, Sandbox)

BOOST_AUTO_TEST_CASE(a_34401a_works_on_a_serial_port) {
    const Pty port;
    auto process = start(procedure(steps, needs_a_meter) +
                         fixture_for(*this, "34401a", "ASRL" + port.device() + "::INSTR"));
    const auto heard =
        play_meter(port.descriptor(), "HEWLETT-PACKARD,34401A,0,6-4-2\r\n", "+1.23450000E+03\r\n");
    termios settings{};
    tcgetattr(port.descriptor(), &settings);
    BOOST_TEST(ended(process.wait(), 0));
    BOOST_TEST(heard.find("SYST:REM") < heard.find("READ?"));
    BOOST_TEST(has(heard, "CONF:FRES 10000\n"));
    BOOST_TEST(cfgetospeed(&settings) == static_cast<speed_t>(B9600));
    BOOST_TEST((settings.c_cflag & CSTOPB) != 0U);
    BOOST_TEST(last()["instruments"][0]["identity"] == "HEWLETT-PACKARD,34401A,0,6-4-2");
}

BOOST_AUTO_TEST_CASE(a_34461a_works_on_tcp_and_its_troubles_are_errors) {
    for (const auto& [reading, status, words] : {std::tuple{"+1.23450000E+03\n", 0, ""},
                                                 {"+9.90000000E+37\n", 3, "overload"},
                                                 {"1234.5 OHM?\n", 3, "not a number"},
                                                 {"", 3, "connection was lost"}}) {
        const Listener listener;
        auto process =
            start(procedure(steps, needs_a_meter) +
                  fixture_for(*this, "34461a", fmt::format("TCPIP::127.0.0.1::{}::SOCKET", listener.port)));
        const auto heard = play_meter(Descriptor(listener.accept_one()).get(),
                                      "Keysight Technologies,34461A,MY1,A.03\n", reading);
        BOOST_TEST(ended(process.wait(), status, words));
        BOOST_TEST(!has(heard, "SYST:REM"));
    }
}

BOOST_AUTO_TEST_CASE(a_bad_fixture_names_its_line) {
    for (const auto& [line, words] : {std::pair{"address = 'COM3'", "bench.toml:3"},
                                      {"adress = 'x'", "did you mean 'address'"},
                                      {"address = ", "bench.toml:3"}}) {
        write("bench.toml", fmt::format("[instruments.meter]\ndriver = '34401a'\n{}\n", line));
        BOOST_TEST(ended(run(steps, needs_a_meter, {"--fixture", "bench.toml"}), 2, words));
    }
}

BOOST_AUTO_TEST_CASE(the_meter_twin_is_as_strict_as_the_instrument) {
    sim::World world(1, {});
    auto& meter = world.part<sim::Meter34401a>();
    const auto ask = [&](const std::string& commands) {
        meter.receive(commands + "\n");
        world.advance_to(meter.next_output(world.now() + 5));
        return meter.take_output();
    };
    BOOST_TEST(has(ask("*CLS\nREAD?\nSYST:ERR?"), "+550"));
    BOOST_TEST(has(ask("SYST:REM\nCONFIG:RES\nSYST:ERR?"), "-113"));
    BOOST_TEST(has(ask("CONF:RES 1e9\nSYST:ERR?"), "-222"));
    BOOST_TEST(ask("configure:resistance 100\nREAD?") == "+9.90000000E+37\r\n");
    const double before = world.now();
    BOOST_TEST(near(std::stod(ask("MEAS:FRES?")), 10e3, 12));
    BOOST_TEST(world.now() - before > 0.4);
    BOOST_TEST(has(ask("READ?\nSYST:ERR?"), "-410"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
