#pragma once

#include "instruments/base/driver_context.hpp"

namespace calstation {

/// The context for one driver outside any fixture, for the commands that work on a bare address.
class StandaloneContext {
public:
    /// `settings` is TOML, as it would stand in a fixture.
    StandaloneContext(Backend& backend, const std::string& role, const Address& address,
                      const std::string& settings = "")
        : setup_{.role = role,
                 .driver = role,
                 .address = address,
                 .settings = TomlValue::parse(settings, "the options")},
          context_{setup_, backend, host_} {}
    StandaloneContext(const StandaloneContext&) = delete;
    StandaloneContext& operator=(const StandaloneContext&) = delete;

    const DriverContext& operator*() const { return context_; }

private:
    InstrumentSetup setup_;
    DriverHost host_{[](const std::string&) {}};
    DriverContext context_;
};

}  // namespace calstation
