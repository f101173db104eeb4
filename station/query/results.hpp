#pragma once

// Questions across many runs. The database computes each answer from its summary of the records.

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "station/query/answers.hpp"
#include "station/query/selection.hpp"

namespace calstation {

class SqlSource;

/// Chooses measurements. An empty field matches all.
struct MeasurementChoice {
    std::string name;
    std::string step;
    std::optional<std::int64_t> population;  ///< its key
};

/// Narrows a list of runs further.
struct RunSearch {
    std::string text;    ///< the start of a serial number or of an id, or a whole lot or work order
    std::string before;  ///< the id of the last run of the page before
};

/// A store or a central database, open for reading. It serves one thread at a time.
/// Runs for debugging, and those with a mock, are listed and exported but never counted.
class Results {
public:
    /// `address` is the path of a store that exists, or the URL of a central database.
    explicit Results(const std::string& address);
    ~Results();
    Results(const Results&) = delete;
    Results& operator=(const Results&) = delete;

    /// The address, without any password.
    std::string name() const;
    /// A question that takes longer ends in an error.
    void limit_time(double seconds);
    /// For questions that the answers here do not cover.
    SqlSource& source();

    /// How many runs no answer includes, because their records could not be summarised.
    std::size_t left_out();
    /// The runs after which an output may still be on, by fixture.
    std::vector<UnsafeRun> unsafe_runs();

    /// The newest first, up to `filter.limit`. A store gives them in the order in which it got them.
    std::vector<RunRow> runs(const RunFilter& filter, const RunSearch& search = {});
    /// `run` is an id, the start of one, or "last". The record has its notes, and no transcript.
    Record load(const std::string& run);
    /// Whether the run of this whole id, with its notes, is still as it was sealed.
    bool is_unchanged(const std::string& id);

    /// In the order of the keys. With no fields, one row for all.
    std::vector<YieldCounts> yields(const RunFilter& filter, const std::vector<RunField>& by = {});
    /// The commonest first.
    std::vector<FailureCount> failures(const RunFilter& filter, Attempts attempts,
                                       const std::vector<RunField>& by = {});
    /// Of runs that judged their unit. The slowest first.
    std::vector<StepTime> step_times(const RunFilter& filter);
    /// Those in the filter's time, for its procedure, part, station, fixture and socket. The oldest first.
    std::vector<Change> changes(const RunFilter& filter);

    /// Whether a summary gets its mean moving range, which takes longer.
    enum class MovingRange { without, with };
    /// One for each population and group that has numbers, in the order of their latest runs.
    std::vector<ValueSummary> summaries(const RunFilter& filter, Attempts attempts,
                                        const MeasurementChoice& choice, const std::vector<RunField>& by = {},
                                        MovingRange moving_range = MovingRange::without);
    /// The counts in `bins` bins from `low`, with one before them and one after for all that lies outside.
    /// A bin has its lower edge, and the last has its upper edge too.
    std::vector<std::size_t> histogram(const RunFilter& filter, Attempts attempts,
                                       const ValuePopulation& population, double low, double width,
                                       std::size_t bins);
    /// The latest `filter.limit` of them, with these fields of their runs as `keys`. The oldest first.
    std::vector<MeasuredValue> values(const RunFilter& filter, Attempts attempts,
                                      const ValuePopulation& population,
                                      const std::vector<RunField>& fields = {});

    /// Streams runs, the oldest first, each with its chosen measurements in their order. Its memory does not
    /// grow with their number, and no transaction stays open while `each` works. With `Attempts::all` it
    /// gives runs that judged nothing too.
    void for_each_run(const RunFilter& filter, Attempts attempts, const MeasurementChoice& choice,
                      const std::function<void(const RunRow&, const std::vector<ResultRow>&)>& each);

private:
    std::unique_ptr<SqlSource> source_;
};

}  // namespace calstation
