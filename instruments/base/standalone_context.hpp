#pragma once

#include "instruments/drivers/instrument.hpp"

namespace calstation {

/// A place for one driver outside any fixture, for the commands that work on a bare address.
class LoneStation {
public:
    /// `settings` is TOML, as it would stand in a fixture.
    LoneStation(Backend& backend, const std::string& role, const Address& address,
                const std::string& settings = "")
        : setup_{.role = role,
                 .driver = role,
                 .address = address,
                 .settings = Setting::parse(settings, "the options")},
          station_{setup_, backend, host_} {}
    LoneStation(const LoneStation&) = delete;
    LoneStation& operator=(const LoneStation&) = delete;

    const Station& operator*() const { return station_; }

private:
    InstrumentSetup setup_;
    DriverHost host_{[](const std::string&) {}};
    Station station_;
};

}  // namespace calstation
