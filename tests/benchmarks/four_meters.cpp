// Four meters in real time, each a twin behind a `sim serve` of its own, beside one of them.

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "station/core/text.hpp"
#include "tests/benchmarks/benchmarks.hpp"
#include "tests/support/served.hpp"

namespace calstation::test {
namespace {

constexpr int rounds_of_meters = 8;

/// Four alike, as the virtual fixture has one in that role.
class FourMeters {
public:
    FourMeters(const Sandbox& sandbox, const std::string& role, std::string driver)
        : sandbox_(sandbox), driver_(std::move(driver)) {
        for (int number = 0; number < 4; ++number)
            addresses_.push_back(served_.emplace_back(sandbox, Words{role}).address(role));
    }

    /// The record of a run that evaluates the Lua `readings` in each round, with the first `count` meters.
    json run(int count, const std::string& readings) const {
        std::string fixture;
        Words needs;
        for (int number = 1; number <= count; ++number) {
            fixture += table_of(fmt::format("instruments.m{}", number), number);
            needs.push_back(fmt::format("m{} = 'multimeter'", number));
        }
        auto record = run_on(fixture, needs, readings);
        check(record, count);
        return record;
    }

    /// The longest of `count` sockets, each with its own meter, from its start to its verdict. In s.
    double run_sockets(int count) const {
        std::string fixture;
        for (int number = 1; number <= count; ++number)
            fixture += table_of(fmt::format("sockets.{}.instruments.m1", number), number);
        const auto all = run_on(fixture, {"m1 = 'multimeter'"}, "{ bench.m1:reading() }");
        double longest = 0;
        for (const auto& record : all.at("sockets")) {
            check(record, 1);
            longest = std::max(longest, record.at("duration").get<double>());
        }
        return longest;
    }

private:
    std::string table_of(const std::string& name, int number) const {
        return fmt::format("[{}]\ndriver = '{}'\naddress = '{}'\n", name, driver_, addresses_.at(number - 1));
    }

    json run_on(const std::string& fixture, const Words& needs, const std::string& readings) const {
        constexpr const char* steps = R"(
            step("set", function()
              measure("connected", now())
              for number = 1, {} do bench["m" .. number]:configure {{ mode = "dc_volts", range = 10, nplc = 10 }} end
            end)
            step("read", function()
              local began, count = now(), 0
              for _ = 1, {} do
                for _, volts in ipairs({}) do
                  if math.abs(volts.value) < 12 then count = count + 1 end
                end
              end
              measure("seconds", now() - began)
              measure("readings", count, {{ min = 1 }})
            end))";
        return succeeded(sandbox_.run(fmt::format(steps, needs.size(), rounds_of_meters, readings),
                                      "needs = { " + join(needs) + " }",
                                      {"--fixture", sandbox_.write("meters.toml", fixture)}))
            .json();
    }

    static void check(const json& record, int meters) {
        if (value_of(record, "readings") != meters * rounds_of_meters)
            throw std::runtime_error("not every meter was read");
    }

    const Sandbox& sandbox_;
    std::string driver_;
    std::deque<Served> served_;
    Words addresses_;
};

void compare_four_meters(const FourMeters& meters, const char* what) {
    const auto one = meters.run(1, "{ bench.m1:reading() }");
    const auto four = meters.run(4, "read_together { bench.m1, bench.m2, bench.m3, bench.m4 }");
    const auto in_turn =
        meters.run(4, "{ bench.m1:reading(), bench.m2:reading(), bench.m3:reading(), bench.m4:reading() }");
    const double reading = value_of(one, "seconds");
    fmt::print("  {}, at 10 NPLC\n", what);
    fmt::print("    four at once take {:.2f} times the {:.0f} ms of one (limit 1.1); in turn, {:.2f} times\n",
               value_of(four, "seconds") / reading, 1000 * reading / rounds_of_meters,
               value_of(in_turn, "seconds") / reading);
    fmt::print("    with four, the first step begins after {:.2f} times the {:.0f} ms with one\n",
               value_of(four, "connected") / value_of(one, "connected"), 1000 * value_of(one, "connected"));
    const double socket = meters.run_sockets(1);
    fmt::print("    four sockets with their own meters take {:.2f} times the {:.2f} s of one\n",
               meters.run_sockets(4) / socket, socket);
}

const Benchmark four_meters("four-meters", [](const Sandbox& sandbox) {
    compare_four_meters({sandbox, "meter", "34401a"}, "34401A on RS-232");
    compare_four_meters({sandbox, "bridge", "34461a"}, "34461A on TCP");
});

}  // namespace
}  // namespace calstation::test
