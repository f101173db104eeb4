#pragma once

// The compiled images in simavr, under their real drivers.

#include "firmware/tester/protocol.hpp"
#include "fixtures/virtual/twins/daq_rig.hpp"
#include "fixtures/virtual/twins/tester_rig.hpp"
#include "instruments/base/standalone_context.hpp"
#include "instruments/kinds/daq.hpp"
#include "instruments/kinds/tester.hpp"
#include "instruments/protocols/board_port.hpp"
#include "station/polygraph/playback_source.hpp"
#include "tests/support/bytes.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {

namespace protocol = wire::tester;

/// One of our boards on the virtual bench, with a link that a test can damage or cut. It is connected when
/// its driver is first needed.
class BoardRig : public Backend {
public:
    /// `keys` are lines of the fixture.
    BoardRig(const std::string& board, std::uint32_t seed, const Words& faults, const std::string& keys)
        : setup(setup_of(board, keys)), inner(fixture, {seed, sim::Faults(faults)}) {
        fixture.instruments = {setup};
    }

    Clock& clock() override { return inner.clock(); }
    std::unique_ptr<Link> open(const InstrumentSetup& of, const SerialSettings& serial) override {
        return std::make_unique<Tapped>(inner.open(of, serial), *this);
    }

    /// Connects afresh, as another run would.
    void connect() {
        bench.emplace(fixture, Needs{{setup.role, setup.driver}}, *this, host, Bench::Company());
        bench->connect(false);
    }
    Instrument& driver() {
        if (!bench) connect();
        return bench->instrument(setup.role);
    }
    /// Connects again, with other lines in the fixture.
    void reconnect(const std::string& keys) {
        bench.reset();
        fixture.instruments = {setup_of(setup.driver, keys)};
        connect();
    }

    InstrumentSetup setup;
    Fixture fixture;
    std::string remarks;
    DriverHost host{.log = [](const std::string&) {},
                    .remark_once = [this](const std::string& text) { remarks += text; }};
    sim::VirtualBench inner;
    std::function<std::string(std::string)> damage = [](std::string bytes) { return bytes; };
    std::optional<Bench> bench;

private:
    static InstrumentSetup setup_of(const std::string& board, const std::string& keys) {
        InstrumentSetup made;
        made.role = made.driver = board;
        made.address = parse_address("SIM::" + board + "::INSTR");
        made.settings = TomlValue::parse(keys, "bench.toml");
        return made;
    }

    struct Tapped final : Link {
        Tapped(std::unique_ptr<Link> real, BoardRig& owner) : link(std::move(real)), rig(owner) {}
        void write(std::string_view bytes) override { link->write(rig.damage(std::string(bytes))); }
        std::string read(double timeout) override { return rig.damage(link->read(timeout)); }
        bool is_serial() const override { return true; }
        std::unique_ptr<Link> link;
        BoardRig& rig;
    };
};

/// The tester, with the drives that the seed draws.
class DrawnRig : public BoardRig {
public:
    explicit DrawnRig(std::uint32_t seed = 3, const Words& faults = {}, const std::string& keys = "")
        : BoardRig("tester", seed, faults, keys) {}

    Tester& tester() { return dynamic_cast<Tester&>(driver()); }
    Tester::Playback play(const std::string& source, double seconds) {
        return tester().play(open_source(source, {.seconds = seconds}).signal);
    }

    /// A second host, which obeys none of the driver's rules.
    BoardPort& raw() {
        if (!port)
            port.emplace(*raw_context.emplace(*this, "tester", setup.address)).connect(protocol::identity);
        return *port;
    }
    protocol::Status status() {
        return raw().unpack<protocol::Status>(raw().request(wire::command::status).data);
    }

    bool any_drive_on() { return rig.drive(0).is_on() || rig.drive(1).is_on() || rig.drive(2).is_on(); }
    /// Does that to the quirks of each drive.
    void change_drives(const std::function<void(sim::DriveQuirks&)>& change) {
        for (std::size_t axis = 0; axis < 3; ++axis) change(rig.drive(axis).quirks());
    }

    sim::TesterRig& rig = inner.world().part<sim::TesterRig>();
    std::optional<StandaloneContext> raw_context;
    std::optional<BoardPort> port;
};

/// The tester with plain drives: of version 6, and quick.
class Rig : public DrawnRig {
public:
    explicit Rig(const Words& faults = {}, const std::string& keys = "") : DrawnRig(3, faults, keys) {
        change_drives([](sim::DriveQuirks& quirks) { quirks = {}; });
    }
};

/// The acquisition board.
class DaqBench : public BoardRig {
public:
    DaqBench() : BoardRig("daq", 3, {}, "") {}
    Daq& daq() { return dynamic_cast<Daq&>(driver()); }

    sim::DaqRig& rig = inner.world().part<sim::DaqRig>();
};

/// Every sample differs from the one before on all channels, and the ladder's code tells its number.
inline Recording numbered(std::size_t count) {
    Recording signal{.rate = 60, .channels = {{"thoracic"}, {"abdominal"}, {"cardio"}, {"gsr"}}};
    for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t axis = 0; axis < 3; ++axis)
            signal.channels[axis].values.push_back(1000 + 400 * ((i + axis) % 3) + i % 97);
        signal.channels[3].values.push_back((1000 + 3 * i) * 64 / 409.6);
    }
    return signal;
}

/// The fastest sines of the published tests, on all three carriages.
inline const std::string fastest_sines =
    "thoracic=sine:frequency=0.5,amplitude=3900;abdominal=sine:frequency=0.5,amplitude=3900;"
    "cardio=sine:frequency=3.333,amplitude=5000";

}  // namespace calstation::test
