// Whether ten times as large an export takes more memory.

#include <filesystem>

#include "tests/benchmarks/benchmarks.hpp"

namespace calstation::test {
namespace {

const Benchmark exports("export", [](const Sandbox& sandbox) {
    for (const std::string units : {"2000", "20000"}) {
        const Words store = {"--db", fmt::format("{}.db", units)};
        succeeded(sandbox.calstation(Words{"sim", "line", "--units", units} + store));
        for (const auto& words :
             {Words{"long.csv"}, {"long.xlsx"}, {"wide.csv", "--wide"}, {"wide.xlsx", "--wide"}}) {
            const auto result =
                succeeded(sandbox.calstation(Words{"export", "--json", "--output"} + words + store));
            fmt::print(
                "  {:>5} units, {:<9} {:>7} rows, {:6.1f} MB: {:5.2f} s of processor, {:5.1f} MB of memory\n",
                units, words[0], result.json()["rows"].get<long>(),
                static_cast<double>(std::filesystem::file_size(sandbox.path(words[0]))) / 1e6,
                result.processor_seconds, static_cast<double>(result.peak_kilobytes) / 1024);
        }
    }
});

}  // namespace
}  // namespace calstation::test
