#include "instruments/bench/guardian_process.hpp"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>

#include "instruments/bench/guardian_messages.hpp"
#include "instruments/bench/guardian_ward.hpp"
#include "station/core/files.hpp"
#include "station/core/guardian_report.hpp"
#include "station/core/identifiers.hpp"

namespace calstation {
namespace {

// Silence is counted in looks, not read off a clock: if the whole computer stalls, that is no silence.
constexpr int look_ms = 100;
constexpr int looks_until_silent = 30;

/// Until the station is dismissed, dies or falls silent. Returns why the guardian must act; empty if it need
/// not.
std::string watch(std::list<Ward>& wards, const GuardianOrders& orders) {
    using Kind = GuardianMessage::Kind;
    for (int quiet_looks = 0; quiet_looks < looks_until_silent;) {
        pollfd channel{guardian_files::channel, POLLIN, 0};
        if (poll(&channel, 1, look_ms) != 1) {
            ++quiet_looks;
            continue;
        }
        quiet_looks = 0;
        const auto message = receive_message(guardian_files::channel);
        if (!message) return "the station has died";
        if (message->kind == Kind::dismiss) return "";
        const auto is_meant = [&](const Ward& ward) { return ward.is(message->instrument); };
        if (message->kind == Kind::guard) {
            wards.remove_if(is_meant);
            wards.emplace_back(message->instrument, message->files, orders);
        } else if (message->kind == Kind::release_link) {
            if (const auto ward = std::ranges::find_if(wards, is_meant); ward != wards.end())
                ward->release_link();
            send_message(guardian_files::channel, {Kind::release_link});
        }
    }
    return "the station has been silent for 3 s";
}

void write_report(const GuardianReport& report) {
    const auto line = guardian_report_line(report);
    if (write(guardian_files::report, line.data(), line.size()) > 0) fsync(guardian_files::report);
}

/// Each instrument has a thread, so that none waits for another. It ends the process, since some may hang.
[[noreturn]] void make_bench_safe(std::list<Ward>& wards, const std::string& reason) {
    shutdown(guardian_files::channel, SHUT_RDWR);  // a station that wakes sees this before it sends anything
    GuardianReport report{utc_now(), {reason + ", so the guardian makes the bench safe"}};
    std::mutex mutex;
    std::condition_variable changed;
    std::size_t finished = 0;
    for (auto& ward : wards) {
        std::thread([&] {
            ward.make_safe();
            const std::lock_guard lock(mutex);
            ++finished;
            changed.notify_one();
        }).detach();
    }
    write_report(report);

    std::unique_lock lock(mutex);
    changed.wait_for(lock, std::chrono::duration<double>(GuardianReport::time_limit),
                     [&] { return finished == wards.size(); });
    report.is_confirmed = true;
    for (const auto& ward : wards) {
        const auto outcome = ward.outcome();
        report.lines.push_back(outcome.text);
        report.is_confirmed = report.is_confirmed && outcome.is_confirmed;
    }
    if (wards.empty())
        report.lines.emplace_back("the guardian found nothing that this run could have switched on");
    write_report(report);
    _exit(0);
}

}  // namespace

bool is_guardian_name(const char* name) {
    return name != nullptr && std::string_view(name) == guardian_name;
}

void be_guardian() {
    prctl(PR_SET_NAME, guardian_name);
    const auto orders =
        decode_guardian_orders(read_file("/proc/self/fd/" + std::to_string(guardian_files::orders)));
    std::list<Ward> wards;
    const auto reason = watch(wards, orders);
    if (reason.empty()) _exit(0);
    make_bench_safe(wards, reason);
}

}  // namespace calstation
