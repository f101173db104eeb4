#pragma once

// What one record adds to the summary, in a store and in the central database alike. The members are the
// columns of summary_schema.cpp, but for those that depend on other runs.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "station/core/record.hpp"

namespace calstation {

/// With U+FFFD for each NUL, and for whatever is not UTF-8.
std::string readable_text(const std::string& text);
/// Readable, and of at most 1000 bytes, so that two fit the key of an index. A longer one keeps its start,
/// and ends in a hash of the whole. A name that it has given stays as it is.
std::string summary_name(const std::string& text);
/// The column `time` for a stored time, or for the start of one.
std::int64_t summary_time(const std::string& started);

/// The rows of one run.
struct SummaryRows {
    /// Of summary_runs.
    struct Run {
        std::int64_t time = 0;
        bool simulated = false;
        bool counts = false;
        bool judged = false;
        bool casts_doubt = false;
        bool debugging = false;
        bool mocked = false;
        std::int64_t line = 0;
        std::int64_t plan = 0;
        double duration = 0;
        std::string verdict, id, started, procedure, version, serial, part, revision, lot, work_order;
        std::string station, socket, fixture, operator_name, others, message;
        int recorded_attempt = 0;
        bool has_condition = false;
        bool may_calibrate = false;
    };
    /// Of summary_tests. Its procedure and part are the run's.
    struct Test {
        std::int64_t test = 0;
        std::string step, name, unit;
        std::optional<double> min, max, equals;
    };
    /// Of summary_values. Its place is that in the list.
    struct Result {
        std::int64_t test = 0;
        std::optional<double> number;
        bool failed = false;
        std::string verdict;
        std::optional<double> uncertainty;
        std::optional<std::string> text, expected, exact;
        std::string note;
    };
    /// Of summary_steps.
    struct TriedStep {
        std::size_t place = 0;
        std::size_t tries = 0;
        double duration = 0;
        std::string step, kind, verdict, message;
    };
    /// Of summary_failures. Its place is that in the list.
    struct Failure {
        std::string step, name;
    };
    /// Of summary_calibrations, unless a later run has left one of that name.
    struct LeftCalibration {
        std::string name, due;
    };
    /// Of summary_instruments, unless a later run had that role.
    struct UsedInstrument {
        std::string role, serial, identity, standard, due;
    };

    Run run;
    std::vector<Test> tests;  ///< each once
    std::vector<Result> values;
    std::vector<TriedStep> steps;
    std::vector<Failure> failures;
    std::vector<LeftCalibration> calibrations;
    std::vector<UsedInstrument> instruments;
};

/// It reads the header, the outcome, the steps and the calibrations. A run that has not ended has only `run`.
SummaryRows summary_of(const Record& record);

}  // namespace calstation
