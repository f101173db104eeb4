#pragma once

#include <map>

#include "instruments/base/instrument.hpp"
#include "station/core/recording.hpp"
#include "station/signal/response.hpp"

namespace calstation {

/// Where a polygraph's charts come from.
class Recorder : public Instrument {
public:
    /// Returns once a chart is being recorded. `label` tells the operator what it is for.
    virtual void start(const std::string& label) = 0;

    /// Ends that chart and returns its four channels.
    virtual Recording finish() = 0;

    /// For each channel, from the tester's command to the chart, in a healthy unit.
    virtual const std::map<std::string, TransferFunction>& nominal_response() const = 0;
};

}  // namespace calstation
