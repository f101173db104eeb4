#pragma once

// The kind `stream`.

#include "instruments/kinds/gauge.hpp"
#include "station/core/recording.hpp"
#include "station/scripting/binding/conversions.hpp"

namespace calstation {

/// A unit that sends rows of numbers without being asked. As a gauge it reads one column.
class Stream : public Gauge {
public:
    using Gauge::Gauge;

    /// Every column, from now on. A spoilt row is an error, since it would leave a gap in time.
    virtual Recording record(double seconds) = 0;
};

/// The methods that a procedure sees.
namespace stream_methods {

inline int record(Stream& stream, lua::Call& call) {
    return call.give(stream.record(call.next("the seconds").number_within(0, 86400)));
}

}  // namespace stream_methods

inline InstrumentKind stream_kind() {
    using namespace stream_methods;
    return {
        .name = "stream",
        .help = "A unit that prints rows of numbers without being asked. As a gauge, it reads one column.",
        .accepts = implements<Stream>,
        .extends = "gauge",
        .methods = {
            method("record(seconds: number): Waveform", "All its columns, from now on.",
                   Effect::reads_plain_values, record),
        }};
}

}  // namespace calstation
