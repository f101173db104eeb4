#pragma once

// The objects of a TDMS file: its root, groups and channels, with their names and properties.

#include <map>
#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "station/formats/tdms/fields.hpp"
#include "station/formats/tdms/runs.hpp"

namespace calstation {

/// All that the segments so far have said of one object.
struct TdmsObject {
    std::vector<std::string> names;  ///< none for the root; a group's; or a group's and a channel's
    /// Only those that bear on the meaning of the values. One that is no text and no plain number is NaN.
    std::map<std::string, std::variant<double, std::string>> properties;
    /// The properties that were given another value once the channel had values.
    std::set<std::string> changed;
    TdmsType type;
    bool has_values = false;
    TdmsRuns runs;  ///< empty unless the values are numbers

    bool is_channel() const { return names.size() == 2; }
    /// "'group/channel'", for messages.
    std::string label() const;
    /// Nothing if the property is absent; NaN if it is no number.
    std::optional<double> number(const std::string& name) const;
    /// Empty if the property is absent.
    std::string text(const std::string& name) const;

    /// Reads a count and that many properties.
    void read_properties(TdmsFields& fields);
};

/// The names in a path such as /'Bob''s rig'/'load'; nothing if it is not the path of an object.
std::optional<std::vector<std::string>> tdms_names(std::string_view path);

}  // namespace calstation
