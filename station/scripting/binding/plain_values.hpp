#pragma once

#include <map>
#include <set>
#include <span>
#include <string>

#include "station/metrology/uncertain.hpp"

namespace calstation::lua {

/// Remembers the units of the plain numbers that a script was given, such as by `read()`, so that one which
/// comes back unchanged is known again.
class PlainValues {
public:
    /// An empty unit is not remembered.
    void note(double value, const std::string& unit);
    void note(std::span<const double> values, const std::string& unit);

    /// The unit in which this value, or its negative, was last given; empty if it never was.
    std::string unit_of(double value) const;
    /// The same for a whole list, or else for a list whose values were each given in one unit.
    std::string unit_of(std::span<const double> values) const;
    /// Whether a value that was given comes to this one in that unit, so that the script may have converted
    /// it.
    bool could_be_in(double value, const std::string& unit) const;

    /// All that single values have come in.
    const std::set<std::string>& units() const { return units_; }
    double latest() const { return latest_; }

    /// What a source was last set to, with its accuracy.
    struct SetPoint {
        Uncertain value;
        std::string unit;
        double asked_for = 0;  ///< it differs from `value` by the register's correction
    };
    /// By role, of the sources whose accuracy is known. A script may write the same number again.
    std::map<std::string, SetPoint> set_points;

private:
    std::set<std::string> units_;
    double latest_ = 0;
    std::multimap<double, const std::string*> values_;  ///< equal ones in the order in which they came
    std::map<std::size_t, std::string> lists_;          ///< by a hash of their values
};

}  // namespace calstation::lua
