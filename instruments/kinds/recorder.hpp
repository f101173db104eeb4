#pragma once

// The kind `recorder`.

#include <map>

#include "instruments/kinds/kind.hpp"
#include "station/core/recording.hpp"
#include "station/scripting/binding/conversions.hpp"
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

/// The methods that a procedure sees.
namespace recorder_methods {

inline void start(Recorder& recorder, lua::Call& call) {
    recorder.start(call.next("the chart's label").text_or("for this step"));
}

inline int finish(Recorder& recorder, lua::Call& call) {
    return call.give(recorder.finish());
}

}  // namespace recorder_methods

inline InstrumentKind recorder_kind() {
    using namespace recorder_methods;
    return {
        .name = "recorder",
        .help = "Where a polygraph's charts come from.",
        .accepts = implements<Recorder>,
        .methods = {
            method("start(label?: string)", "Has a chart begun. The label tells the operator what it is for.",
                   Effect::changes_settings, start),
            method("finish(): Waveform", "Has the chart ended, and returns it.", Effect::reads_plain_values,
                   finish),
        }};
}

}  // namespace calstation
