#include "instruments/bench/fixture.hpp"

#include <algorithm>

#include "instruments/base/driver.hpp"
#include "station/core/error.hpp"
#include "station/core/files.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/formats/encoding.hpp"

namespace calstation {
namespace {

Address read_address(const TomlValue& setting) {
    const auto text = setting.text();
    try {
        return parse_address(text);
    } catch (const Error& error) {
        setting.refuse(error.what());
    }
}

InstrumentSetup read_instrument(const std::string& role, const TomlValue& table) {
    const auto name = table.require("driver");
    const auto* driver = find_named(drivers(), lower(name.text()));
    if (driver == nullptr)
        name.refuse(fmt::format("there is no driver '{}'; {}", name.text(),
                                suggest(name.text(), names_of(drivers()))));

    auto keys = driver->keys;
    keys.insert(keys.end(), {"driver", "calibration", "serial"});
    if (driver->has_port) keys.insert(keys.end(), {"address", "identity", "baud", "framing"});
    table.allow(keys);

    InstrumentSetup setup{.role = role,
                          .driver = driver->name,
                          .identity = table.text("identity", ""),
                          .serial = std::string(trim(table.text("serial", ""))),
                          .settings = table};
    if (driver->has_port) setup.address = read_address(table.require("address"));
    if (const auto calibration = table.find("calibration")) {
        calibration->allow({"certificate", "due"});
        setup.certificate = calibration->text("certificate", "");
        if (const auto due = calibration->find("due")) setup.due = due->date();
    }
    return setup;
}

/// A route that is missing or given twice would hand one unit's readings to another.
std::map<std::string, std::string> read_routes(const TomlValue& table, const Fixture& fixture) {
    std::map<std::string, std::string> routes;
    for (const auto& role : table.keys()) {
        const auto command = table.require(role);
        if (fixture.find(role) == nullptr) command.refuse("a route is for a role that the sockets share");
        routes[role] = command.text();
        for (const auto& other : fixture.sockets) {
            if (other.routes.contains(role) && other.routes.at(role) == routes[role])
                command.refuse("socket " + other.name + " has the same route");
        }
    }
    if (!fixture.sockets.empty() && names_of(fixture.sockets[0].routes) != names_of(routes))
        fail(Cause::input, "in the fixture '{}', every socket must have routes for the same roles",
             fixture.source.name);
    return routes;
}

void read_definition(Fixture& fixture, InstrumentSetup& setup, bool unpacked) {
    setup.definition = setup.settings.require("definition");
    if (setup.definition.is_table()) return;
    const std::filesystem::path name = setup.definition.text();
    const auto path = setup.folder / (unpacked ? name.filename() : name);
    const auto bytes = read_file(path);
    const auto& file = fixture.definitions.emplace_back(
        SourceFile{name.filename(), sha256(bytes), decode_text(bytes, path)});
    setup.definition = TomlValue::parse(file.text, path);
}

}  // namespace

const InstrumentSetup* Fixture::find(std::string_view role) const {
    const auto found = std::find_if(instruments.begin(), instruments.end(),
                                    [&](const auto& setup) { return setup.role == role; });
    return found == instruments.end() ? nullptr : &*found;
}

Fixture Fixture::of_socket(const Socket& socket) const {
    auto whole = *this;
    whole.sockets.clear();
    whole.instruments.insert(whole.instruments.end(), socket.instruments.begin(), socket.instruments.end());
    return whole;
}

Fixture load_fixture(const std::filesystem::path& path, bool unpacked) {
    const auto bytes = read_file(path);
    const auto text = decode_text(bytes, path.string());
    const auto root = TomlValue::parse(text, path.string());
    root.allow(
        {"name", "description", "station", "laboratory", "simulated", "attendant", "instruments", "sockets"});
    Fixture fixture{.source = {root.text("name", path.stem().string()), sha256(bytes), text},
                    .description = root.text("description", ""),
                    .station = root.text("station", ""),
                    .laboratory = root.text("laboratory", "")};

    bool any_real = false;
    const auto read_roles = [&](const TomlValue& parent, std::vector<InstrumentSetup>& into) {
        const auto roles = parent.find("instruments").value_or(TomlValue());
        for (const auto& role : roles.keys()) {
            if (fixture.find(role) != nullptr)
                roles.require(role).refuse("all sockets share this role already");
            auto& setup = into.emplace_back(read_instrument(role, roles.require(role)));
            setup.folder = path.parent_path();
            if (setup.driver == "scpi") read_definition(fixture, setup, unpacked);
            const auto kind = setup.address.kind;
            fixture.is_virtual = fixture.is_virtual || kind == Address::Kind::simulated;
            any_real = any_real || (kind != Address::Kind::simulated && kind != Address::Kind::none);
            if (fixture.is_virtual && any_real)
                setup.settings.require("address").refuse(
                    "a fixture is either all real or all virtual: the two do not share a clock");
        }
    };
    read_roles(root, fixture.instruments);
    const auto sockets = root.find("sockets").value_or(TomlValue());
    auto names = sockets.keys();
    std::ranges::sort(names, {},
                      [](const std::string& name) { return std::pair(name.size(), name); });  // 2 before 10
    for (const auto& name : names) {
        const auto table = sockets.require(name);
        table.allow({"instruments", "route"});
        Socket socket{name};
        read_roles(table, socket.instruments);
        socket.routes = read_routes(table.find("route").value_or(TomlValue()), fixture);
        fixture.sockets.push_back(std::move(socket));
    }
    if (const auto attendant = root.find("attendant")) fixture.attendant = read_address(*attendant);
    fixture.is_simulated = fixture.is_virtual || root.truth("simulated", false) || root.find("attendant");
    return fixture;
}

}  // namespace calstation
