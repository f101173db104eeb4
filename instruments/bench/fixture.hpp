#pragma once

#include <filesystem>
#include <vector>

#include <map>
#include "instruments/links/address.hpp"
#include "station/core/record.hpp"
#include "station/formats/toml_value.hpp"

namespace calstation {

/// One role of a fixture.
struct InstrumentSetup {
    std::string role;
    std::string driver;
    Address address;
    std::string identity;  ///< comma-separated fields that the instrument's own identity must hold
    std::string certificate;
    std::string due;
    std::string serial;
    TomlValue settings;              ///< the role's whole table, for its driver
    std::filesystem::path folder;  ///< of the fixture file, for relative paths
    TomlValue definition;            ///< of the driver `scpi`
};

/// A place for one of several units that are tested together.
struct Socket {
    std::string name;
    std::vector<InstrumentSetup> instruments;  ///< its own
    std::map<std::string, std::string>
        routes;  ///< by shared role: the command that switches it to this socket
};

struct Fixture {
    SourceFile source;  ///< named as the fixture is
    std::string description;
    std::string station;
    std::string laboratory;
    bool is_virtual = false;    ///< its addresses are SIM ones
    bool is_simulated = false;  ///< that, or they lead to twins that are served
    Address attendant;          ///< of the `sim serve` behind it
    std::vector<SourceFile> definitions;
    std::vector<InstrumentSetup> instruments;
    std::vector<Socket> sockets;

    const InstrumentSetup* find(std::string_view role) const;
    /// With that socket's own instruments beside the shared ones.
    Fixture of_socket(const Socket& socket) const;
};

/// Of a fixture that is `unpacked` from a record, the definitions lie beside it whatever their paths were.
Fixture load_fixture(const std::filesystem::path& path, bool unpacked = false);

}  // namespace calstation
