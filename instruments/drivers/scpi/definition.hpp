#pragma once

// A SCPI instrument as a TOML file describes it. docs/definitions.md gives the format.

#include <map>

#include "instruments/base/safe_range.hpp"
#include "instruments/drivers/bursts/burst_way.hpp"
#include "instruments/kinds/gauge.hpp"
#include "instruments/kinds/scaling.hpp"

namespace calstation {

/// Commands with {names} in them.
class Commands {
public:
    using Values = std::map<std::string, std::string>;

    Commands() = default;
    /// One command or a list. Refuses a name that is not among `names`.
    Commands(const std::optional<TomlValue>& given, const std::vector<std::string>& names);
    /// One command, which a message finds at `place`.
    Commands(const std::string& form, const TomlValue& place, const std::vector<std::string>& names);

    /// Whether {name} stands in it.
    bool has(const std::string& name) const { return with({{name, ""}}) != with(); }
    bool is_empty() const { return forms_.empty(); }
    std::vector<std::string> with(const Values& values = {}) const;
    Commands followed_by(const Commands& others) const;
    /// With `others` in place of those that have {name} in them.
    Commands replacing(const std::string& name, const Commands& others) const;

private:
    void add(const std::string& form, const TomlValue& place, const std::vector<std::string>& names);

    std::vector<std::string> forms_;
};

/// A query, and the reply that shows a setting to hold. Both may have {names} in them.
struct ExpectedReply {
    Commands query;
    Commands reply;
    double tolerance = 0;  ///< of a reply that is a number
};

/// A query, and the part of its reply that is wanted.
struct Question {
    Commands text;
    std::vector<int> bits;  ///< for each channel, if the reply is a word of which one bit is wanted
    bool is_byte = false;   ///< that word comes as one raw byte
};

/// All that a definition says, checked, but for the keys of its link.
struct Definition {
    /// One thing that the instrument can read: how to ask, and how to take the reply.
    struct Reading {
        Commands configure;
        Commands query;
        std::string unit;
        std::string prefix;  ///< before the number in a reply
        std::string suffix;
        std::size_t field = 0;  ///< from 1, of a reply with commas; 0 if it has none
        double timeout = 0;
        Scaling scaling;
        std::string range_query;
        std::vector<double> valid;  ///< low and high; outside them is an overload
        std::vector<Accuracy> accuracies;
        double resolution = 0;
        std::vector<ExpectedReply> configure_replies;
        Commands auto_range;  ///< sent in place of those with {range}, if no range is given

        /// Nothing if the reply has another form.
        std::optional<double> parse(const std::string& reply) const;
        /// Scaled, and an overload if it is not valid.
        double value_of(double raw) const;
    };

    /// One thing that a procedure can set.
    struct Control {
        Commands commands;
        std::string unit;
        std::vector<SafeRange> ranges;  ///< for each channel
        std::optional<int> decimals;
        std::map<std::string, std::string> choices;  ///< if it takes these, and no number
        bool has_channels = false;
        Question query;                              ///< that reads it back, if it can be
        std::map<std::string, std::string> replies;  ///< to that, by choice
        double tolerance = 0;
        std::optional<Value> initial;
        bool is_measuring = false;
        bool can_repeat = true;
        std::vector<Accuracy> accuracies;  ///< of what it gives out
    };

    /// Commands, a question with its reply, or both.
    struct Exchange {
        Commands commands;
        Question query;
        std::string reply;
        std::vector<int> channels;  ///< for each of which it is made; none if it is made once
    };

    /// `kind` is what the procedure needs it as.
    Definition(const InstrumentSetup& setup, const std::string& kind);

    std::string model;
    Commands setup_commands;
    Commands safe;
    std::map<std::string, std::string> safe_replies;  ///< by query
    std::string auto_range;
    int channels;
    std::map<std::string, Reading> readings;
    std::vector<BurstWay> bursts;
    std::map<std::string, Control> controls;
    std::map<std::string, Commands> waves;  ///< by shape, and "off"
    std::map<std::string, std::vector<ExpectedReply>> wave_replies;
    Commands select;              ///< makes a channel the one that later commands go to
    std::vector<Exchange> start;  ///< undoes what the last user has left
    bool is_power = false;        ///< it is a supply or a load
    // Any one of these replies shows that a channel is in that state.
    std::vector<Exchange> limiting;
    std::vector<Exchange> tripped;
    Commands clear_trip;

private:
    /// Refuses it unless it has the parts of that kind, a supply or a load.
    void complete_as_power(const InstrumentSetup& setup, const std::string& kind, bool is_needed);
};

}  // namespace calstation
