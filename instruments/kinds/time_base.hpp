#pragma once

// The accuracy of the clock by which an instrument samples or plays.

#include "instruments/base/driver_context.hpp"
#include "instruments/kinds/kind.hpp"
#include "station/metrology/uncertain.hpp"

namespace calstation {

/// Limits of error in %, assumed where the fixture gives no `clock_accuracy`.
constexpr double resonator_percent = 0.5;
constexpr double crystal_percent = 0.01;

/// The true length of one of the instrument's seconds: 1, with the uncertainty of its clock.
Uncertain read_time_base(const DriverContext& context, double usual_percent);

/// Pushes that as a pure number.
int give_time_base(lua::Call& call, const Uncertain& time_base);

/// The method `time_base` of a kind whose interface has one.
template <typename Interface>
Method time_base_method() {
    return method(
        "time_base(): quantity",
        "1, with the uncertainty of its [clock](fixtures.md#clocks). Multiply a time by it, and divide "
        "a rate by it.",
        Effect::tells_status,
        +[](Interface& instrument, lua::Call& call) { return give_time_base(call, instrument.time_base()); });
}

}  // namespace calstation
