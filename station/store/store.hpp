#pragma once

// The store of runs, and what its queries take and give.

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "station/core/record.hpp"
#include "station/store/chain_entry.hpp"
#include "station/store/verification.hpp"

namespace calstation {

class Connection;

/// A run, as one line of a list shows it.
struct RunSummary {
    std::string id;
    std::string started;
    std::string procedure;
    std::string serial;
    std::string operator_name;
    bool simulated = false;
    Verdict verdict = Verdict::running;
};

/// A calibration in the store, with the run that left it.
struct StoredCalibration {
    Calibration calibration;
    std::string run;
    std::string failed_since;  ///< a later run of the same procedure in which it failed a step, if any
};

/// Chooses runs in the summary, for `Results`. An empty field matches every run.
struct RunFilter {
    std::string serial;
    std::string procedure;
    std::string verdict;
    std::string operator_name;
    long limit = -1;
    std::string since;  ///< the first date or time to include, in UTC
    std::string until;  ///< the last date or time to include, in UTC
    std::optional<bool> simulated;
    bool with_debugging = true;  ///< runs of chosen steps, which neither pass nor fail
    UnitFields unit;             ///< its part, revision, lot and work order
    std::string station;
    std::string socket;
    std::string fixture;
    std::string version;  ///< of the procedure
};

/// Chooses runs by what a `Store` can tell from the records alone, so that a run never relies on the summary.
/// An empty field matches every run.
struct RecordFilter {
    std::string serial;
    std::string procedure;
    std::string verdict;
    long limit = -1;    ///< only for `Store::runs`
    std::string since;  ///< the first date or time to include, in UTC
    std::string until;  ///< the last date or time to include, in UTC
    std::optional<bool> simulated;
};

/// A measurement of the last attempt of a step, in a run that passed or failed.
struct StoredMeasurement {
    RunSummary run;
    std::string step;
    Measurement measurement;
};

/// What a run relied on, and what it left for later runs to rely on.
struct RunProvenance {
    RunSummary run;
    std::string fixture;
    std::string continues;  ///< the id of the run whose finished steps it took over, if any
    std::vector<InstrumentInfo> instruments;
    std::vector<std::string> standards;     ///< of its measurements and calibrations; see citation.hpp
    std::vector<std::string> certificates;  ///< the numbers of those that were issued for it
    bool left_calibration = false;
    std::optional<Condition> condition;
};

/// A run after which an output may still be on.
struct UnsafeRun {
    std::string id;
    std::string fixture;
    bool is_running = false;  ///< its station is stopped, not dead
};

/// A line for each fixture among them, which begins CHECK THE BENCH.
std::vector<std::string> bench_warnings(const std::vector<UnsafeRun>& runs);

/// The SQLite file that holds every run. Any number of processes may have it open.
class Store {
public:
    /// Creates or migrates the file, and marks the runs of dead processes as interrupted. For that it waits
    /// for a guardian that is still at work.
    explicit Store(const std::filesystem::path& path);
    ~Store();
    Store(const Store&) = delete;
    Store& operator=(const Store&) = delete;

    const std::filesystem::path& path() const;

    /// The newest first.
    std::vector<RunSummary> runs(const RecordFilter& filter = {});

    /// `run` is an id, the start of one, or "last".
    Record load(const std::string& run, bool with_transcript = false);
    /// The other runs of its batch, with their transcripts.
    std::vector<Record> load_other_sockets(const RunHeader& header);

    /// The latest calibration of each name that a passed run left for this unit. The virtual bench and real
    /// ones never see each other's.
    /// A failure in the run `asking` does not count.
    std::vector<StoredCalibration> calibrations(const std::string& serial, bool simulated,
                                                const std::string& asking = "");
    /// The id of a run that would have calibrated this unit, in which it failed, unless it has passed that
    /// procedure since; else empty. Runs before the day `since` do not count.
    std::string failed_calibration(const std::string& serial, bool simulated, const std::string& asking,
                                   const std::string& since);

    /// The date by which calibrations are due.
    struct Today {
        std::string date;     ///< the clock's, or that of the newest run if that is later
        std::string warning;  ///< if the clock is behind that run
    };
    Today today();

    /// The runs on this fixture that ended without confirming every safe state, unless the bench has been
    /// made safe since. The oldest first.
    std::vector<UnsafeRun> unsafe_runs(const std::string& fixture);
    /// Those of all fixtures, by fixture.
    std::vector<UnsafeRun> unsafe_runs();
    /// Gives each a note that every instrument has been made safe `by` a run or a command.
    void note_made_safe(const std::vector<UnsafeRun>& runs, const std::string& author, const std::string& by);

    /// The measurements of that name, or all if it is empty. The oldest first.
    std::vector<StoredMeasurement> results(const RecordFilter& filter, const std::string& name);
    /// Of all but runs of chosen steps. The oldest run first.
    std::vector<RunProvenance> provenance(const RecordFilter& filter);

    /// Returns the certificate's number. It replaces the run's earlier one, or that of the run `corrects`,
    /// and then needs a reason.
    std::string approve(const std::string& run, Note approval, const std::string& corrects = "");
    void remark(const std::string& run, const std::string& author, const std::string& text);
    /// Checks every link and its record. With a `digest`, that must be in the chain too.
    Verification verify(const std::string& digest = "");
    /// Whether the run and each of its notes are still what their links say.
    bool is_unchanged(const std::string& run);
    void back_up(const std::filesystem::path& copy);

    /// The digests of the chain, oldest first, from the link at index `first`.
    std::vector<std::string> digests(std::size_t first = 0);
    /// The link at that index, with the rows that it covers.
    ChainEntry export_entry(std::size_t index);
    /// Only for a local copy of the central database, whose links are then those of several chains.
    void import_entries(const std::vector<ChainEntry>& entries);

private:
    friend class DeliveryQueue;
    friend class RunWriter;

    void mark_interrupted();
    /// What the guardian has done for a station that is stopped, and has not stored that itself.
    void add_guardian_lines(Record& running);
    std::int64_t resolve(const std::string& run);

    std::unique_ptr<Connection> connection_;
};

}  // namespace calstation
