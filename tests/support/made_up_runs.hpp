#pragma once

// Records that a test puts straight into a store, without running a procedure.

#include "station/core/identifiers.hpp"
#include "station/store/run_writer.hpp"

namespace calstation::test {

/// A finished run with one measurement "x" from 0 to 10 mm, as if from another day.
inline Record made_up_run(const std::string& serial, const std::string& day, double x) {
    Measurement measurement{.name = "x", .value = x, .unit = "mm", .limits = {0, 10}};
    judge(measurement);
    const auto time = day + "T00:00:00.000Z";
    return {.header = {.id = new_run_id(), .started = time, .procedure = {"gap"}, .serial = serial},
            .outcome = {measurement.verdict, "", time},
            .steps = {{"s",
                       StepKind::step,
                       measurement.verdict,
                       {{.verdict = measurement.verdict, .measurements = {measurement}}}}}};
}

/// Stores the record as a finished run, and returns its id.
inline std::string keep(Store& store, Record record) {
    RunWriter(store, record).finish(true);
    return record.header.id;
}

}  // namespace calstation::test
