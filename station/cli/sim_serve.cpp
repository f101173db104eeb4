#include "fixtures/virtual/entrance.hpp"
#include "station/app/places.hpp"
#include "station/app/stop_signals.hpp"
#include "station/cli/json_output.hpp"
#include "station/cli/options.hpp"
#include "station/core/text.hpp"

namespace calstation::cli {

namespace {

/// From Debian's arduino-core-avr.
constexpr const char* usual_bootloader =
    "/usr/share/arduino/hardware/arduino/avr/bootloaders/stk500v2/stk500boot_v2_mega2560.hex";

int serve(const Arguments& arguments) {
    const auto choice = bench_choice(arguments);
    const auto fixture = load_fixture(find_fixture(choice.fixture.empty() ? "virtual" : choice.fixture));
    if (!fixture.is_virtual)
        fail(Cause::input, "the fixture '{}' has no SIM addresses to serve", fixture.source.name);
    sim::WorldChoice world{.seed = choice.seed.value_or(LoadedBench::usual_seed),
                           .faults = choice.faults,
                           .haste = arguments.number("--haste", 1, 1000).value_or(1)};
    for (const auto* setup : fixture.all_instruments()) world.roles.insert(setup->role);
    const auto bootloader =
        arguments.text("--bootloader", std::filesystem::exists(usual_bootloader) ? usual_bootloader : "none");

    const auto& stop = stop_on_signals();
    const TemporaryFolder folder;
    const auto path =
        std::filesystem::absolute(arguments.text("--output", folder.path() / "served.toml")).string();
    const auto announce = [&](const std::vector<sim::ServedAddress>& addresses,
                              const std::string& fixture_text) {
        write_file(path, fixture_text);
        Json json = {{"fixture", path}, {"simulated", true}, {"instruments", Json::array()}};
        for (const auto& each : addresses) {
            json["instruments"].push_back(
                {{"role", each.setup.role}, {"driver", each.setup.driver}, {"address", each.address}});
            const bool is_of_one_socket = fixture.find(each.setup.role) == nullptr;
            if (is_of_one_socket)
                json["instruments"].back()["socket"] = each.setup.channels_by_socket.begin()->first;
        }
        write_out(dump(json) + "\n");
        tell("Serving the SIMULATED bench until Ctrl-C. Try: calstation check --fixture " + path);
        if (bootloader == "none")
            tell("With no bootloader the boards cannot be flashed; the package arduino-core-avr has one.");
    };
    sim::serve_twins(fixture, world, bootloader == "none" ? "" : bootloader, announce, stop);
    return status::success;
}

}  // namespace

Command sim_serve_command() {
    return {"sim serve", "Serve the virtual bench in real time, on ptys and loopback TCP",
            bench_options() +
                std::vector<Option>{{"--output", "FILE", "Where to write the fixture that points at it"},
                                    {"--haste", "N", "The bath warms and cools this many times faster"},
                                    {"--bootloader", "HEX",
                                     "For the boards, or 'none'; by default Arduino's, if it is installed"}},
            serve};
}

}  // namespace calstation::cli
