#pragma once

// The few connections to the database that all readers share.

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <string>

namespace calstation {
class Results;
}

namespace calstation::web {

/// Lends `Results` to threads, in the order in which they ask. It opens them as they are needed.
class ResultsPool {
public:
    /// How much of the database the readers may have.
    struct Limits {
        std::size_t connections = 1;
        double wait = 0;   ///< s, for a free connection
        double query = 0;  ///< s, for each question
    };

    ResultsPool(std::string address, Limits limits);
    ~ResultsPool();
    ResultsPool(const ResultsPool&) = delete;
    ResultsPool& operator=(const ResultsPool&) = delete;

    /// False if no connection came free in time. One on which `work` throws is not used again.
    bool lend(const std::function<void(Results&)>& work);
    /// Closes the connections that nobody has wanted for a minute.
    void close_unused();

private:
    /// An open connection.
    struct Opened {
        std::unique_ptr<Results> results;
        double last_used = 0;  ///< in `wall_seconds`
        std::string file;      ///< tells the store from another that takes its place
    };

    bool wait_for_turn();
    void end_turn();
    Opened take_or_open();
    void close_idle_if(const std::function<bool(const Opened&)>& condition);

    const std::string address_;
    const Limits limits_;
    std::mutex mutex_;
    std::condition_variable turn_ended_;
    std::list<std::uint64_t> queue_;  ///< the tickets of those who wait
    std::uint64_t tickets_ = 0;
    std::size_t lent_ = 0;
    std::list<Opened> idle_;
};

}  // namespace calstation::web
