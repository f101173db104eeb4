#pragma once

#include <map>

#include "instruments/drivers/instrument.hpp"

namespace calstation {

/// Role to kind, as a procedure declares them.
using Needs = std::map<std::string, std::string>;

/// The drivers of one fixture.
class Bench {
public:
    /// Checks that the fixture fills every need and that its settings are sound. Touches nothing.
    Bench(const Fixture& fixture, const Needs& needs, Backend& backend, DriverHost host);

    /// Connects what is needed, checks who it is, and applies its safe state. With `everything`, the
    /// other roles are made safe too, as far as they can be reached.
    void connect(bool everything);

    /// Tries every connected instrument, whatever the others do. Returns what failed.
    std::vector<std::string> make_safe();

    /// Whether every role of the fixture was connected.
    bool reached_everything() const;
    bool reached_all_needed() const;

    void keep_alive();

    Instrument& instrument(const std::string& role);

    /// The roles that are needed.
    std::vector<InstrumentInfo> instruments() const;

private:
    struct Role {
        Station station;
        std::unique_ptr<Instrument> driver;
        bool needed = false;
        std::optional<Identity> identity;  ///< once connected
    };

    static void connect(Role& role);

    DriverHost host_;
    std::vector<Role> roles_;
};

}  // namespace calstation
