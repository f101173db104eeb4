#include "station/app/loaded_bench.hpp"

#include "fixtures/virtual/entrance.hpp"
#include "instruments/links/served_address.hpp"
#include "instruments/mock/mock_backend.hpp"
#include "instruments/mock/mocked_bench.hpp"
#include "station/app/delivery/after_entry.hpp"
#include "station/app/laboratory_register.hpp"
#include "station/app/places.hpp"
#include "station/core/text.hpp"

namespace calstation {

LoadedBench::LoadedBench(const BenchChoice& choice, const Needs& needs) {
    const auto roles = names_of(needs);
    if (!choice.fixture.empty()) {
        fixture_ = load_fixture(find_fixture(choice.fixture));
        if (choice.reads_register && fixture_.names_standards())
            attach_standards(fixture_, find_register(fixture_.own_register, choice.configuration));
        if (choice.reads_register) fixture_.deliveries = delivery::planned_deliveries(fixture_);
    } else if (!needs.empty() && !choice.mock) {
        fail(Cause::input,
             "instruments are needed ({}); give --fixture your bench's file, or --fixture virtual for the "
             "simulated bench",
             join(roles));
    }
    if (choice.mock) {
        if (!choice.faults.empty())
            fail(Cause::input,
                 "--fault works only on the virtual bench; write the fault into the mock's table");
        header_.mock = read_mock(*choice.mock);
        header_.seed = choice.seed;
        fixture_.is_virtual = fixture_.is_simulated = true;
        backend_ = std::make_unique<MockBackend>();
        return;
    }
    if (fixture_.is_virtual) {
        header_.seed = choice.seed.value_or(usual_seed);
        header_.faults = sim::spelled_out_faults(choice.faults);
        const auto in_use = names_of(with_ambient_gauges(needs, fixture_));
        sim::WorldChoice world{*header_.seed, choice.faults, {in_use.begin(), in_use.end()}};
        if (fixture_.remembers) world.memory_folder = store_path(choice.store).string() + ".boards";
        backend_ = sim::open_virtual_bench(fixture_, world);
        return;
    }
    if (!choice.faults.empty() || (choice.seed && !choice.fixture.empty()))
        fail(Cause::input,
             "--seed and --fault work only on the virtual bench; for a served one, give them to 'sim serve'");
    header_.seed = choice.seed;
    // A fixture of the user's own can point at served twins too, and must not make them real.
    for (const auto* setup : fixture_.all_instruments())
        fixture_.is_simulated = fixture_.is_simulated || is_served(setup->address.text);
    if (!choice.fixture.empty()) guardian_.emplace(choice.program, fixture_);
    backend_ = fixture_.attendant.text.empty() ? std::make_unique<RealBackend>()
                                               : sim::open_served_bench(fixture_.attendant);
}

}  // namespace calstation
