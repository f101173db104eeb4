#pragma once

// The kind `scpi`.

#include <optional>

#include "instruments/kinds/gauge.hpp"

namespace calstation {

/// What an instrument that a TOML file defines can do besides reading.
class Adjustable {
public:
    virtual ~Adjustable() = default;

    /// Makes it the reading that `read` gives.
    virtual void select(const std::string& reading) = 0;
    /// A number within the setting's range, or one of its choices.
    virtual void adjust(const std::string& setting, const Value& value, std::optional<int> channel) = 0;
};

/// The methods that a procedure sees.
namespace scpi_methods {

inline void select(Adjustable& instrument, lua::Call& call) {
    instrument.select(call.next("the reading's name").text());
}

inline void set(Adjustable& instrument, lua::Call& call) {
    const auto name = call.next("the setting's name").text();
    const auto value = call.next("its value").value();
    std::optional<int> channel;
    if (const auto given = call.next("the channel")) channel = static_cast<int>(given.whole(1, 16));
    call.finish();
    instrument.adjust(name, value, channel);
}

}  // namespace scpi_methods

inline InstrumentKind scpi_kind() {
    using namespace scpi_methods;
    return {
        .name = "scpi",
        .help =
            "Any instrument that speaks SCPI. With the driver `scpi` it is a gauge, as [its "
            "definition](instruments.md#a-driver-in-toml) describes it.",
        .accepts = implements<Instrument>,
        .extends = "gauge",
        .methods = {
            method("select(reading: string)",
                   "Makes that reading of its definition the one that `read` and `reading` give.",
                   Effect::changes_settings, select),
            method(
                "set(setting: string, value: number|string|boolean, channel?: integer)",
                "Changes a setting of its definition, to a number within its range or to one of its choices. "
                "The channel is for a setting that has several, and is 1 unless given.",
                Effect::changes_settings, set),
        }};
}

}  // namespace calstation
