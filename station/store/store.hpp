#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "station/core/record.hpp"

namespace calstation {

class Connection;

struct RunSummary {
    std::string id;
    std::string started;
    std::string procedure;
    std::string serial;
    std::string operator_name;
    bool simulated = false;
    Verdict verdict = Verdict::running;
};

struct StoredCalibration {
    Calibration calibration;
    std::string run;
    std::string failed_since;  ///< a later run of the same procedure in which the unit failed, if any
};

/// An empty field matches every run.
struct RunFilter {
    std::string serial;
    std::string procedure;
    std::string verdict;
    std::string operator_name;
    long limit = -1;
};

/// The SQLite file that holds every run. Any number of processes may have it open.
class Store {
public:
    /// Creates or migrates the file, and marks the runs of dead processes as interrupted.
    explicit Store(const std::filesystem::path& path);
    ~Store();
    Store(const Store&) = delete;
    Store& operator=(const Store&) = delete;

    /// The newest first.
    std::vector<RunSummary> runs(const RunFilter& filter = {});

    /// `run` is an id, the start of one, or "last".
    Record load(const std::string& run, bool with_transcript = false);

    /// The latest of each name that a passed run left for this unit. The virtual bench and real ones
    /// never see each other's.
    std::vector<StoredCalibration> calibrations(const std::string& serial, bool simulated);

    /// False if the last run on this fixture ended without confirming every safe state.
    bool was_left_safe(const std::string& fixture);

private:
    friend class RunWriter;

    void mark_interrupted();
    std::int64_t resolve(const std::string& run);

    std::unique_ptr<Connection> connection_;
};

}  // namespace calstation
