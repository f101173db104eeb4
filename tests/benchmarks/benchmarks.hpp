#pragma once

#include <functional>
#include <optional>
#include <string>

#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// Registers a benchmark, as a static object beside it.
struct Benchmark {
    /// Whether it also runs when no benchmark is named.
    enum class When { always, only_by_name };

    Benchmark(const std::string& name, std::function<void(const Sandbox&)> body, When when = When::always);
};

/// What follows an option such as "--runs" on the command line.
std::optional<std::string> benchmark_option(const std::string& name);

/// The wall seconds that it takes.
double timed(const std::function<void()>& work);

/// Stops the benchmark if what it timed did not work.
Ended succeeded(Ended result);

/// The least of that over several tries.
double best_of(int tries, const std::function<void()>& work);

}  // namespace calstation::test
