#pragma once

// A store that a test fills with boards, a few at a time.

#include "tests/support/made_up_runs.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// Where and when some boards are tested.
struct BoardBatch {
    std::string day = "2030-01-01";
    std::string station = "A";
    std::string socket = "1";
    std::string lot = "L1";
    std::string part = "P";
    std::string version = "1";
    std::string measurement = "x";
    double max = 10;
};

/// A sandbox with such a store.
struct YieldLine : Sandbox {
    static Record board(const std::string& serial, bool passes, const BoardBatch& batch = {}) {
        auto record = made_up_run(serial, batch.day, passes ? 5 : 11);
        record.header.station = batch.station;
        record.header.socket = batch.socket;
        record.header.unit = {.part = batch.part, .lot = batch.lot};
        record.header.procedure.version = batch.version;
        record.header.fixture.name = "nest-" + batch.station;
        auto& measurement = record.steps[0].attempts[0].measurements[0];
        measurement.name = batch.measurement;
        measurement.limits.max = batch.max;
        return record;
    }

    /// Tests new boards once each.
    void test_boards(int units, int failed, const BoardBatch& batch) {
        for (int i = 0; i < units; ++i) keep(store, board(std::to_string(++boards), i >= failed, batch));
    }

    json ask(const std::string& command, const Words& words = {}) const {
        const auto result = calstation(Words{command, "--json"} + words);
        BOOST_REQUIRE(ended(result, 0));
        return result.json();
    }

    Store store{path("store.db")};
    int boards = 0;
};

}  // namespace calstation::test
