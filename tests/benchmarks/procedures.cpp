// The bench time of each shipped procedure, beside what its instruments and physics need.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/scripting/script.hpp"
#include "station/sequencer/run.hpp"
#include "tests/benchmarks/bench_need.hpp"
#include "tests/benchmarks/benchmarks.hpp"

namespace calstation::test {
namespace {

constexpr double most_over_need = 1.15;

/// These play for hours. Less playing leaves the rest as it is, so their ratios can only be worse for it.
std::map<std::string, std::string> shorter_playing(const std::string& procedure) {
    if (procedure == "ten-run-suite") return {{"runs", "2"}, {"seconds", "20"}};
    if (procedure == "compensate") return {{"runs", "2"}, {"seconds", "20"}, {"refinements", "2"}};
    if (procedure == "ten-run" || procedure == "polygraph-check") return {{"runs", "2"}, {"seconds", "20"}};
    return {};
}

/// A run, and the step of it that takes the most time beyond its need.
struct ProcedureNeed {
    StepNeed whole;
    StepNeed worst;

    double ratio() const { return whole.seconds / whole.need(); }
};

ProcedureNeed need_of_run(const std::filesystem::path& file, const std::filesystem::path& library) {
    const std::string name = file.stem();
    const Script script(file, {library, shorter_playing(name)});
    const auto fixture = load_fixture(SOURCE_FOLDER "/fixtures/virtual.toml");
    const auto roles = names_of(script.plan().needs);
    sim::VirtualBench bench(fixture, {1, sim::Faults(), {roles.begin(), roles.end()}});
    BenchNeed need(bench, allowances_of(name));
    const StopRequest stop = nullptr;
    Run run(script.plan(), {}, {fixture, bench, {&need}, need, stop});
    const auto& outcome = run.execute(nullptr).outcome;
    if (outcome.verdict != Verdict::pass)
        throw std::runtime_error(fmt::format("{} has not passed: {}", name, outcome.message));

    ProcedureNeed result{{name}};
    for (const auto& step : need.steps()) {
        result.whole.seconds += step.seconds;
        for (std::size_t i = 0; i < step.needed.size(); ++i) result.whole.needed.at(i) += step.needed.at(i);
        if (step.seconds - step.need() > result.worst.seconds - result.worst.need()) result.worst = step;
        if (benchmark_option("--only"))
            fmt::print("    {:<44}{:9.2f}{:9.2f}\n", step.name, step.seconds, step.need());
    }
    if (std::abs(result.whole.seconds - outcome.duration) > 1e-6)
        throw std::runtime_error(name + ": the twins' time is not the run's duration");
    return result;
}

void print_need(const std::string& name, const ProcedureNeed& need) {
    const auto& [whole, worst] = need;
    fmt::print("  {:<22}{:8.1f}{:8.1f}{:13.1f}{:10.1f}{:9.1f}{:7.2f}", name, whole.seconds, whole.need(),
               whole.needed[0], whole.needed[1], whole.needed[2], need.ratio());
    if (need.ratio() > most_over_need)
        fmt::print("  OVER; most in '{}': {:.1f} s", worst.name, worst.seconds - worst.need());
    fmt::print("\n");
    std::fflush(stdout);
}

std::filesystem::path watched_copy_of(const std::filesystem::path& library, const Sandbox& sandbox) {
    std::filesystem::path copy = sandbox.path("procedures");
    std::filesystem::copy(library, copy, std::filesystem::copy_options::recursive);
    std::vector<std::filesystem::path> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(copy))
        files.push_back(entry.path());
    for (const auto& file : files) {
        if (file.extension() != ".lua") continue;
        auto text = read_file(file);
        if (text.find("wait_until_settled(") != std::string::npos)
            write_file(file, text.insert(0, watching_prelude));
    }
    return copy;
}

/// Shows that the measure can fail: a wait that is added must add to the time, and nothing to the need.
void check_with_padding(const Sandbox& sandbox, const std::filesystem::path& library) {
    constexpr double padding = 5;
    const auto plain = library / "production" / "board-test.lua";
    const auto padded = std::filesystem::path(sandbox.path("padded")) / "board-test.lua";
    std::filesystem::copy(plain.parent_path(), padded.parent_path(),
                          std::filesystem::copy_options::recursive);
    auto text = read_file(plain);
    text.insert(text.find("teardown("), fmt::format("step('padding', function() wait({}) end)\n", padding));
    write_file(padded, text);
    const auto before = need_of_run(plain, library);
    const auto after = need_of_run(padded, library);
    print_need("board-test + wait(5)", after);
    if (std::abs(after.whole.need() - before.whole.need()) > 0.1 * padding || after.ratio() <= most_over_need)
        throw std::runtime_error("a needless wait has counted as a need");
}

const Benchmark shipped_procedures("procedures", [](const Sandbox& sandbox) {
    const std::string folder = benchmark_option("--procedures").value_or(SOURCE_FOLDER "/procedures");
    const auto library = watched_copy_of(folder, sandbox);
    const auto only = benchmark_option("--only");
    std::map<std::string, std::filesystem::path> files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(library)) {
        const auto& path = entry.path();
        const bool is_wanted = !only || std::ranges::count(split(*only, ','), path.stem().string()) > 0;
        if (path.extension() == ".lua" && path.parent_path().filename() != "lib" && is_wanted)
            files[path.stem()] = path;
    }
    if (files.empty()) throw std::runtime_error("there is no such procedure in " + folder);

    fmt::print(
        "  Virtual seconds, with seed 1. The limit of the ratio is {}. A * plays less than by default.\n",
        most_over_need);
    fmt::print("  {:<22}{:>8}{:>8}{:>13}{:>10}{:>9}{:>7}\n", "", "bench", "need", "instruments", "operator",
               "physics", "ratio");
    std::vector<std::string> over;
    for (const auto& [name, file] : files) {
        const auto need = need_of_run(file, library);
        print_need(shorter_playing(name).empty() ? name : name + " *", need);
        if (need.ratio() > most_over_need) over.push_back(name);
    }
    fmt::print("  {} of {} are over the limit{}{}\n", over.size(), files.size(), over.empty() ? "" : ": ",
               join(over));
    if (!only) check_with_padding(sandbox, library);
});

}  // namespace
}  // namespace calstation::test
