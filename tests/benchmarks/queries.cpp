// SCPI queries on loopback, and how much of a real-time run is the station's own.

#include <fmt/format.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <regex>
#include <thread>
#include <utility>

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
    std::atomic<long> readings = 0;
    std::atomic<long> error_checks = 0;

private:
    /// Every client's lines go through this one parser.
    void serve(const Descriptor& client) {
        const int on = 1;
        setsockopt(client.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        std::array<char, 4096> buffer{};
        std::string unit;
        std::string reply;
        bool is_quoted = false;
        for (long count = 0; (count = read(client.get(), buffer.data(), buffer.size())) > 0;) {
            for (const char letter : std::string_view(buffer.data(), count)) {
                is_quoted = is_quoted != (letter == '"');
                if (letter != '\n' && (letter != ';' || is_quoted)) {
                    unit += letter;
                    continue;
                }
                obey(std::string_view(unit).substr(unit.starts_with(':') ? 1 : 0), reply);
                unit.clear();
                if (letter != '\n' || reply.empty()) continue;
                reply.back() = '\n';
                send(client.get(), reply.data(), reply.size(), MSG_NOSIGNAL);
                reply.clear();
            }
        }
    }

    /// Adds the answer, if there is one, and a semicolon.
    void obey(std::string_view unit, std::string& reply) {
        if (unit == "*IDN?") {
            reply += "Loopback,Responder,0,1;";
        } else if (unit == "READ?") {
            ++readings;
            reply += "+1.00000000E+00;";
        } else if (unit == "SYST:ERR?") {
            ++error_checks;
            reply += std::exchange(has_error_, false) ? "-113,\"Undefined header\";" : "+0,\"No error\";";
        } else if (unit == "*ESE?") {
            reply.append(event_mask_).append(";");
        } else if (unit.starts_with("*ESE ")) {
            event_mask_ = unit.substr(5);
        } else {
            has_error_ = unit != "*CLS";
        }
    }

    std::string event_mask_ = "0";
    bool has_error_ = false;
    Descriptor listener_{socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
    std::jthread thread_;
};

const Benchmark queries("queries", [](const Sandbox& sandbox) {
    Responder responder;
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
    const auto ours = [&](const std::string& keys) {
        sandbox.write(
            "bench.toml",
            fmt::format(
                "[instruments.box]\ndriver = 'scpi'\naddress = '{}'\ndefinition = {{ safe = [] }}\n{}",
                address, keys));
        responder.readings = responder.error_checks = 0;
        // The second step begins once the first has been stored with its transcript.
        const auto result = succeeded(
            sandbox.run("local began, sum = 0, 0\n"
                        "step('ask', function() began = now() "
                        "for _ = 1, 20000 do sum = sum + bench.box:query_number('READ?') end "
                        "measure('sum', sum, { equals = 20000 }) end)\n"
                        "step('rate', function() measure('rate', 20000 / (now() - began), { min = 0 }) end)",
                        "needs = { box = 'scpi' }", {"--fixture", "bench.toml", "--no-report"}));
        if (responder.readings != 20000 || responder.error_checks < 20000)
            throw std::runtime_error("a query or its check of the error queue is missing");
        return value_of(result.json(), "rate");
    };
    // The scheduler may put both ends on one core, or on two, which changes every rate severalfold.
    std::array<std::vector<double>, 4> rates;
    for (int round = 0; round < 5; ++round) {
        rates[0].push_back(ours(""));
        rates[1].push_back(visa("float(m.query('READ?'))"));
        rates[2].push_back(theirs(
            {"/usr/bin/lxi", "benchmark", "-r", "-a", "127.0.0.1", "-p", responder.port, "-c", "20000"}));
        rates[3].push_back(ours("compound_messages = false"));
    }
    std::array<double, 4> median{};
    std::ranges::transform(rates, median.begin(), [](std::vector<double> each) {
        std::ranges::sort(each);
        return each[each.size() / 2];
    });
    fmt::print(
        "  {:.0f} queries a second, each with its check of the error queue and its stored transcript\n"
        "  {:.2f} times as fast as PyVISA-py without either (at least 1)\n"
        "  {:.2f} times as long as lxi benchmark (at most 1.2)\n"
        "  {:.2f} times as fast as with compound_messages = false\n",
        median[0], median[0] / median[1], median[2] / median[0], median[0] / median[3]);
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
