#pragma once

// The kind `stream`.

#include <map>
#include <string>
#include <vector>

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

    /// Numbers by the names of their columns.
    using Row = std::map<std::string, double>;
    /// As one line, in the order of the fixture's `sends`.
    virtual void send(const Row& row) = 0;
    /// The rows that have come since the last call, and those of the next `seconds`.
    virtual std::vector<Row> listen(double seconds) = 0;
};

/// The methods that a procedure sees.
namespace stream_methods {

inline int record(Stream& stream, lua::Call& call) {
    const double seconds = call.next("the seconds").in("s").number_within(0, 86400);
    const auto options = call.options();
    const auto recording = stream.record(seconds);
    lua::check_for_flat_tops(call.state(), recording, options);
    return call.give(recording);
}

inline void send(Stream& stream, lua::Call& call) {
    const auto given = call.next("the row");
    Stream::Row row;
    for (const auto& name : given.keys()) row[name] = given[name].number();
    stream.send(row);
}

inline int listen(Stream& stream, lua::Call& call) {
    return call.give(stream.listen(call.next("the seconds").in("s").number_within(0, 86400)));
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
            method("record(seconds: number, options?: { flat_tops?: boolean }): Waveform",
                   "All its columns, from now on. `flat_tops` allows a signal that [looks "
                   "clipped](units.md#overloads).",
                   Effect::reads_plain_values, record),
            method("send(row: table<string, number>)",
                   "Sends one line, with a number for each name in the fixture's `sends`.",
                   Effect::changes_settings, stream_methods::send),
            method("listen(seconds: number): table<string, number>[]",
                   "The rows that have come since the last call, and those of the next `seconds`; there may "
                   "be none.",
                   Effect::reads_plain_values, stream_methods::listen),
        }};
}

}  // namespace calstation
