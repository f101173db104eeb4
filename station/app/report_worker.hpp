#pragma once

// Writes reports in the background, for a front that stays open from one unit to the next.

#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <set>
#include <string>
#include <thread>

namespace calstation {

/// Writes all the reports that a store's runs are owed, one run's at a time, and tries again what has failed.
/// It begins at once. No call waits for a file or throws, and any thread may make them.
class ReportWorker {
public:
    /// `program` is calstation itself. The store need not exist yet. What is being written when the worker is
    /// destroyed is broken off, and stays owed.
    ReportWorker(std::filesystem::path program, std::filesystem::path store, std::string configuration);

    /// Call it for each run that has ended.
    void expect(const std::string& run);

    /// What an operator is shown.
    struct Status {
        std::set<std::string>
            pending;          ///< the expected runs whose reports are neither written nor have failed
        std::string warning;  ///< empty if all is well

        bool operator==(const Status&) const = default;
    };
    Status status() const;

private:
    void work(const std::stop_token& stop);
    /// So that a button need not wait for the rest of a backlog.
    void strike_off_written();

    std::filesystem::path program_;
    std::filesystem::path store_;
    std::string configuration_;
    mutable std::mutex mutex_;
    std::condition_variable_any woken_;
    bool is_asked_ = true;
    Status status_;
    std::jthread thread_;  ///< last, so that it ends before the rest goes
};

}  // namespace calstation
