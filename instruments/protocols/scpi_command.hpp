#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace calstation {

/// What can be told of a command from the conventions of SCPI alone, with no manual. The bench uses it to
/// work out which settings a raw command touches.
struct ScpiCommand {
    /// The commands of a line, which semicolons part. One with a list of channels comes once for each.
    static std::vector<ScpiCommand> parse_line(std::string_view line);

    /// Whether it changes what `other` sets or asks for.
    bool reaches(const ScpiCommand& other) const;

    /// Whether the answer to its query shows that its value was clamped or refused, and not merely rounded.
    bool is_denied_by(const std::string& answer) const;

    std::string text;  ///< in capitals
    /// What it sets, the same for every spelling and value: "OUTP (@2)" for "outp:state on, (@2)".
    std::string target;
    std::string channel;           ///< the digits of its channel; empty for the first or the only one
    std::string function;          ///< of a meter, if it selects one: "VOLT", "VOLT:AC", "RES"
    std::optional<double> number;  ///< its one value, if that is a number, ON or OFF
    bool is_query = false;
    bool has_value = false;
    bool is_switch = false;     ///< its value, or what it asks for, is on or off
    bool switches_off = false;  ///< its value is off or 0
    bool resets = false;        ///< *RST and its like
    bool sets_levels = false;   ///< APPLy, which sets several at once
    bool tunes_meter = false;   ///< on a meter, CONFigure would undo it
    /// Later commands go to the channel that it names, as after "CHAN 2".
    bool selects_channel = false;
    /// It is SCPI's own INSTrument:SELect, which does that and is known to switch nothing.
    bool only_selects_channel = false;
};

}  // namespace calstation
