#pragma once

// A SCPI instrument as a TOML file describes it. docs/definitions.md gives the format.

#include <map>

#include "instruments/base/safe_range.hpp"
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

/// All that a definition says, checked, but for the keys of its link.
struct Definition {
    /// One thing that the instrument can read: how to ask, and how to take the reply.
    struct Reading {
        Commands configure;
        std::string query;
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

        /// Nothing if the reply has another form.
        std::optional<double> parse(const std::string& reply) const;
    };

    /// One thing that a procedure can set.
    struct Control {
        Commands commands;
        std::string unit;
        SafeRange range{};
        std::map<std::string, std::string> choices;  ///< if it takes these, and no number
        bool has_channels = false;
        Commands query;                              ///< that reads it back, if it can be
        std::map<std::string, std::string> replies;  ///< to that, by choice
        double tolerance = 0;
        std::optional<Value> initial;
        bool is_measuring = false;
        bool can_repeat = true;
        std::vector<Accuracy> accuracies;  ///< of what it gives out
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
    std::map<std::string, Control> controls;
    std::map<std::string, Commands> waves;  ///< by shape, and "off"
    std::map<std::string, std::vector<ExpectedReply>> wave_replies;
};

}  // namespace calstation
