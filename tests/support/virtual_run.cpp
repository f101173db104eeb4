#include "tests/support/virtual_run.hpp"

#include "station/scripting/procedure_files.hpp"

#include "station/core/text.hpp"

namespace calstation::test {
namespace {

std::set<std::string> roles_of(const Needs& needs) {
    const auto roles = names_of(needs);
    return {roles.begin(), roles.end()};
}

/// Hands a run's log and measurements to the test.
struct LogWatcher final : Observer {
    std::function<void(const std::string&)> see;
    std::function<void(const Measurement&)> judge;
    void on_measurement(const Measurement& measurement) override {
        if (judge) judge(measurement);
    }
    void on_log(const LogEntry& entry) override {
        if (see) see(entry.text);
    }
};

}  // namespace

VirtualStation::VirtualStation(const Needs& needs, std::uint32_t seed, const std::vector<std::string>& faults)
    : needs_(needs),
      fixture_(load_fixture(SOURCE_FOLDER "/fixtures/virtual.toml")),
      backend_(fixture_, {seed, sim::Faults(faults), roles_of(needs)}) {}

Bench& VirtualStation::connected() {
    if (!bench_) {
        bench_.emplace(
            fixture_, needs_, backend_,
            DriverHost{[](const std::string&) {},
                       [this](const Prompt& prompt) { return backend_.attendant()->answer(prompt).value(); }},
            Bench::Company());
        bench_->connect(false);
    }
    return *bench_;
}

Record VirtualStation::run(const std::string& procedure, const std::map<std::string, std::string>& settings) {
    const std::filesystem::path library = SOURCE_FOLDER "/procedures";
    std::filesystem::path path = procedure;
    if (!procedure.ends_with(".lua")) path = follow_into_group(library / (procedure + ".lua"), library);
    const Script script(path, {library, settings});
    LogWatcher watcher;
    watcher.see = on_log;
    watcher.judge = on_measurement;
    Run run(script.plan(), {.serial = serial}, {fixture_, backend_, {backend_.attendant()}, watcher, stop});
    return run.execute(store);
}

}  // namespace calstation::test
