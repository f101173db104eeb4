#pragma once

// Instruments that the sockets of a fixture share.

#include <deque>
#include <map>
#include <memory>
#include <mutex>

#include "instruments/base/instrument.hpp"
#include "instruments/bench/fixture.hpp"
#include "instruments/bench/socket_coordinator.hpp"
#include "instruments/bench/socket_scheduler.hpp"
#include "instruments/bench/transcribing.hpp"

namespace calstation {

class SharedBench;

/// One socket's access to the instruments that all sockets use. Only its own thread calls it.
class SocketAccess {
public:
    SocketAccess(SharedBench& shared_bench, std::size_t number, const Socket& socket);

    const std::string& name() const { return socket_.name; }
    /// The shared roles, and its own.
    const Fixture& fixture() const { return fixture_; }
    Backend& backend() { return backend_; }
    /// Where the shared drivers' bytes, log and prompts go while this socket uses them.
    void attach(TranscribingBackend& transcript, const DriverHost& host);

    /// The one driver of a shared role, or null if the role is this socket's own.
    std::shared_ptr<Instrument> shared_driver(const DriverContext& context);
    /// The first socket to ask connects it and makes it safe.
    Identity connect(const std::string& role);
    void keep_alive(const std::string& role);

    /// For one use of a role. A shared instrument is first switched to this socket, and put back as this
    /// socket last had it.
    SocketCoordinator::Lock use(const std::string& role);
    /// All shared instruments.
    SocketCoordinator::Lock exclusive();
    /// Nobody else is asked anything meanwhile.
    SocketCoordinator::Lock take_operator();
    void meet(SocketCoordinator::MeetingPoint place);

    /// Notes a set-point of a shared instrument, and returns whether to send it. In a teardown it is not
    /// sent while other sockets are at work.
    bool may_set(const std::string& role, const std::string& setting);
    /// Refuses to go on if another socket has changed a set-point that this one gave since they last met.
    void check_settings();

    /// Its steps are over.
    void begin_teardown();
    /// Whether it is the last, which then holds the shared instruments to make them safe.
    bool finish();
    /// The shared roles that any socket has reached.
    std::map<std::string, Identity> connected();

private:
    friend class SharedBench;

    SharedBench& shared_bench_;
    std::size_t number_;
    const Socket& socket_;
    Fixture fixture_;
    ScheduledBackend backend_;
    TranscribingBackend* transcript_ = nullptr;
    const DriverHost* host_ = nullptr;
    std::set<std::string> held_;
    std::map<std::string, std::function<void()>> restorers_;
    std::map<std::string, std::string> settings_;
    bool is_exclusive_ = false;
    bool is_tearing_down_ = false;
};

/// The bench as a whole while its sockets run together: it owns the shared drivers, and each socket's access.
class SharedBench {
public:
    SharedBench(const Fixture& fixture, Backend& backend, const std::vector<std::string>& sockets);

    SocketAccess& socket_access(std::size_t number) { return sockets_.at(number); }
    /// Its checkpoints are those of whichever socket calls.
    Clock& clock() { return backend_.clock(); }
    /// Calls `work` with each socket's number, all together.
    void run(const std::function<void(std::size_t)>& work) { scheduler_.run(work); }

private:
    friend class SocketAccess;

    /// One instrument that all sockets use. Its fields belong to whichever holds the lock on its role.
    struct SharedInstrument {
        std::shared_ptr<Instrument> driver;
        std::optional<Identity> identity;
        std::optional<Error> failure;
        std::optional<std::size_t> last_user;
    };

    SocketAccess& current() { return sockets_[SocketScheduler::current()]; }

    const Fixture& fixture_;
    SocketScheduler scheduler_;
    SocketCoordinator coordinator_;
    ScheduledBackend backend_{scheduler_};
    Clock::Watch watch_;
    TranscribingBackend transcribing_{backend_};
    DriverHost host_;
    std::map<std::string, SharedInstrument> shared_;
    std::deque<SocketAccess> sockets_;

    std::mutex mutex_;  // for these two
    std::map<std::string, std::string> settings_;
    std::size_t finished_ = 0;
};

}  // namespace calstation
