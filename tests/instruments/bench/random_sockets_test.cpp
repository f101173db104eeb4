// Random procedures in up to eight sockets, in virtual time. The meter numbers its readings, and notes the
// state of the whole rack at each. So every value in a record can be held against what its socket had asked
// for.

#include <random>

#include "instruments/base/virtual_turns.hpp"
#include "station/app/batch.hpp"
#include "tests/support/rack.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

constexpr int common_channel = 9;     // all sockets ask the same of it, unless they are to conflict
constexpr int borrowed_channel = 10;  // each sets it inside exclusive(), and puts it back

/// What a reading depends on. Of the supply, a socket expects only what it has asked for.
struct RackState {
    std::string function;
    double range = 0;
    double nplc = 0;
    int input = 0;
    std::map<int, double> volts;
    std::map<int, bool> is_on;
};

/// The rack's twins behind links, in the time of their world.
class VirtualRack final : public Backend, private Clock {
public:
    sim::World world{1, {}};
    RackSupply& supply = world.part<RackSupply>();
    RackMultiplexer& multiplexer = world.part<RackMultiplexer>();
    std::array<RackMeter*, 2> meters = {&world.part<RackMeter>(1), &world.part<RackMeter>(2)};
    std::vector<RackState> readings;

    VirtualRack() {
        for (auto* meter : meters) {
            meter->read = [this, meter] {
                auto& state = readings.emplace_back(
                    RackState{meter->function, meter->range, meter->nplc, multiplexer.input});
                for (int channel = 1; channel <= 10; ++channel) {
                    state.volts[channel] = supply.outputs.at(channel).volts;
                    state.is_on[channel] = supply.outputs.at(channel).is_on;
                }
                return static_cast<double>(readings.size() - 1);
            };
        }
    }

    Clock& clock() override { return *this; }
    VirtualTurns* turns() override { return &turns_; }
    std::unique_ptr<Link> open(const InstrumentSetup& setup, const SerialSettings& /*serial*/) override {
        const std::map<std::string, sim::Twin*> twins = {
            {"psu", &supply}, {"mux", &multiplexer}, {"built_in", meters[0]}, {"defined", meters[1]}};
        return std::make_unique<TwinLink>(*this, *twins.at(setup.role));
    }

private:
    struct TwinLink final : Link {
        TwinLink(VirtualRack& whole, sim::Twin& own) : rack(whole), twin(own) {}
        void write(std::string_view bytes) override { twin.receive(bytes); }
        std::string read(double timeout) override {
            rack.turns_.wait(
                {rack.now() + timeout, [this](double deadline) { return twin.next_output(deadline); }});
            return twin.take_output();
        }
        bool is_serial() const override { return false; }
        VirtualRack& rack;
        sim::Twin& twin;
    };

    double now() const override { return world.now(); }
    void sleep(double seconds) override { turns_.sleep(seconds); }

    VirtualTurns turns_{[this] { return now(); }, [this](double time) { world.advance_to(time); }};
};

struct Dice {
    std::mt19937 engine;
    int operator()(int low, int high) { return low + static_cast<int>(engine() % (high - low + 1)); }
};

/// Somebody at the front panels. A change that is made and undone between two read-backs cannot be seen by
/// anybody, so the changes are at least a second apart, which is longer than a reading with its read-backs.
struct ThirdParty final : sim::Part {
    explicit ThirdParty(sim::World& /*world*/) {}

    void advance_to(double time) override {
        if (rack == nullptr || time < due) return;
        due = time + (*dice)(1000, 6000) / 1000.0;
        auto& meter = *rack->meters.at((*dice)(0, 1));
        auto& output = rack->supply.outputs.at((*dice)(1, 10));
        switch ((*dice)(0, 5)) {
            case 0: meter.function = meter.function == "RES" ? "VOLT" : "RES"; break;
            case 1: meter.range = 1000; break;
            case 2: meter.nplc = 0.2; break;
            case 3: rack->multiplexer.input = (*dice)(1, 8); break;
            case 4: output.volts = 29; break;
            default: output.is_on = !output.is_on;
        }
    }

    VirtualRack* rack = nullptr;
    Dice* dice = nullptr;
    double due = 0;
};

/// Writes one socket's part of the procedure, and notes what each of its measurements has asked for.
class RandomSocket {
public:
    RandomSocket(Dice& dice, int number, bool conflicts)
        : dice_(dice), number_(number), conflicts_(conflicts) {
        asked_.input = number;
    }

    std::map<std::string, RackState> expected;

    std::string setup() {
        return configure("built_in") + configure("defined") + set(common_channel, 5, true) +
               set(borrowed_channel, 0, false);
    }

    std::string step() {
        // A retry begins with what the failed attempt left, so each step first asks again for all that it
        // changes.
        std::string text = configure("built_in") + configure("defined") + set_at_random(number_);
        if (conflicts_) text += set_at_random(common_channel) + set(borrowed_channel, 0, false);
        text += "exclusive(function() " + set(borrowed_channel, 0, false) + " end) ";
        for (int count = dice_(1, 6); count > 0; --count) text += action();
        return text + read();
    }

    std::string teardown() const {
        return fmt::format("psu:set('output', false, {}) psu:set('output', false, {})", number_,
                           common_channel);
    }

private:
    std::string action() {
        switch (dice_(0, 7)) {
            case 0: return configure(any_meter());
            case 1: return set_at_random(conflicts_ && dice_(0, 1) == 0 ? common_channel : number_);
            case 2: return fmt::format("wait({}) ", dice_(1, 100) / 100.0);
            case 3:
                return fmt::format("{}:write('DISP:TEXT hello') ", dice_(0, 1) == 0 ? "psu" : any_meter());
            case 4: {
                asked_.volts[number_] = dice_(1, 20);
                return fmt::format("psu:write('VOLT {},(@{})') ", asked_.volts[number_], number_);
            }
            case 5: {
                auto text = "exclusive(function() " + set(borrowed_channel, number_, true);
                text += read();
                return text + set(borrowed_channel, 0, false) + " end) ";
            }
            default: return read();
        }
    }

    const char* any_meter() { return dice_(0, 1) == 0 ? "built_in" : "defined"; }

    std::string configure(const std::string& meter) {
        const bool is_ohms = dice_(0, 1) == 0;
        const auto& state = meters_[meter] = {is_ohms ? "RES" : "VOLT", dice_(0, 1) == 0 ? 10.0 : 100.0,
                                              dice_(0, 1) == 0 ? 1.0 : 10.0};
        return fmt::format("{}:configure {{ mode = '{}', range = {}, nplc = {} }} ", meter,
                           is_ohms ? "resistance" : "dc_volts", state.range, state.nplc);
    }

    std::string set(int channel, double volts, bool is_on) {
        asked_.volts[channel] = volts;
        asked_.is_on[channel] = is_on;
        return fmt::format("psu:set('volts', {1}, {0}) psu:set('output', {2}, {0}) ", channel, volts, is_on);
    }

    std::string set_at_random(int channel) {
        const int volts = dice_(1, 3);
        return set(channel, volts, dice_(0, 3) > 0);
    }

    std::string read() {
        const auto* meter = any_meter();
        const auto name = fmt::format("r{}", expected.size());
        auto& state = expected[name] = asked_;
        std::tie(state.function, state.range, state.nplc) =
            std::tie(meters_[meter].function, meters_[meter].range, meters_[meter].nplc);
        return fmt::format("measure('{}', {}:read(), {{ min = 0 }}) ", name, meter);
    }

    Dice& dice_;
    int number_;
    bool conflicts_;
    RackState asked_;
    std::map<std::string, RackState> meters_;
};

std::string random_rack_fixture(int sockets) {
    std::string text = R"toml(
        [instruments]
        psu = { driver = "scpi", address = "SIM::psu::INSTR", definition = "supply.toml" }
        mux = { driver = "scpi", address = "SIM::mux::INSTR", definition = { safe = [] } }
        built_in = { driver = "34461a", address = "SIM::built-in::INSTR" }
        defined = { driver = "scpi", address = "SIM::defined::INSTR", definition = "meter.toml" }
        [sockets]
    )toml";
    for (int socket = 1; socket <= sockets; ++socket) {
        text += fmt::format(
            "{0}.route.mux = {{ command = 'ROUT:CLOS (@{0})', query = 'ROUT:CLOS:STAT?', reply = '(@{0})' "
            "}}\n",
            socket);
    }
    return text;
}

std::string rack_meter_definition() {
    std::string text = "safe = []\n";
    for (const auto& [mode, node, unit] :
         {std::tuple{"dc_volts", "VOLT", "V"}, {"resistance", "RES", "ohm"}}) {
        text += fmt::format(R"toml([readings.{0}]
            query = "READ?"
            unit = "{2}"
            configure = ["CONF:{1} {{range}}", "{1}:NPLC {{nplc}}"]
            configure_replies = {{ "FUNC?" = "{1}", "{1}:RANG?" = "{{range}}", "{1}:NPLC?" = "{{nplc}}" }}
        )toml",
                            mode, node, unit);
    }
    return text;
}

bool was_as_asked(const RackState& found, const RackState& asked) {
    return std::tie(found.function, found.range, found.nplc, found.input) ==
               std::tie(asked.function, asked.range, asked.nplc, asked.input) &&
           std::ranges::includes(found.volts, asked.volts) && std::ranges::includes(found.is_on, asked.is_on);
}

/// Counts of one kind of seed.
struct Tally {
    int runs = 0;
    int errors = 0;
    int readings = 0;
};

void try_seed(const Sandbox& sandbox, unsigned seed, Tally& tally) {
    const bool has_third_party = (seed & 1) != 0;
    const bool conflicts = (seed & 2) != 0;
    Dice dice{std::mt19937(seed)};
    std::deque<RandomSocket> sockets;
    std::vector<SocketUnit> units;
    for (int number = 1, count = dice(1, 8); number <= count; ++number) {
        sockets.emplace_back(dice, number, conflicts);
        units.push_back({std::to_string(number)});
    }
    const auto by_socket = [&](const std::function<std::string(RandomSocket&)>& write) {
        std::string text;
        for (auto& socket : sockets) text += "function() " + write(socket) + " end,\n";
        return "function() ({\n" + text + "})[tonumber(socket())]() end)\n";
    };
    auto steps = "local psu, built_in, defined = bench.psu, bench.built_in, bench.defined\nsetup(" +
                 by_socket(&RandomSocket::setup);
    for (int step = dice(1, 4); step > 0; --step) {
        const int retries = dice(0, 2);
        steps += fmt::format("step('s{}', {{ retries = {}, meet = {} }}, ", step, retries, dice(0, 1) == 0);
        steps += by_socket(&RandomSocket::step);
    }
    steps += "teardown(" + by_socket(&RandomSocket::teardown);
    const auto script = sandbox.procedure(
        steps, "needs = { psu = 'scpi', built_in = 'multimeter', defined = 'multimeter' }")[1];
    const auto fixture =
        load_fixture(sandbox.write("rack.toml", random_rack_fixture(static_cast<int>(units.size()))));

    VirtualRack rack;
    auto& third_party = rack.world.part<ThirdParty>();
    third_party.rack = has_third_party ? &rack : nullptr;
    third_party.dice = &dice;
    third_party.due = dice(0, 4000) / 1000.0;
    Batch batch(fixture, rack, units);
    Observer nobody;
    const StopRequest never = nullptr;
    for (std::size_t i = 0; i < units.size(); ++i)
        batch.prepare([&] { return Script(script, {SOURCE_FOLDER "/procedures"}); }, {},
                      {fixture, rack, {}, nobody, never});

    for (std::size_t number = 0; const auto& result : batch.execute({})) {
        const auto& [verdict, message, finished, duration] = result.record.outcome;
        ++tally.runs;
        tally.errors += verdict == Verdict::error ? 1 : 0;
        BOOST_TEST(
            (verdict == Verdict::pass || (verdict == Verdict::error && (has_third_party || conflicts))),
            "seed " << seed << ": " << message);
        for (const auto& step : result.record.steps) {
            for (const auto& attempt : step.attempts) {
                for (const auto& each : attempt.measurements) {
                    ++tally.readings;
                    const auto& found =
                        rack.readings.at(static_cast<std::size_t>(std::get<double>(each.value)));
                    BOOST_TEST(was_as_asked(found, sockets[number].expected.at(each.name)),
                               "seed " << seed << ", socket " << number + 1 << ", " << each.name);
                }
            }
        }
        ++number;
    }
    if (!has_third_party) BOOST_TEST(!rack.supply.is_any_on(), "seed " << seed);
}

void try_seeds(const Sandbox& sandbox, unsigned count) {
    sandbox.write("supply.toml", rack_supply_definition);
    sandbox.write("meter.toml", rack_meter_definition());
    std::array<Tally, 4> tallies;
    for (unsigned seed = 0; seed < count; ++seed) try_seed(sandbox, seed, tallies.at(seed % 4));
    for (std::size_t kind = 0; const auto* name : {"undisturbed", "third party", "conflicts", "both"}) {
        const auto& [runs, errors, readings] = tallies.at(kind);
        fmt::print("{}: {} runs, {} errors, {} readings recorded\n", name, runs, errors, readings);
        // Refusing everything would be safe too, and a disturbance that is never met would show nothing.
        BOOST_TEST((readings > runs && errors < runs && (kind++ == 0 || errors > 0)), name);
    }
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(random_sockets, Sandbox)
BOOST_AUTO_TEST_CASE(each_reading_is_taken_as_its_socket_asked_or_is_an_error) {
    try_seeds(*this, 60);
}
BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(sweep, Sandbox)
BOOST_AUTO_TEST_CASE(a_thousand_random_batches) {
    try_seeds(*this, 1000);
}
BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
