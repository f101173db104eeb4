#include "station/app/report_worker.hpp"

#include <utility>

#include "station/app/late_reports.hpp"
#include "station/app/report_debt.hpp"

namespace calstation {
namespace {

bool is_owed_and_untried(const std::filesystem::path& store, const std::string& run) {
    try {
        const auto owed = reports_owed_to(store, run);
        return owed && owed->problem.empty();
    } catch (const std::exception&) {
        return false;  // the round warns of it
    }
}

}  // namespace

ReportWorker::ReportWorker(std::filesystem::path program, std::filesystem::path store,
                           std::string configuration)
    : program_(std::move(program)),
      store_(std::move(store)),
      configuration_(std::move(configuration)),
      thread_([this](const std::stop_token& stop) { work(stop); }) {}

void ReportWorker::expect(const std::string& run) {
    const std::lock_guard lock(mutex_);
    status_.pending.insert(run);
    is_asked_ = true;
    woken_.notify_one();
}

ReportWorker::Status ReportWorker::status() const {
    const std::lock_guard lock(mutex_);
    return status_;
}

void ReportWorker::strike_off_written() {
    for (const auto& run : status().pending) {
        if (reports_owed_to(store_, run)) continue;
        const std::lock_guard lock(mutex_);
        status_.pending.erase(run);
    }
}

void ReportWorker::work(const std::stop_token& stop) {
    using namespace std::chrono_literals;
    const auto goes_on = [&] {
        strike_off_written();
        return true;
    };
    const ReportRound round{program_, store_, configuration_, [&] { return stop.stop_requested(); }, goes_on};
    std::unique_lock lock(mutex_);
    while (true) {
        // One that is still pending is in another process's hands. And any process may have been killed.
        woken_.wait_for(lock, stop, status_.pending.empty() ? 15s : 1s, [&] { return is_asked_; });
        if (stop.stop_requested()) return;
        is_asked_ = false;
        auto finished = status_.pending;
        lock.unlock();
        auto warning = catch_up_on_reports(round).warning;
        std::erase_if(finished, [&](const std::string& run) { return is_owed_and_untried(store_, run); });
        lock.lock();
        // Both at once, so that a failure is never taken for a success.
        status_.warning = std::move(warning);
        for (const auto& run : finished) status_.pending.erase(run);
    }
}

}  // namespace calstation
