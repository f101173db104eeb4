#pragma once

#include <map>
#include <set>
#include <span>

#include "instruments/bench/bench_instrument.hpp"
#include "instruments/bench/fixture.hpp"
#include "instruments/bench/safe_state_result.hpp"

namespace calstation {

class SocketAccess;
enum class Effect;

/// Role to kind, as a procedure declares them. An empty kind is any, and one that ends in "?" is optional.
using Needs = std::map<std::string, std::string>;

/// With the gauges by which the fixture reads the room.
Needs with_ambient_gauges(Needs needs, const Fixture& fixture);

/// The instruments of one fixture, as one run uses them.
class Bench {
public:
    /// What else the run has to do with. Each may be left out.
    struct Company {
        std::string unit;  ///< the role that is itself under test
        SocketAccess* socket_access = nullptr;
        Guardian* guardian = nullptr;
    };

    /// A call of a method of that role's driver, which reads.
    struct ReadingCall {
        std::string role;
        std::function<void()> call;
    };

    /// Checks that the fixture fills every need and that its settings are sound. Touches nothing.
    Bench(const Fixture& fixture, const Needs& asked_for, Backend& backend, DriverHost host,
          const Company& company);
    Bench(const Bench&) = delete;
    Bench& operator=(const Bench&) = delete;

    // In bench_connecting.cpp.

    /// Connects what is needed, and applies its safe state. With `everything`, the
    /// other roles are made safe too, as far as they can be reached.
    void connect(bool everything);
    /// Connects what is needed, and sets nothing. Returns what went wrong, by role.
    std::map<std::string, std::string> try_each();

    /// Tries every connected instrument, whatever the others do. A socket that shares an instrument with a
    /// safe state returns once all have ended and that is safe too. So does one that `waits_for_all_sockets`.
    SafeStateResult make_safe(bool waits_for_all_sockets = true);

    const DriverHost& host() const { return host_; }
    void keep_alive();

    Instrument& instrument(const std::string& role);
    /// Whether the fixture has that role, and names that wire on it.
    bool has_wire(const std::string& role, const std::string& wire) const;
    /// The roles that are needed.
    std::vector<InstrumentInfo> instruments() const;
    /// How a connected instrument differs from the one that the fixture names; empty if it does not.
    std::string mismatch(const std::string& role) const { return role_named(role).mismatch; }
    /// The names of the settings of a role that cannot be read back.
    std::vector<std::string> unconfirmed_settings(const std::string& role) const;

    // In bench_calls.cpp: the calls of a procedure, and the state that they are made in.

    /// Makes `call`, which is a method of the role's driver. The instrument is first routed to this run. If
    /// the method reads, it does so with this run's settings, and it throws unless every one has held.
    void use(const std::string& role, Effect effect, const std::function<void()>& call);
    /// As `use` for each, but those on different links read at the same moment, and the sources are checked
    /// once for all. Those that have no link follow in turn.
    void read_together(const std::vector<ReadingCall>& calls);
    /// One reading for the station's own use, in that unit and with the register's correction.
    double read_gauge(const std::string& role, const std::string& unit);
    /// Before a `retry`, lost links are opened again and their settings restored.
    void begin_attempt(bool retry);
    /// After a step was cut off: passes over any reply that is still owed, and throws if an instrument that
    /// speaks SCPI, other than the unit, has fallen silent.
    void check_instruments_answer();
    /// Throws if what this run has set playing has broken off.
    void check_playing();
    /// The operator has reported on the unit, which is a reading too.
    void note_observation();
    /// Refuses a measurement whose conditions another socket has changed.
    void check_before_measurement();
    /// Runs `work` with all shared instruments kept for this run.
    void exclusively(const std::function<void()>& work);
    /// Waits for the other sockets, if there are any, at a step and a count of meetings within it.
    void meet(std::pair<std::size_t, int> place);
    /// The run's steps are over.
    void begin_teardown();

private:
    /// One role of the fixture.
    struct Role {
        std::string name;
        std::shared_ptr<BenchInstrument> instrument;
        bool needed = false;
        bool is_shared = false;
        std::optional<Identity> identity;  ///< once connected
        std::string mismatch;
        bool was_made_safe = false;  ///< on connecting
        /// The first role that has the same link. Empty if it has none, or may ask the operator.
        std::string link;
    };
    using Names = std::set<std::string>;
    /// Work on one instrument, and on the board that it may be an input of.
    struct Job {
        std::string role;
        std::function<void()> work;
    };
    /// What went wrong, by role.
    using Failures = std::map<std::string, std::string>;

    const Role& role_named(const std::string& name) const;
    void add_role(const InstrumentSetup& setup, const Needs& needs, const Company& company);

    // In bench_together.cpp.
    void find_links();
    /// Whether `together` would do any two of these at once.
    bool can_overlap(const std::vector<Job>& jobs);
    /// Does the jobs on different links at once, and the rest in turn. One that throws ends those after it on
    /// its link. Once the other links have finished, the gravest failure is thrown.
    void together(const std::vector<Job>& jobs);

    // In bench_connecting.cpp.
    void connect(Role& role, BenchInstrument::Stage goal, bool may_be_live, Failures& failures);
    void connect(const std::vector<Role*>& roles, bool may_be_live, Failures& failures);

    /// What can move comes first, so that it never waits on a meter that has stopped answering.
    std::vector<BenchInstrument*> in_safety_order(bool shared) const;
    void switch_off_own_channels();
    // These two return what failed.
    std::vector<std::string> confirm_safe_states(const std::vector<BenchInstrument*>& instruments);
    std::vector<std::string> make_shared_safe();

    /// Keeps other sockets from these roles for as long as the result lives.
    std::shared_ptr<void> hold(const Names& names);
    Names routes_serving(const Role& role, Effect effect) const;
    /// The role itself, its board, and the roles whose routes serve it.
    Names roles_behind(const Role& role, Effect effect) const;
    /// Makes the `calls`, between the checks of all that they rely on.
    void read(std::span<const Role* const> gauges, const Names& used, InstrumentSettings::Reading reading,
              const std::function<void()>& calls);
    /// Does `work` on the settings of each, at once for those that have something to read back.
    void on_settings_of(std::span<const Role* const> gauges,
                        const std::function<void(InstrumentSettings&)>& work);
    void check_sources(const Names& sources, InstrumentSettings::Moment moment);
    std::string conflict(bool only_recent);

    const Fixture& fixture_;
    Backend& backend_;
    DriverHost host_;
    SocketAccess* socket_access_;
    SettingsUser user_;
    int exclusive_blocks_ = 0;
    std::vector<Role> roles_;
};

}  // namespace calstation
