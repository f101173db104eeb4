#pragma once

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "instruments/sockets/team.hpp"
#include "station/front/workbench.hpp"
#include "station/scripting/script.hpp"
#include "station/sequencer/run.hpp"

namespace calstation {

struct Loaded {
    std::string socket;
    std::string serial;
};

/// The units in a fixture's sockets, each with a run, a record and a verdict of its own.
class Batch {
public:
    Batch(Workbench& bench, const std::vector<Loaded>& units);

    /// For the operators, whose waiting counts for whichever socket asks.
    Clock& clock() { return team_.clock(); }

    /// Once for each unit, in order. `around` is as for a single run. Its observer is called on the socket's
    /// thread, and its operators by one socket at a time.
    void prepare(const std::function<Script()>& load, RunHeader header, const Surroundings& around);

    struct Ending {
        const Record& record;
        bool is_stored;
    };
    std::vector<Ending> execute(const std::filesystem::path& database);

private:
    struct Unit {
        Unit(const std::function<Script()>& load, const RunHeader& header, const Surroundings& around)
            : script(load()), run(script.plan(), header, around) {}
        Script script;
        Run run;
    };

    std::string id_;
    std::vector<Loaded> loaded_;
    Team team_;
    std::deque<Unit> units_;
};

}  // namespace calstation
