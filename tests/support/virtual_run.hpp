#pragma once

#include "fixtures/virtual/virtual_bench.hpp"
#include "instruments/bench/bench.hpp"
#include "station/scripting/script.hpp"
#include "station/sequencer/run.hpp"

namespace calstation::test {

/// The shipped virtual fixture inside this process, where a test can see the twins' hidden state.
class VirtualStation {
public:
    explicit VirtualStation(const Needs& needs, std::uint32_t seed = 1,
                            const std::vector<std::string>& faults = {});

    sim::World& world() { return backend_.world(); }
    Clock& clock() { return backend_.clock(); }

    /// A driver, connected. No heartbeat is sent unless it is asked to do something.
    template <typename Kind>
    Kind& driver(const std::string& role) {
        return dynamic_cast<Kind&>(connected().instrument(role));
    }

    /// Runs a shipped procedure by name, or any by path.
    Record run(const std::string& procedure, const std::map<std::string, std::string>& settings = {});

    /// Called at each entry of the log of `run`.
    std::function<void(const std::string&)> on_log;
    std::function<void(const Measurement&)> on_measurement;
    StopRequest stop = nullptr;
    Store* store = nullptr;
    std::string serial;

private:
    Bench& connected();

    Needs needs_;
    Fixture fixture_;
    sim::VirtualBench backend_;
    std::optional<Bench> bench_;
};

}  // namespace calstation::test
