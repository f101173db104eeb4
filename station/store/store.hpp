#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "station/core/record.hpp"
#include "station/store/chain_entry.hpp"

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
    std::string since;  ///< a date or a time, in UTC
    std::string until;  ///< likewise, and included
    std::optional<bool> simulated;
};

/// A measurement of the last attempt of a step, in a run that passed or failed.
struct Result {
    RunSummary run;
    std::string step;
    Measurement measurement;
};

/// What a run rested on.
struct Reliance {
    RunSummary run;
    std::string fixture;
    std::vector<InstrumentInfo> instruments;
    std::vector<std::string> standards;  ///< as its measurements name them
    std::string certificates;            ///< that were issued for it
    bool left_calibration = false;
};

struct Verification {
    struct Problem {
        std::string run;
        std::string kind;  ///< edited, removed, reordered, added or damaged
        std::string text;
    };
    std::size_t records = 0;
    std::string head;  ///< the newest digest
    std::vector<Problem> problems;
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

    // These three give the oldest first. An empty name is any.
    std::vector<Result> results(const RunFilter& filter, const std::string& name);
    std::vector<Result> failures(const RunFilter& filter);
    std::vector<Reliance> reliances(const RunFilter& filter);

    /// Returns the certificate's number. It replaces the run's earlier one, or that of the run `corrects`,
    /// and then needs a reason.
    std::string approve(const std::string& run, Note approval, const std::string& corrects = "");
    void remark(const std::string& run, const std::string& author, const std::string& text);
    /// With a `digest`, that must be in the chain too.
    Verification verify(const std::string& digest = "");
    void back_up(const std::filesystem::path& copy);

    /// Of the chain, oldest first.
    std::vector<std::string> digests();
    /// The link at that place among them.
    ChainEntry pack(std::size_t place);
    /// For a copy of a central store, whose links are then those of several chains.
    void unpack(const std::vector<ChainEntry>& entries);

private:
    friend class RunWriter;

    void mark_interrupted();
    std::int64_t resolve(const std::string& run);

    std::unique_ptr<Connection> connection_;
};

}  // namespace calstation
