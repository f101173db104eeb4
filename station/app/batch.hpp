#pragma once

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "instruments/bench/shared_bench.hpp"
#include "station/app/loaded_bench.hpp"
#include "station/scripting/script.hpp"
#include "station/sequencer/run.hpp"

namespace calstation {

struct SocketUnit {
    std::string socket;
    std::string serial;
};

/// The units in a fixture's sockets, each with a run, a record and a verdict of its own.
class Batch {
public:
    Batch(LoadedBench& bench, const std::vector<SocketUnit>& units);

    /// For the operators, whose waiting counts for whichever socket asks.
    Clock& clock() { return shared_bench_.clock(); }

    /// Once for each unit, in order. `services` is as for a single run. Its observer is called on the socket's
    /// thread, and its operators by one socket at a time.
    void prepare(const std::function<Script()>& load, RunHeader header, const RunServices& services);

    struct Ending {
        const Record& record;
        bool is_stored;
    };
    std::vector<Ending> execute(const std::filesystem::path& database);

private:
    struct Unit {
        Unit(const std::function<Script()>& load, const RunHeader& header, const RunServices& services)
            : script(load()), run(script.plan(), header, services) {}
        Script script;
        Run run;
    };

    std::string id_;
    std::vector<SocketUnit> loaded_;
    SharedBench shared_bench_;
    std::deque<Unit> units_;
};

}  // namespace calstation
