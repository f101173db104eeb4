#pragma once

// What `Results` answers with. `keys` always holds the values of the fields that were grouped by, in their
// order.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "station/core/measurement.hpp"
#include "station/core/unit_fields.hpp"

namespace calstation {

/// A run, with all that it can be chosen by.
struct RunRow {
    std::string id;
    std::string started;
    std::string procedure;
    std::string version;
    std::string serial;
    UnitFields unit;
    std::string station;
    std::string socket;
    std::string fixture;
    std::string operator_name;
    bool simulated = false;
    Verdict verdict = Verdict::running;
    /// 1 for the first run of this procedure that judged the unit, on any station; 0 if it judged nothing.
    int attempt = 0;
    double duration = 0;  ///< s
    std::string message;
    bool debugging = false;  ///< it ran chosen steps
    bool mocked = false;
    int recorded_attempt = 0;  ///< as its station counted when it began, which is what its record says
};

/// The counts from which the yields of a group of runs are taken. A unit belongs to the group of its first
/// attempt.
struct YieldCounts {
    std::vector<std::string> keys;
    std::size_t runs = 0;
    std::size_t not_judged = 0;    ///< runs that neither passed nor failed the unit
    std::size_t units = 0;         ///< first attempts
    std::size_t passed_first = 0;  ///< of those
    std::size_t passed_last = 0;   ///< of those units, the ones whose latest attempt passed
    std::string first_started;
    std::string last_started;
    double seconds = 0;  ///< that all the runs took
};

/// A measurement, with the number of runs that it failed. The name is empty if a step failed without one.
struct FailureCount {
    std::vector<std::string> keys;
    std::string procedure;
    std::string step;
    std::string name;
    std::size_t runs = 0;
};

/// How long a step takes, with all its retries, in s.
struct StepTime {
    std::string procedure;
    std::string step;
    std::size_t runs = 0;
    double mean = 0;
    double longest = 0;
};

/// What values must have in common to be pooled into one figure.
struct ValuePopulation {
    std::int64_t key = 0;  ///< names it to the `Results` that gave it
    std::string procedure;
    std::string step;
    std::string name;
    std::string part;
    std::string unit;
    std::optional<double> min, max;
    std::optional<double> equals;  ///< if that limit is a number
};

/// The numbers of one population, or of one group within it.
struct ValueSummary {
    ValuePopulation population;
    std::vector<std::string> keys;
    std::size_t count = 0;
    std::size_t failed =
        0;  ///< with overloads and other values that are no numbers, which `count` leaves out
    double mean = 0;
    double deviation = 0;          ///< the sample standard deviation; 0 for one value
    double mean_moving_range = 0;  ///< in order of time; only if it was asked for
    double least = 0;
    double greatest = 0;
    std::string first_started;
    std::string last_started;
    std::size_t not_numbers = 0;  ///< the values that `count` leaves out
};

/// One number of a population, with the run that measured it.
struct MeasuredValue {
    double time = 0;  ///< at which the run began, in s since 1970
    double value = 0;
    bool has_failed = false;
    std::string run;  ///< its id
    std::vector<std::string> keys;
};

/// A measurement of any sort in the last try of a step, for an export.
struct ResultRow {
    std::string step;
    std::string name;
    Value value;
    std::string unit;
    std::optional<double> min, max;
    Value equals;
    std::optional<double> expanded_uncertainty;
    Verdict verdict = Verdict::error;
    std::string note;
};

/// The moment from which a procedure had another version, or one of its measurements other limits.
struct Change {
    /// What changed.
    enum class Kind { version, limits };

    Kind kind = Kind::version;
    std::string started;  ///< of the first run that had it
    std::string procedure;
    std::string version_before;
    std::string version_after;
    ValuePopulation before;  ///< these two for a change of limits
    ValuePopulation after;
};

}  // namespace calstation
