#pragma once

#include "tests/support/rack.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// The real program beside a served rack, with the roles `psu`, `meter` and `mux`. The meter reads the first
/// output of the supply.
struct Racked : Sandbox {
    Racked() {
        write("supply.toml", rack_supply_definition);
        write("plain-supply.toml", plain_supply_definition);
        auto& psu = *rack.with<RackSupply>([](RackSupply& twin) { return &twin; });
        on_meter([&](RackMeter& twin) {
            twin.read = [&] { return psu.outputs[1].is_on ? psu.outputs[1].volts : 0; };
        });
    }

    std::string supply_role(const std::string& definition = "supply.toml") const {
        return fmt::format("[instruments.psu]\ndriver = 'scpi'\naddress = '{}'\ndefinition = '{}'\n",
                           supply_address, definition);
    }
    std::string meter_role() const {
        return fmt::format("[instruments.meter]\ndriver = '34461a'\naddress = '{}'\n", meter_address);
    }
    std::string multiplexer_role() const {
        return fmt::format(
            "[instruments.mux]\ndriver = 'scpi'\naddress = '{}'\ndefinition = {{ safe = [] }}\n",
            multiplexer_address);
    }

    /// The words that run these steps, which need the supply and the meter. `fixture` is TOML.
    Words on_rack(const std::string& steps, const std::string& fixture) const {
        return procedure("local psu, meter = bench.psu, bench.meter\n" + steps,
                         "needs = { psu = 'scpi', meter = 'multimeter' }") +
               Words{"--fixture", write("rack.toml", meter_role() + fixture)};
    }

    template <typename Work>
    auto on_supply(Work work) {
        return rack.with<RackSupply>(work);
    }
    void on_meter(const std::function<void(RackMeter&)>& work) { rack.with<RackMeter>(work); }
    bool is_supply_on() {
        return on_supply([](RackSupply& twin) { return twin.is_any_on(); });
    }
    bool is_output_on(std::size_t channel) {
        return on_supply([&](RackSupply& twin) { return twin.outputs.at(channel).is_on; });
    }
    long times_heard(const std::string& line) {
        return on_supply([&](RackSupply& twin) { return std::ranges::count(twin.heard, line); });
    }

    ServedRack rack;
    std::string supply_address = rack.add<RackSupply>();
    std::string meter_address = rack.add<RackMeter>();
    std::string multiplexer_address = rack.add<RackMultiplexer>();
};

}  // namespace calstation::test
