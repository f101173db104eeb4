// The driver `daq-input`.

#include <algorithm>

#include "instruments/base/driver.hpp"
#include "instruments/kinds/daq.hpp"
#include "instruments/kinds/gauge.hpp"
#include "instruments/kinds/scaling.hpp"
#include "station/core/units.hpp"

namespace calstation {
namespace {

/// One input of the acquisition board as a gauge, such as an amplified force cell.
class DaqInput final : public Gauge {
public:
    explicit DaqInput(const DriverContext& context)
        : Gauge(context),
          board_(context.setup.settings.require("board").text()),
          unit_(canonical_unit(context.setup.settings.text("unit", "V"))),
          scaling_(context.setup.settings) {
        const auto input = context.setup.settings.require("input");
        input_ = static_cast<int>(std::clamp(input.number(), 0.0, wire::daq::input_count - 1.0));
        if (input_ != input.number()) input.refuse("a whole number from 0 to 7 is needed here");
    }

    Identity connect() override { return {fmt::format("input {} of {}", input_, board_)}; }
    void make_safe() override {}  // its board has a safe state of its own
    std::string unit() const override { return unit_; }

    double read() override {
        auto& board = dynamic_cast<Daq&>(context().host.instrument(board_));
        const double volts = board.sample({{input_}, 25, 1, 256}).channels[0].values[0];
        return board.is_at_rail(volts) ? overload_reading : scaling_(volts);
    }

private:
    std::string board_;
    int input_ = 0;
    std::string unit_;
    Scaling scaling_;
};

const Registered<Driver> daq_input_driver({.name = "daq-input",
                                           .kind = "gauge",
                                           .make = make_driver<DaqInput>,
                                           .keys = gauge_keys({"board", "input", "unit", "scale"}),
                                           .has_port = false});

}  // namespace

}  // namespace calstation
