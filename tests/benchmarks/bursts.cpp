// A hundred samples from a served meter, beside the time that the meter itself needs.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tests/benchmarks/benchmarks.hpp"
#include "tests/support/served.hpp"

namespace calstation::test {

namespace {

constexpr int samples_in_timed_burst = 100;

/// Integration plus bytes, in s. With autozero a sample takes twice its mains cycles, at 50 Hz. On RS-232 it
/// is 16 characters, and the reply ends in one more; each is counted as 10 bits at 9600 baud. No time is
/// allowed for bytes on TCP, for any command, or for a delay before a sample.
double meters_own_limit(double nplc, bool is_serial) {
    const double integration = samples_in_timed_burst * 2 * nplc / 50;
    return integration + (is_serial ? (16 * samples_in_timed_burst + 1) * 10.0 / 9600 : 0);
}

/// The best of three calls of `reading`, with all the station's checks before and after the samples.
double seconds_for_burst(const Sandbox& sandbox, const Served& served, const std::string& role, double nplc) {
    const auto steps = fmt::format(R"(step('s', function()
        local meter, best = bench.{}, math.huge
        meter:configure {{ mode = 'dc_volts', range = 10, nplc = {} }}
        for _ = 1, 3 do
          local began = now()
          local mean = meter:reading {{ samples = {} }}
          best = math.min(best, now() - began)
          measure('volts', mean, {{ min = -0.001, max = 0.001 }})
        end
        measure('seconds', best, {{ min = 0 }})
        end))",
                                   role, nplc, samples_in_timed_burst);
    const auto record =
        succeeded(sandbox.run(steps, "needs = { " + role + " = 'multimeter' }", served.fixture())).json();
    const double seconds = value_of(record, "seconds");
    if (seconds < std::max(meters_own_limit(nplc, false), meters_own_limit(0, role == "meter")))
        throw std::runtime_error("the meter cannot have taken and sent all the samples in that time");
    return seconds;
}

const Benchmark bursts("bursts", [](const Sandbox& sandbox) {
    const Served served(sandbox, {"meter", "bridge"});
    for (const double nplc : {0.2, 0.02}) {
        for (const bool is_serial : {true, false}) {
            const double seconds = seconds_for_burst(sandbox, served, is_serial ? "meter" : "bridge", nplc);
            const double limit = meters_own_limit(nplc, is_serial);
            fmt::print(
                "  {}, {} samples of {} mains cycles: {:.3f} s, {:.2f} times its own {:.3f} s (limit 1.15)\n",
                is_serial ? "34401A on RS-232" : "34461A on TCP", samples_in_timed_burst, nplc, seconds,
                seconds / limit, limit);
        }
    }
});

}  // namespace

}  // namespace calstation::test
