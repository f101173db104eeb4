#pragma once

// A fixture is the TOML file that describes a bench. docs/fixtures.md gives its format.

#include <filesystem>
#include <map>
#include <vector>

#include "instruments/base/instrument_setup.hpp"
#include "instruments/links/address.hpp"
#include "station/core/record.hpp"

namespace calstation {

/// A place for one of several units that are tested together.
struct Socket {
    std::string name;
    std::vector<InstrumentSetup> instruments;  ///< its own
    /// By shared role: the command that switches that instrument to this socket.
    std::map<std::string, std::string> routes;
};

/// A bench as its file describes it: which instrument fills each role, and any sockets.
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
