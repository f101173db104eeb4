// SCPI queries on loopback, and how much of a real-time run is the station's own.

#include <fmt/format.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <regex>
#include <thread>

#include "tests/benchmarks/benchmarks.hpp"
#include "tests/support/served.hpp"

namespace calstation::test {

namespace {

/// Answers at once, one client after another, so that the client's time is what shows.
class Responder {
public:
    Responder() {
        sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
        socklen_t size = sizeof address;
        auto* plain = reinterpret_cast<sockaddr*>(&address);
        if (bind(listener_.get(), plain, size) != 0 || listen(listener_.get(), 1) != 0 ||
            getsockname(listener_.get(), plain, &size) != 0)
            throw std::runtime_error("cannot listen");
        port = std::to_string(ntohs(address.sin_port));
        thread_ = std::jthread([this] {
            for (int client = 0; (client = accept(listener_.get(), nullptr, nullptr)) >= 0;)
                serve(Descriptor(client));
        });
    }
    ~Responder() { shutdown(listener_.get(), SHUT_RDWR); }
    Responder(const Responder&) = delete;
    Responder& operator=(const Responder&) = delete;

    std::string port;

private:
    static void serve(const Descriptor& client) {
        const int on = 1;
        setsockopt(client.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        std::array<char, 256> buffer{};
        for (long count = 0; (count = read(client.get(), buffer.data(), buffer.size())) > 0;) {
            const std::string_view line(buffer.data(), count);
            if (line.find('?') == std::string_view::npos) continue;
            const std::string_view reply = line.find("IDN") != std::string_view::npos
                                               ? "Loopback,Responder,0,1\n"
                                           : line.find("ERR") != std::string_view::npos ? "+0,\"No error\"\n"
                                                                                        : "+1.00000000E+00\n";
            send(client.get(), reply.data(), reply.size(), MSG_NOSIGNAL);
        }
    }

    Descriptor listener_{socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
    std::jthread thread_;
};

const Benchmark queries("queries", [](const Sandbox& sandbox) {
    const Responder responder;
    const auto address = "TCPIP::127.0.0.1::" + responder.port + "::SOCKET";
    const auto theirs = [&](const Words& words) {
        std::smatch found;
        const auto text = succeeded(Process(words, sandbox.options()).wait()).out;
        const auto last = text.substr(text.rfind("Result: "));
        std::regex_search(last, found, std::regex("[0-9.]+"));
        return std::stod(found[0]);
    };
    const auto visa = [&](const std::string& body) {
        return theirs(
            {"/usr/bin/python3", "-c",
             fmt::format("import pyvisa, time\nm = pyvisa.ResourceManager('@py').open_resource('{}', "
                         "read_termination='\\n', write_termination='\\n')\nt = time.perf_counter()\nfor _ "
                         "in range(20000): {}\nprint('Result: ', 20000 / (time.perf_counter() - t))",
                         address, body)});
    };
    sandbox.write(
        "bench.toml",
        fmt::format("[instruments.box]\ndriver = 'scpi'\naddress = '{}'\ndefinition = {{ safe = [] }}\n",
                    address));
    std::array<double, 4> best{};
    for (int round = 0; round < 3; ++round) {
        const auto ours = succeeded(sandbox.run(
            "step('s', function() local t = now() for _ = 1, 20000 do bench.box:query_number('READ?') end "
            "measure('rate', 20000 / (now() - t), { min = 0 }) end)",
            "needs = { box = 'scpi' }", {"--fixture", "bench.toml"}));
        const std::array rates = {value_of(ours.json(), "rate"), visa("float(m.query('READ?'))"),
                                  visa("float(m.query('READ?')); m.query('SYST:ERR?')"),
                                  theirs({"/usr/bin/lxi", "benchmark", "-r", "-a", "127.0.0.1", "-p",
                                          responder.port, "-c", "20000"})};
        std::ranges::transform(best, rates, best.begin(),
                               [](double one, double other) { return std::max(one, other); });
    }
    fmt::print(
        "  {:.0f} queries a second, each with its check of the error queue and its transcript\n  {:.2f} "
        "times PyVISA-py, {:.2f} times PyVISA-py with the same check, {:.2f} times lxi\n",
        best[0], best[0] / best[1], best[0] / best[2], best[0] / best[3]);
});

const Benchmark own_share("own-share", [](const Sandbox& sandbox) {
    const Served served(sandbox, {"tester", "meter"});
    Ended result;
    const double wall = timed([&] {
        result = succeeded(sandbox.calstation(Words{"run", "gsr-ladder"} + served.fixture()));
    });
    fmt::print(
        "  gsr-ladder in real time, with its reports: {:.2f} s of processor time in {:.0f} s, {:.2f} % of "
        "the waiting\n",
        result.processor_seconds, wall, 100 * result.processor_seconds / (wall - result.processor_seconds));
});

}  // namespace

}  // namespace calstation::test
