#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>

#include "instruments/drivers/instrument.hpp"
#include "instruments/sockets/pace.hpp"
#include "instruments/sockets/turnstile.hpp"
#include "instruments/transcribing.hpp"

namespace calstation {

class Team;

/// One socket's share in the instruments that all sockets use. Only its own thread calls it.
class Seat {
public:
    Seat(Team& team, std::size_t number, const Socket& socket);

    const std::string& name() const { return socket_.name; }
    /// The shared roles, and its own.
    const Fixture& fixture() const { return fixture_; }
    Backend& backend() { return backend_; }
    /// Where the shared drivers' bytes, log and prompts go while this socket uses them.
    void attach(TranscribingBackend& transcript, const DriverHost& host);

    /// The one driver of a shared role, or null if the role is this socket's own.
    std::shared_ptr<Instrument> shared_driver(const Station& station);
    /// The first socket to ask connects it and makes it safe.
    Identity connect(const std::string& role);
    void keep_alive(const std::string& role);

    /// For one use of a role. A shared instrument is first switched to this socket, and put back as this
    /// socket last had it.
    Turnstile::Hold use(const std::string& role);
    /// All shared instruments.
    Turnstile::Hold exclusive();
    /// Nobody else is asked anything meanwhile.
    Turnstile::Hold take_operator();
    void meet(Turnstile::Place place);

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
    friend class Team;

    Team& team_;
    std::size_t number_;
    const Socket& socket_;
    Fixture fixture_;
    PacedBackend backend_;
    TranscribingBackend* transcript_ = nullptr;
    const DriverHost* host_ = nullptr;
    std::multiset<std::string> held_;
    std::map<std::string, std::function<void()>> restorers_;
    std::map<std::string, std::string> settings_;
    bool is_exclusive_ = false;
    bool is_tearing_down_ = false;
};

/// The sockets of a fixture that run together.
class Team {
public:
    Team(const Fixture& fixture, Backend& backend, const std::vector<std::string>& sockets);

    Seat& seat(std::size_t number) { return seats_.at(number); }
    /// Its checkpoints are those of whichever socket calls.
    Clock& clock() { return backend_.clock(); }
    /// Calls `work` with each socket's number, all together.
    void run(const std::function<void(std::size_t)>& work) { pace_.run(work); }

private:
    friend class Seat;

    /// Its fields belong to whoever holds the role.
    struct Shared {
        std::shared_ptr<Instrument> driver;
        std::optional<Identity> identity;
        std::optional<Error> failure;
        std::optional<std::size_t> last_user;
    };

    Seat& current() { return seats_[Pace::current()]; }

    const Fixture& fixture_;
    Pace pace_;
    Turnstile turnstile_;
    PacedBackend backend_{pace_};
    Clock::Watch watch_;
    TranscribingBackend transcribing_{backend_};
    DriverHost host_;
    std::map<std::string, Shared> shared_;
    std::deque<Seat> seats_;

    std::mutex mutex_;  // for these two
    std::map<std::string, std::string> settings_;
    std::size_t finished_ = 0;
};

}  // namespace calstation
