#pragma once

#include <fmt/format.h>

#include <functional>
#include <optional>
#include <string>

#include "fixtures/virtual/models/wiring.hpp"
#include "fixtures/virtual/twins/catalogue.hpp"
#include "fixtures/virtual/virtual_bench.hpp"
#include "instruments/bench/bench.hpp"
#include "instruments/kinds/kind.hpp"

namespace calstation::test {

/// One driver, as the role `it`, connected to its twin.
template <typename Kind>
class OnTwin {
public:
    /// `lines` are further keys of its table in the fixture.
    OnTwin(const std::string& driver, const std::string& kind, std::uint32_t seed,
           const std::string& lines = "")
        : twin_(driver == "infiniivision" ? "oscilloscope" : driver),
          fixture_(unpack_fixture(
              {.name = "it",
               .text = fmt::format("[instruments.it]\ndriver = '{}'\naddress = 'SIM::{}::INSTR'\n{}", driver,
                                   twin_, lines)},
              {})),
          backend_(fixture_, {seed, {}}),
          bench_(fixture_, {{"it", kind}}, backend_, host(), {}) {
        bench_.connect(false);
    }

    Kind* operator->() { return &dynamic_cast<Kind&>(bench_.instrument("it")); }
    Bench& bench() { return bench_; }
    sim::World& world() { return backend_.world(); }
    sim::Wiring& wiring() { return world().template part<sim::Wiring>(); }
    void wait(double seconds) { backend_.clock().wait(seconds); }

    /// Does `work` as a procedure's reading is done, with the bench's checks around it.
    void reading(const std::function<void()>& work) { bench_.use("it", Effect::reads_plain_values, work); }
    /// As somebody at its front panel would.
    void change_outside(const std::string& line) { sim::twin_named(world(), twin_).receive(line); }

    std::optional<double> room;  ///< °C
    std::function<Value(const Prompt&)> operator_answers = [](const Prompt&) { return true; };

private:
    DriverHost host() {
        return {.log = [](const std::string&) {},
                .ask = [this](const Prompt& prompt) { return operator_answers(prompt); },
                .ambient_temperature = [this] { return room; }};
    }

    std::string twin_;
    Fixture fixture_;
    sim::VirtualBench backend_;
    Bench bench_;
};

}  // namespace calstation::test
