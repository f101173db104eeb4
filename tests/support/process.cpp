#include "tests/support/process.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>
#include <utility>

#include "station/core/clock.hpp"

namespace calstation::test {
namespace {

std::vector<char*> pointers_to(const Words& words) {
    std::vector<char*> pointers;
    for (const auto& word : words) pointers.push_back(const_cast<char*>(word.c_str()));
    pointers.push_back(nullptr);
    return pointers;
}

}  // namespace

Words operator+(Words first, const Words& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

nlohmann::json Ended::json() const {
    auto parsed = nlohmann::json::parse(out, nullptr, false);
    if (parsed.is_discarded()) throw std::runtime_error("not JSON: " + all());
    return parsed;
}

Process::Process(const Words& words, const Options& options) {
    const auto out = outputs_.path() / "out";
    const auto err = outputs_.path() / "err";
    write_file(out, "");
    write_file(err, "");
    const auto command = Words{"env"} + options.environment + words;
    const auto arguments = pointers_to(command);
    const char* terminal = options.terminal.empty() ? nullptr : options.terminal.c_str();
    id_ = fork();
    if (id_ != 0) return;
    dup2(open(terminal != nullptr ? terminal : "/dev/null", O_RDONLY | O_NOCTTY), STDIN_FILENO);
    dup2(open(out.c_str(), O_WRONLY), STDOUT_FILENO);
    dup2(open(terminal != nullptr ? terminal : err.c_str(), O_WRONLY | O_NOCTTY), STDERR_FILENO);
    closefrom(3);
    const rlimit largest{static_cast<rlim_t>(options.largest_file),
                         static_cast<rlim_t>(options.largest_file)};
    if (options.largest_file > 0) setrlimit(RLIMIT_FSIZE, &largest);
    if (chdir(options.folder.c_str()) == 0) execvp("env", arguments.data());
    _exit(127);
}

Process::~Process() {
    if (id_ <= 0) return;
    kill(id_, SIGKILL);
    waitpid(id_, nullptr, 0);
}

std::string Process::await(const std::string& text) const {
    for (const double deadline = wall_seconds() + 120;;
         std::this_thread::sleep_for(std::chrono::milliseconds(5))) {
        siginfo_t state{};
        waitid(P_PID, id_, &state, WEXITED | WNOHANG | WNOWAIT);
        auto seen = read_file(outputs_.path() / "out") + read_file(outputs_.path() / "err");
        if (seen.find(text) != std::string::npos) return seen;
        if (state.si_pid != 0 || wall_seconds() > deadline)
            throw std::runtime_error(seen.append("\nnever showed: ").append(text));
    }
}

void Process::signal(int number) const {
    if (id_ > 0) kill(id_, number);
}

Ended Process::wait() {
    int status = 0;
    rusage usage{};
    wait4(std::exchange(id_, 0), &status, 0, &usage);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
            read_file(outputs_.path() / "out"), read_file(outputs_.path() / "err"), usage.ru_maxrss,
            static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec)};
}

}  // namespace calstation::test
