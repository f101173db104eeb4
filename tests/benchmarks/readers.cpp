// What twenty readers of the pages cost a station that is running units into the same store.

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <random>
#include <thread>

#include "station/app/made_up_board.hpp"
#include "station/core/clock.hpp"
#include "station/quality/page_links.hpp"
#include "tests/benchmarks/benchmarks.hpp"
#include "tests/support/web_reader.hpp"

namespace calstation::test {
namespace {

/// Twenty threads, each of which asks for its next page as soon as it has the last.
class Readers {
public:
    Readers(const PageServer& server, const json& runs) : server_(server), runs_(runs) {
        constexpr unsigned count = 20;
        threads_.reserve(count);
        for (unsigned seed = 0; seed < count; ++seed)
            threads_.emplace_back([this, seed](const std::stop_token& stop) { read_until(stop, seed); });
    }

    /// Ends them, and says how they fared.
    std::string finish() {
        for (auto& thread : threads_) thread.request_stop();
        threads_.clear();
        return fmt::format("{} pages, the slowest in {:.1f} s, {} errors{}", pages_, slowest_, errors_,
                           first_error_);
    }

private:
    /// Half are the pages that everyone has open. The others are of a run drawn by lot, so no cache has them.
    std::string next_target(std::mt19937& random) const {
        const auto& run = runs_[random() % runs_.size()];
        const auto of_week = [](const std::string& page, const PageParameters& more) {
            return "/" + page_link(page, RunFilter{.simulated = true}, more);
        };
        const Words targets = {
            "/",
            "/runs",
            "/due",
            "/?simulated=1",
            of_week("yield", {}),
            of_week("measurements", {}),
            "/run?id=" + run.at("id").get<std::string>(),
            of_week("unit", {{"serial", run.at("serial")}}),
            of_week("runs", {{"until", run.at("started")}}),
            of_week("runs.json", {{"since", run.at("started")}}),
            of_week("yield", {{"until", run.at("started")}}),
            of_week("measurement", {{"name", sim::drifting_measurement}, {"until", run.at("started")}})};
        return targets[random() % targets.size()];
    }

    void read_until(const std::stop_token& stop, unsigned seed) {
        std::mt19937 random(seed);
        while (!stop.stop_requested()) {
            const auto target = next_target(random);
            std::string trouble;
            const double seconds = timed([&] {
                try {
                    const auto answer = server_.get(target);
                    if (answer.status != 200 || !answer.is_complete)
                        trouble = fmt::format("status {}", answer.status);
                } catch (const std::exception& problem) {
                    trouble = problem.what();
                }
            });
            const std::lock_guard lock(mutex_);
            ++pages_;
            slowest_ = std::max(slowest_, seconds);
            if (!trouble.empty() && errors_++ == 0)
                first_error_ = fmt::format(" (first {}: {})", target, trouble);
        }
    }

    const PageServer& server_;
    const json& runs_;
    std::mutex mutex_;
    long pages_ = 0;
    long errors_ = 0;
    double slowest_ = 0;
    std::string first_error_;
    std::vector<std::jthread> threads_;
};

/// $READERS_SECONDS shortens each of its three minutes.
const Benchmark readers("readers", [](const Sandbox& sandbox) {
    const char* given = std::getenv("READERS_SECONDS");
    const double seconds = given != nullptr ? std::stod(given) : 60;
    succeeded(sandbox.calstation({"sim", "line"}));
    const auto runs = succeeded(sandbox.calstation({"runs", "--limit", "2000", "--json"})).json();

    // It waits for no instrument, so the store is as large a part of its time as it can be.
    const auto unit = sandbox.procedure(
        "for n = 1, 20 do step('step ' .. n, function() measure('x' .. n, n, { min = 0, max = 30 }) end) "
        "end");
    long units = 0;
    std::uintmax_t largest_log = 0;
    const auto units_a_second = [&](double time) {
        const long before = units;
        const double began = wall_seconds();
        while (wall_seconds() < began + time) {
            succeeded(sandbox.calstation(unit + Words{"--serial", fmt::format("U{}", ++units)}));
            std::error_code absent;
            const auto log = std::filesystem::file_size(sandbox.path("store.db-wal"), absent);
            if (!absent) largest_log = std::max(largest_log, log);
        }
        return static_cast<double>(units - before) / (wall_seconds() - began);
    };
    const auto beside_readers_of = [&](const std::string& store) {
        PageServer server(sandbox, {"--db", store});
        Readers twenty(server, runs);
        const double rate = units_a_second(seconds);
        fmt::print("  twenty readers of {}: {}\n", store, twenty.finish());
        server.process.signal(SIGTERM);
        succeeded(server.process.wait());
        return rate;
    };

    const double alone_before = units_a_second(seconds / 2);
    succeeded(sandbox.calstation({"backup", "copy.db"}));
    const double beside_copy = beside_readers_of("copy.db");
    const double beside_store = beside_readers_of("store.db");
    const double alone = (alone_before + units_a_second(seconds / 2)) / 2;
    fmt::print(
        "  units a second: {:.1f} alone, {:.1f} with readers of a copy, {:.1f} with readers of its store\n"
        "  slower for want of the store by {:.1f} %, and in all by {:.1f} %; the store's log grew to {:.0f} "
        "MB\n",
        alone, beside_copy, beside_store, 100 * (1 - beside_store / beside_copy),
        100 * (1 - beside_store / alone), static_cast<double>(largest_log) / 1e6);
});

}  // namespace
}  // namespace calstation::test
