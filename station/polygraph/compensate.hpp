#pragma once

// Shapes the tester's command in advance, so that a polygraph with a known response records the wanted
// signal.

#include <map>
#include <string>
#include <vector>

#include "station/core/recording.hpp"
#include "station/polygraph/chart.hpp"
#include "station/signal/response.hpp"

namespace calstation {

/// The responses to undo, and the way to invert them.
struct Compensation {
    /// How a response is inverted.
    enum class Method {
        regularised,  ///< band-limited and not causal, so that it also undoes delay and any zero
        published,    ///< 1/G with poles added at 1e5 rad/s, by first-order hold
    };

    std::map<std::string, TransferFunction> responses;  ///< by channel; the others are left as they are
    Method method = Method::regularised;
};

/// What to play in place of a signal, and how much each channel had to be shrunk.
struct Compensated {
    Recording command;
    std::map<std::string, double> amplitudes;  ///< the share that was kept, within travel and speed
};

/// The command whose response has the shape of `wanted`. The gain at rest is left as it is.
Compensated compensate(const Recording& wanted, const Compensation& compensation,
                       const chart::Ranges& travel);

/// The command that is left when a share of `error` is added through the inverse of `response`. The error is
/// what the chart lacked at each sample, in the command's units. Only that correction gives way to travel and
/// speed.
std::vector<double> corrected_command(const Channel& command, Values error, const TransferFunction& response,
                                      chart::Range travel);

/// The name of the polygraph's calibration that holds a channel's response on this tester.
std::string response_name(const std::string& channel, const std::string& tester);

}  // namespace calstation
