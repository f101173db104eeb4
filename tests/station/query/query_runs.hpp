#pragma once

// Records for the tests of the queries, and a way to ask the same of both databases.

#include "station/core/utc.hpp"
#include "station/query/results.hpp"
#include "station/store/central.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/postgres_server.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test::querying {

inline Measurement judged_as(const std::string& name, const Value& value, const Limits& limits) {
    Measurement measurement{.name = name, .value = value, .unit = "V", .limits = limits};
    judge(measurement);
    return measurement;
}

/// A step of one try, with the verdict of its measurements.
inline Step step_with(const std::string& name, const std::vector<Measurement>& measurements,
                      double seconds = 1) {
    auto verdict = Verdict::pass;
    for (const auto& each : measurements) verdict = worse(verdict, each.verdict);
    return {name,
            StepKind::step,
            verdict,
            {{.verdict = verdict, .duration = seconds, .measurements = measurements}}};
}

/// A run that began so many hours into 2030, with the verdict of its steps.
inline Record run_with(const std::string& procedure, const std::string& serial, double hours,
                       const std::vector<Step>& steps) {
    const auto time = stored_time(utc_seconds("2030-01-01") + 3600 * hours);
    auto verdict = Verdict::pass;
    for (const auto& each : steps) verdict = worse(verdict, each.verdict);
    return {.header = {.id = new_run_id(), .started = time, .procedure = {procedure, "1"}, .serial = serial},
            .outcome = {verdict, "", time, 2},
            .steps = steps};
}

inline void send_to(const PostgresServer& server, Store& store) {
    SyncProgress progress;
    CentralDatabase(server.url(), true).send_missing(store, progress);
}

}  // namespace calstation::test::querying
