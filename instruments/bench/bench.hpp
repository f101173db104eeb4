#pragma once

#include <map>

#include "instruments/base/instrument.hpp"
#include "instruments/bench/fixture.hpp"

namespace calstation {

class SocketAccess;

/// Role to kind, as a procedure declares them. An empty kind is any.
using Needs = std::map<std::string, std::string>;

/// The drivers of one fixture.
class Bench {
public:
    /// Checks that the fixture fills every need and that its settings are sound. Touches nothing.
    /// `unit` is the role that is itself under test, if one is.
    Bench(const Fixture& fixture, Needs needs, Backend& backend, DriverHost host,
          const std::string& unit = "", SocketAccess* socket_access = nullptr);
    Bench(const Bench&) = delete;
    Bench& operator=(const Bench&) = delete;

    /// Connects what is needed, and applies its safe state. With `everything`, the
    /// other roles are made safe too, as far as they can be reached.
    void connect(bool everything);

    /// Connects what is needed, and sets nothing. Returns what went wrong, by role.
    std::map<std::string, std::string> try_each();
    /// Tries every connected instrument, whatever the others do. Returns what failed.
    std::vector<std::string> make_safe();

    /// Whether every role of the fixture was connected.
    bool reached_everything() const;
    bool reached_all_needed() const;

    const DriverHost& host() const { return host_; }
    void keep_alive();

    Instrument& instrument(const std::string& role);

    /// The roles that are needed.
    std::vector<InstrumentInfo> instruments() const;
    /// How a connected instrument differs from the one that the fixture names; empty if it does not.
    std::string mismatch(const std::string& role) const;

private:
    /// One role of the fixture, with its driver.
    struct Role {
        DriverContext context;
        std::shared_ptr<Instrument> driver;
        bool needed = false;
        std::optional<Identity> identity;  ///< once connected
        bool is_shared = false;
    };

    static void make_safe(Role& role);
    void make_safe(bool shared, std::vector<std::string>& problems);

    DriverHost host_;
    SocketAccess* socket_access_;
    std::vector<Role> roles_;
};

}  // namespace calstation
