#include "instruments/bench/guardian.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "station/core/clock.hpp"
#include "station/core/error.hpp"

namespace calstation {
namespace {

using MessageKind = GuardianMessage::Kind;

constexpr std::chrono::milliseconds heartbeat_period(200);
/// How long a run may fail to notice its timeout or a stop, in seconds, before the heartbeats cease.
constexpr double stuck_after = 2;
constexpr int reply_patience_ms = 3000;

[[noreturn]] void fail_to_start(const std::string& what) {
    fail(Cause::instrument, "the guardian cannot be started, so nothing was switched on: {}: {}", what,
         system_reason());
}

/// A copy that none of the guardian's own numbers can replace while those are put in place.
int above_guardian_files(int descriptor) {
    return fcntl(descriptor, F_DUPFD_CLOEXEC, guardian_files::report + 1);
}

/// In a session of its own, so that no signal to the station's group or terminal reaches it. It gets none of
/// the station's other files: a pipe that it held open would keep the station's reader waiting.
int spawn_guardian(const std::filesystem::path& program, int channel, int orders, int report) {
    const std::array<Descriptor, 3> files = {Descriptor(above_guardian_files(channel)),
                                             Descriptor(above_guardian_files(orders)),
                                             Descriptor(above_guardian_files(report))};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (const int standard : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
        posix_spawn_file_actions_addopen(&actions, standard, "/dev/null", O_RDWR, 0);
    posix_spawn_file_actions_adddup2(&actions, files[0].get(), guardian_files::channel);
    posix_spawn_file_actions_adddup2(&actions, files[1].get(), guardian_files::orders);
    posix_spawn_file_actions_adddup2(&actions, files[2].get(), guardian_files::report);
    posix_spawn_file_actions_addclosefrom_np(&actions, guardian_files::report + 1);

    // At a shutdown every process gets SIGTERM. The guardian must outlast the station then too.
    sigset_t blocked;
    sigemptyset(&blocked);
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE}) sigaddset(&blocked, number);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &blocked);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);

    std::string name = guardian_name;
    const std::array<char*, 2> words = {name.data(), nullptr};
    pid_t process = 0;
    const int problem = posix_spawn(&process, program.c_str(), &actions, &attributes, words.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    errno = problem;
    if (problem != 0) fail_to_start(program);
    return process;
}

}  // namespace

Guardian::Guardian(std::filesystem::path program, const Fixture& fixture)
    : program_(std::move(program)), fixture_(fixture) {}

Guardian::~Guardian() {
    heartbeats_ = {};
    if (process_ == 0) return;
    channel_.reset();
    waitpid(process_, nullptr, 0);
}

Guardian::Pulse& Guardian::start(const std::filesystem::path& report_path) {
    if (const std::lock_guard lock(mutex_); !channel_) {
        report_path_ = report_path;
        spawn();
        heartbeats_ = std::jthread([this](const std::stop_token& stop) { send_heartbeats(stop); });
    }
    const std::lock_guard lock(pulses_mutex_);
    return pulses_.emplace_back();
}

void Guardian::spawn() {
    report_.emplace(report_path_.empty()
                        ? memfd_create("report", MFD_CLOEXEC)
                        : open(report_path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
    if (!report_->valid() || flock(report_->get(), LOCK_EX) != 0) fail_to_start(report_path_);

    const Descriptor orders(memfd_create("orders", MFD_CLOEXEC));
    const auto bytes = encode({getpid(), fixture_.source, fixture_.definitions});
    if (write(orders.get(), bytes.data(), bytes.size()) != std::ssize(bytes)) fail_to_start("its orders");

    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) fail_to_start("its channel");
    const Descriptor own_end(ends[0]);
    const Descriptor other_end(ends[1]);
    const timeval patience{.tv_sec = reply_patience_ms / 1000};
    setsockopt(own_end.get(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    process_ = spawn_guardian(program_, other_end.get(), orders.get(), report_->get());
    channel_.emplace(above_guardian_files(own_end.get()));
}

bool Guardian::is_a_run_stuck(double& stop_seen_at) {
    const double now = wall_seconds();
    const std::lock_guard lock(pulses_mutex_);
    for (const auto& pulse : pulses_) {
        const auto* stop_request = pulse.stop_request.load();
        if (stop_request == nullptr) continue;
        if (*stop_request != nullptr) stop_seen_at = std::min(stop_seen_at, now);
        const double due = std::min(pulse.deadline.load(), stop_seen_at);
        if (now > std::max(due, pulse.last_checkpoint.load()) + stuck_after) return true;
    }
    return false;
}

void Guardian::send_heartbeats(const std::stop_token& stop) {
    std::mutex unshared;
    std::unique_lock lock(unshared);
    std::condition_variable_any until_stopped;
    double stop_seen_at = INFINITY;
    while (!stop.stop_requested()) {
        if (!is_a_run_stuck(stop_seen_at)) send_message(channel_->get(), {});
        until_stopped.wait_for(lock, stop, heartbeat_period, [] { return false; });
    }
}

void Guardian::guard(const GuardedInstrument& instrument, LinkFiles files) {
    const std::lock_guard lock(mutex_);
    if (process_ == 0 || send_message(channel_->get(), {MessageKind::guard, instrument, files})) return;
    // One that has acted or died is noticed at the next checkpoint. One that only does not listen is ended
    // here.
    if (errno != EPIPE) kill(process_, SIGKILL);
}

void Guardian::release_link(const InstrumentSetup& setup) {
    const std::lock_guard lock(mutex_);
    if (process_ == 0 ||
        !send_message(channel_->get(), {MessageKind::release_link, {setup.role, setup.address.text}}))
        return;
    pollfd reply{channel_->get(), POLLIN, 0};
    if (poll(&reply, 1, reply_patience_ms) == 1) receive_message(channel_->get());
}

bool Guardian::is_watching() {
    // No lock, since this is called at every checkpoint. The channel stays as it is from the start on.
    pollfd channel{channel_->get(), POLLRDHUP, 0};
    return poll(&channel, 1, 0) != 1;
}

std::optional<GuardianReport> Guardian::dismiss() {
    const std::lock_guard lock(mutex_);
    if (!report_) return {};
    if (process_ != 0) {
        send_message(channel_->get(), {MessageKind::dismiss});
        WallClock clock;
        const double deadline = clock.now() + GuardianReport::time_limit + 2;
        while (waitpid(process_, nullptr, WNOHANG) == 0) {
            if (clock.now() > deadline) kill(process_, SIGKILL);
            clock.wait(0.002);
        }
        process_ = 0;
    }
    return read_guardian_report(report_->get());
}

void Guardian::remove_report() {
    const std::lock_guard lock(mutex_);
    std::error_code absent;
    std::filesystem::remove(report_path_, absent);
}

}  // namespace calstation
