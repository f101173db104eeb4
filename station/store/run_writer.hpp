#pragma once

#include <optional>

#include "station/core/planned_delivery.hpp"
#include "station/store/disk_flusher.hpp"
#include "station/store/run_lock.hpp"
#include "station/store/store.hpp"

namespace calstation {

/// Keeps the store in step with a record that is growing. Each call is one commit, and writes
/// whatever an earlier, failed call could not.
class RunWriter {
public:
    /// Whether the beginning and the verdict wait for the disk. Only made-up runs may be lost to a power cut.
    enum class Disk { awaited, not_awaited };

    /// Stores the header, the list of steps and what is to be delivered. Each later call takes the record's
    /// transcript, and empties it.
    RunWriter(Store& store, Record& record, const std::vector<PlannedDelivery>& deliveries = {},
              Disk disk = Disk::awaited);

    /// Stores the header again, once the instruments have said who they are.
    void save_header();

    /// Stores new log entries and attempts, the calibrations so far, and the verdicts of the first `settled`
    /// steps.
    void save(std::size_t settled, bool with_header = false);

    /// Stores only the transcript, so that a long attempt need not hold it all in memory.
    void save_transcript();
    /// Stores the rest and the verdict, and queues its deliveries. When it returns, they are on the disk.
    void finish(bool left_safe);

private:
    /// How far into the record the writing has come: the number of each thing that is stored.
    struct Position {
        std::size_t steps = 0;
        std::size_t attempts = 0;  ///< of the next step
        std::size_t log = 0;
        std::size_t transcripts = 0;
    };

    Position write_from(Position position, std::size_t settled);
    void write_transcript(Position& position);
    void write_beginning(const std::vector<PlannedDelivery>& deliveries);
    void write_header();
    void summarise_as_running();
    void write_calibrations();
    void write_attempt(std::size_t step, std::size_t number);

    Connection& connection_;
    Record& record_;
    Disk disk_;
    std::int64_t run_ = 0;
    Position saved_;
    std::optional<RunLock> run_lock_;
    DiskFlusher flusher_;
};

}  // namespace calstation
