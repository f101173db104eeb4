#include <fmt/format.h>

#include <algorithm>
#include <map>
#include "station/core/clock.hpp"
#include "tests/benchmarks/benchmarks.hpp"

namespace calstation::test {
namespace {

auto& registered() {
    static std::map<std::string, std::pair<std::function<void(const Sandbox&)>, Benchmark::When>> all;
    return all;
}

std::map<std::string, std::string> given_options;

/// Keeps the options, and returns the other words.
Words names_among(const Words& words) {
    Words names;
    for (auto word = words.begin(); word != words.end(); ++word) {
        if (*word != "--runs" && *word != "--keep" && *word != "--only" && *word != "--procedures") {
            names.push_back(*word);
            continue;
        }
        const auto& option = *word;
        if (++word == words.end()) throw std::runtime_error(option + " needs a value");
        given_options[option] = *word;
    }
    return names;
}

}  // namespace

Benchmark::Benchmark(const std::string& name, std::function<void(const Sandbox&)> body, When when) {
    registered()[name] = {std::move(body), when};
}

std::optional<std::string> benchmark_option(const std::string& name) {
    if (!given_options.contains(name)) return {};
    return given_options.at(name);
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
    const Words wanted = names_among({words + 1, words + count});
    for (const auto& name : wanted) {
        if (!registered().contains(name)) throw std::runtime_error("there is no benchmark '" + name + "'");
    }
    for (const auto& [name, benchmark] : registered()) {
        const auto& [body, when] = benchmark;
        if (wanted.empty() ? when != Benchmark::When::always : std::ranges::count(wanted, name) == 0)
            continue;
        fmt::print("{}\n", name);
        body(Sandbox());
        std::fflush(stdout);
    }
    return 0;
} catch (const std::exception& problem) {
    std::fprintf(stderr, "%s\n", problem.what());
    return 1;
}
