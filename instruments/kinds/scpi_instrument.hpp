#pragma once

// The kind `scpi`.

#include <optional>

#include "instruments/kinds/gauge.hpp"
#include "station/scripting/binding/quantity.hpp"

namespace calstation {

/// What an instrument that a TOML file defines can do besides reading.
class Adjustable {
public:
    virtual ~Adjustable() = default;

    /// Makes it the reading that `read` gives.
    virtual void select(const std::string& reading) = 0;
    /// A number within the setting's range, or one of its choices.
    virtual void adjust(const std::string& setting, const Value& value, std::optional<int> channel) = 0;
    /// Empty if the definition gives it none.
    virtual std::string unit_of_setting(const std::string& setting) = 0;
    /// What it gives out at that value, with the accuracy of the setting.
    virtual Uncertain output_at(const std::string& setting, double value, int channel) = 0;
};

/// The methods that a procedure sees.
namespace scpi_methods {

inline void select(Adjustable& instrument, lua::Call& call) {
    instrument.select(call.next("the reading's name").text());
}

inline int set(Adjustable& instrument, lua::Call& call) {
    const auto name = call.next("the setting's name").text();
    const auto unit = instrument.unit_of_setting(name);
    const auto value = call.next("its value").in(unit).value();
    std::optional<int> channel;
    if (const auto given = call.next("the channel")) channel = static_cast<int>(given.whole(1, 16));
    call.finish();
    instrument.adjust(name, value, channel);
    const auto* number = std::get_if<double>(&value);
    if (number == nullptr) return 0;
    return call.give(lua::Quantity{instrument.output_at(name, *number, channel.value_or(1)), unit});
}

}  // namespace scpi_methods

inline InstrumentKind scpi_kind() {
    using namespace scpi_methods;
    return {
        .name = "scpi",
        .help =
            "Any instrument that speaks SCPI. With the driver `scpi` it is a gauge, as [its "
            "definition](definitions.md) describes it.",
        .accepts = implements<Instrument>,
        .extends = "gauge",
        .methods = {
            method("select(reading: string)",
                   "Makes that reading of its definition the one that `read` and `reading` give.",
                   Effect::changes_settings, select),
            method(
                "set(setting: string, value: number|quantity|string|boolean, channel?: integer): quantity?",
                "Changes a setting of its definition, to a number within its range or to one of its choices. "
                "The channel is for a setting that has several, and is 1 unless given. A number is returned "
                "with the [accuracy](uncertainty.md#sources) of the setting.",
                Effect::changes_settings, set),
        }};
}

}  // namespace calstation
