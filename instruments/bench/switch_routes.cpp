#include "instruments/bench/switch_routes.hpp"

#include <algorithm>
#include <filesystem>

#include "instruments/base/link_keys.hpp"
#include "instruments/kinds/switch.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

/// Where a path leads. A link is followed also while its device is absent, as a unit's port often is.
std::filesystem::path device_behind(std::filesystem::path path) {
    constexpr int most_links = 40;
    std::error_code error;
    for (int links = 0; links < most_links && is_symlink(path, error); ++links)
        path = path.parent_path() / read_symlink(path, error);
    auto whole = weakly_canonical(path, error);
    return error ? path : whole;
}

std::string place_of(const Address& address) {
    if (address.kind == Address::Kind::serial) return device_behind(address.target);
    const auto name = lower(address.target);
    return name == "localhost" ? "127.0.0.1" : name;
}

/// `owner` has the role `other`, and is another socket or all of them.
void refuse_same_port(const InstrumentSetup& own, const InstrumentSetup& other, const std::string& owner) {
    // Any other driver holds its port for the whole run, so a second role on it cannot connect.
    const auto opens_late = [](const InstrumentSetup& setup) {
        return setup.driver == "port" || setup.driver == "program";
    };
    if (!(opens_late(own) || opens_late(other)) || !is_same_port(own.address, other.address)) return;
    own.settings.require("address").refuse(
        fmt::format("this leads to the same place as the role '{}' of {}, so one unit could pass for "
                    "another; give each socket its own address",
                    other.role, owner));
}

/// Whether sockets could read it through relays. What a supply or a load reads is its own output.
bool could_be_fed_by_relays(const InstrumentSetup& setup) {
    const auto& definition = setup.definition;
    return setup.address.kind != Address::Kind::none && setup.driver != "program" && setup.driver != "port" &&
           !definition.find("switch") && !definition.find("settings").value_or(TomlValue()).find("output");
}

/// Sockets take turns only on a switch that they share.
void check_own_switch(const Fixture& fixture, const InstrumentSetup& own) {
    const auto serves = own.settings.find("serves");
    for (const auto& shared : fixture.instruments) {
        const bool may_feed = serves ? std::ranges::count(read_texts(*serves), shared.role) > 0
                                     : could_be_fed_by_relays(shared);
        if (!may_feed) continue;
        own.settings.refuse(
            fmt::format("nothing opens this socket's own switch while another socket reads '{0}'; put the "
                        "relays that lead "
                        "to '{0}' on a switch that the sockets share, or write serves = [] if none does",
                        shared.role));
    }
}

}  // namespace

bool is_same_port(const Address& first, const Address& second) {
    return first.kind != Address::Kind::none && first.kind == second.kind && first.port == second.port &&
           place_of(first) == place_of(second);
}

bool is_switch(const BenchInstrument& instrument) {
    return implements<Switch>(instrument.driver());
}

bool switch_serves(BenchInstrument& instrument, const SettingsUser& user, const RoutedCall& call) {
    const auto* relays = dynamic_cast<const Switch*>(&instrument.driver());
    if (relays == nullptr || relays->plan().taken_in_turn() == nullptr) return false;
    if (const auto& roles = relays->plan().served_roles()) return std::ranges::count(*roles, call.role) > 0;
    return call.reads_shared_instrument || instrument.settings().has_closed_route(user);
}

void check_sockets_are_apart(const Fixture& fixture) {
    if (fixture.sockets.size() < 2) return;
    for (auto socket = fixture.sockets.begin(); socket != fixture.sockets.end(); ++socket) {
        for (const auto& own : socket->instruments) {
            if (own.definition.find("switch")) check_own_switch(fixture, own);
            for (const auto& shared : fixture.instruments) refuse_same_port(own, shared, "all sockets");
            for (auto earlier = fixture.sockets.begin(); earlier != socket; ++earlier) {
                const auto owner = "socket " + earlier->name;
                for (const auto& other : earlier->instruments) refuse_same_port(own, other, owner);
            }
        }
    }
}

void check_switches_and_buses(const Fixture& fixture) {
    const auto all = fixture.all_instruments();
    std::vector<std::string> roles;
    roles.reserve(all.size());
    for (const auto* setup : all) roles.push_back(setup->role);
    for (auto each = all.begin(); each != all.end(); ++each) {
        const auto& setup = **each;
        if (const auto serves = setup.settings.find("serves")) {
            for (const auto& role : read_texts(*serves)) {
                if (std::ranges::count(roles, role) == 0)
                    serves->refuse(fmt::format("there is no role '{}'; {}", role, suggest(role, roles)));
            }
        }
        const auto earlier = std::find_if(all.begin(), each, [&](const InstrumentSetup* other) {
            return other->driver == "modbus" && is_same_port(other->address, setup.address);
        });
        if (setup.driver != "modbus" || earlier == each) continue;
        setup.settings.require("address").refuse(fmt::format(
            "the role '{}' has this port already, and a port takes one role; reach the other devices on it "
            "with the option unit_id of each call, or for relay cards write unit_id = [1, 2]",
            (*earlier)->role));
    }
}

}  // namespace calstation
