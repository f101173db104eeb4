// What a short command saves by loading no module.

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>

#include "station/core/text.hpp"
#include "tests/benchmarks/benchmarks.hpp"

namespace calstation::test {
namespace {

/// Has the system's loader load every module before the program begins, as if all were linked to it.
std::string preloading_of_every_module() {
    Words files;
    for (const auto& file : std::filesystem::directory_iterator(BUILD_FOLDER "/lib/calstation"))
        files.push_back(file.path());
    return "LD_PRELOAD=" + join(files, ":");
}

/// The wall seconds of one `runs`, which must list every run. It is started directly, since `Process` would
/// add the time of its own files and of `env`.
double time_to_list(const Sandbox& sandbox, Words environment, std::size_t runs) {
    std::vector<char*> variables(environment.size() + 1, nullptr);
    std::ranges::transform(environment, variables.begin(), [](std::string& each) { return each.data(); });
    std::string program = PROGRAM;
    std::string command = "runs";
    const std::vector<char*> words = {program.data(), command.data(), nullptr};

    const auto listing = sandbox.write("listing", "");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, listing.c_str(), O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    int status = -1;
    const double seconds = timed([&] {
        pid_t child = 0;
        if (posix_spawn(&child, program.c_str(), &actions, nullptr, words.data(), variables.data()) == 0)
            waitpid(child, &status, 0);
    });
    posix_spawn_file_actions_destroy(&actions);

    // The loader only warns of a module that it cannot preload, and that would be a line too many.
    const auto printed = read_file(listing);
    if (status != 0 || static_cast<std::size_t>(std::ranges::count(printed, '\n')) != runs + 1)
        throw std::runtime_error("'runs' did not list the runs: " + printed);
    return seconds;
}

const Benchmark start_up("start-up", [](const Sandbox& sandbox) {
    constexpr std::size_t runs = 10;
    for (std::size_t run = 0; run < runs; ++run)
        succeeded(sandbox.run(R"(step("a", function() measure("x", 1, { max = 2 }) end))"));

    // In turn, so that both meet the same load on the machine.
    constexpr std::size_t tries = 51;
    std::vector<double> late(tries);
    std::vector<double> early(tries);
    const auto usual = sandbox.options().environment;
    const auto preloading = usual + Words{preloading_of_every_module()};
    for (std::size_t i = 0; i < tries; ++i) {
        late[i] = time_to_list(sandbox, usual, runs);
        early[i] = time_to_list(sandbox, preloading, runs);
    }
    std::ranges::sort(late);
    std::ranges::sort(early);
    fmt::print(
        "  'runs' on a store of {} runs, median of {}: {:.1f} ms; with every module loaded first, {:.1f} "
        "ms\n",
        runs, tries, 1000 * late[tries / 2], 1000 * early[tries / 2]);
    fmt::print("  {:.2f} of that time (limit: 0.33)\n", late[tries / 2] / early[tries / 2]);
});

}  // namespace
}  // namespace calstation::test
