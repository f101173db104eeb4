#pragma once

// Instruments that the sockets of a fixture share: whose turn it is, and who makes them safe. What each
// socket has asked of them is kept by their `InstrumentSettings`.

#include <deque>
#include <map>

#include "instruments/bench/bench_instrument.hpp"
#include "instruments/bench/fixture.hpp"
#include "instruments/bench/safe_state_result.hpp"
#include "instruments/bench/socket_coordinator.hpp"
#include "instruments/bench/socket_scheduler.hpp"
#include "instruments/bench/transcribing.hpp"

namespace calstation {

class SharedBench;

/// One socket's access to the instruments that all sockets use. Only its own thread calls it. Whatever it
/// learns of the others goes into its transcript, so that a replay takes the same turns.
class SocketAccess {
public:
    using Lock = SocketCoordinator::Lock;

    SocketAccess(SharedBench& shared_bench, std::size_t number, const Socket& socket);

    const std::string& name() const { return name_; }
    /// The shared roles, and its own.
    const Fixture& fixture() const { return fixture_; }
    Backend& backend() { return backend_; }
    /// Where the shared drivers' bytes, log and prompts go while this socket uses them.
    void attach(TranscribingBackend& transcript, const DriverHost& host);

    /// The one instrument of a shared role, or null if the role is this socket's own.
    std::shared_ptr<BenchInstrument> shared_instrument(const BenchInstrument::Place& place);
    /// Waits for those of the roles that are shared, unless this socket has them already.
    Lock take(const SocketCoordinator::Names& roles);
    /// Null if another socket has the role, or has asked for it.
    Lock try_take(const std::string& role);
    /// Nobody else is asked anything meanwhile.
    Lock take_operator();

    void meet(SocketCoordinator::MeetingPoint place);
    /// It will meet no more.
    void leave();
    /// The last socket to end calls `make_shared_safe`. It gets the problems that this returns, and so does
    /// each that `waits_for_all`.
    SafeStateResult finish(bool covers_own_part, bool waits_for_all,
                           const std::function<std::vector<std::string>()>& make_shared_safe);

private:
    friend class SharedBench;

    Lock take_turn(const SocketCoordinator::Names& names);

    SharedBench& shared_bench_;
    std::size_t number_;
    std::string name_;
    Fixture fixture_;
    ScheduledBackend backend_;
    TranscribingBackend* transcript_ = nullptr;
    const DriverHost* host_ = nullptr;
    SocketCoordinator::Names held_;
};

/// The bench as a whole while its sockets run together: it owns the shared instruments, and each socket's
/// access.
class SharedBench {
public:
    SharedBench(const Fixture& fixture, Backend& backend, const std::vector<std::string>& sockets);

    SocketAccess& socket_access(std::size_t number) { return sockets_.at(number); }
    /// Its checkpoints are those of whichever socket calls.
    Clock& clock() { return backend_.clock(); }
    /// Calls `work` with each socket's number, all together.
    void run(const std::function<void(std::size_t)>& work);

private:
    friend class SocketAccess;

    SocketAccess& current() { return sockets_[SocketScheduler::current()]; }

    const Fixture& fixture_;
    SocketScheduler scheduler_;
    SocketCoordinator coordinator_;
    ScheduledBackend backend_{scheduler_};
    Clock::Watch watch_;
    TranscribingBackend transcribing_{backend_};
    DriverHost host_;
    std::deque<SocketAccess> sockets_;
    std::map<std::string, std::shared_ptr<BenchInstrument>> shared_;

    std::size_t finished_ = 0;  // these two belong to whichever socket is finishing, until the last has
    SafeStateResult result_;
};

}  // namespace calstation
