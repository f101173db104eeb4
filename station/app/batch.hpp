#pragma once

// Runs one procedure on several units at once, each in a socket of the fixture.

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "instruments/bench/shared_bench.hpp"
#include "station/scripting/script.hpp"
#include "station/sequencer/run.hpp"

namespace calstation {

/// A socket of the fixture, and the serial number of the unit in it.
struct SocketUnit {
    std::string socket;
    std::string serial;
};

/// The units in a fixture's sockets, each with a run, a record and a verdict of its own.
class Batch {
public:
    Batch(const Fixture& fixture, Backend& backend, const std::vector<SocketUnit>& units);

    /// The clock for the operators. Time spent waiting for an answer counts for whichever socket asked.
    Clock& clock() { return shared_bench_.clock(); }

    /// Call once for each unit, in order. `services` is as for a single run. Its observer is called on the
    /// socket's thread, and its operators by one socket at a time.
    void prepare(const std::function<Script()>& load, RunHeader header, const RunServices& services);

    /// The record of one unit's run, and whether it reached the store.
    struct UnitResult {
        const Record& record;
        bool is_stored;
    };
    /// With no `database`, nothing is recorded. If a unit is refused, it throws `UnitRefused` and no socket
    /// begins. Otherwise `on_admitted` is called for each, before any begins.
    std::vector<UnitResult> execute(const std::filesystem::path& database,
                                    const std::function<void(const RunHeader&)>& on_admitted = {});

private:
    /// One unit's own copy of the procedure, and its run.
    struct Unit {
        Unit(const std::function<Script()>& load, const RunHeader& header, const RunServices& services)
            : script(load()), run(script.plan(), header, services) {}
        Script script;
        Run run;
    };

    std::string id_;
    std::vector<SocketUnit> socket_units_;
    SharedBench shared_bench_;
    std::deque<Unit> units_;
};

}  // namespace calstation
