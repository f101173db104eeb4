#include <fmt/format.h>

#include <algorithm>
#include <map>
#include "station/core/clock.hpp"
#include "tests/benchmarks/benchmarks.hpp"

namespace calstation::test {
namespace {

auto& registered() {
    static std::map<std::string, std::function<void(const Sandbox&)>> all;
    return all;
}

}  // namespace

Benchmark::Benchmark(const std::string& name, std::function<void(const Sandbox&)> body) {
    registered()[name] = std::move(body);
}

double timed(const std::function<void()>& work) {
    const double began = wall_seconds();
    work();
    return wall_seconds() - began;
}

double best_of(int tries, const std::function<void()>& work) {
    double least = timed(work);
    while (--tries > 0) least = std::min(least, timed(work));
    return least;
}

Ended succeeded(Ended result) {
    if (result.status != 0) throw std::runtime_error(result.err);
    return result;
}

}  // namespace calstation::test

int main(int count, char** words) try {
    using namespace calstation::test;
    const Words wanted(words + 1, words + count);
    for (const auto& name : wanted) {
        if (!registered().contains(name)) throw std::runtime_error("there is no benchmark '" + name + "'");
    }
    for (const auto& [name, body] : registered()) {
        if (!wanted.empty() && std::ranges::count(wanted, name) == 0) continue;
        fmt::print("{}\n", name);
        body(Sandbox());
        std::fflush(stdout);
    }
    return 0;
} catch (const std::exception& problem) {
    std::fprintf(stderr, "%s\n", problem.what());
    return 1;
}
