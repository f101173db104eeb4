#pragma once

#include <functional>
#include <string>

#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// Registers a benchmark, as a static object beside it.
struct Benchmark {
    Benchmark(const std::string& name, std::function<void(const Sandbox&)> body);
};

/// The wall seconds that it takes.
double timed(const std::function<void()>& work);

/// Stops the benchmark if what it timed did not work.
Ended succeeded(Ended result);

/// The least of that over several tries.
double best_of(int tries, const std::function<void()>& work);

}  // namespace calstation::test
