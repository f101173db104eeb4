#pragma once

#include <string>
#include <string_view>

namespace calstation::report {

/// The unit in which stored values are printed: theirs, or theirs with another SI prefix. A unit that takes
/// no prefix, such as °C, %, bar or a label, always stays as it is.
class PrintedUnit {
public:
    explicit PrintedUnit(std::string_view stored);

    /// Whether the size of a value chooses its prefix. One that the stored unit has is its author's choice.
    bool follows_size() const { return !base_.empty() && base_ != "K" && stored_power_ == 0; }
    /// With the prefix that puts a value of this size between 1 and 1000.
    PrintedUnit suited_to(double size) const;
    /// With smaller prefixes, until a digit worth 10^place of the stored unit is within three decimals.
    PrintedUnit fine_enough_for(int place) const;

    /// The stored value in this unit.
    double scaled(double value) const;
    /// The number alone, rounded to 10^place of the stored unit.
    std::string digits(double value, int place) const;
    /// The number with the unit after it.
    std::string after(const std::string& number) const;

private:
    std::string stored_;
    std::string base_;  ///< empty if it takes no prefix
    int stored_power_ = 0;
    int power_ = 0;
};

/// "100 mV", "1 kHz": with a prefix, and with no more digits than it needs.
std::string prefixed_text(double value, std::string_view unit);

/// The power of ten of the value's first digit; 0 for zero.
int leading_place(double value);

}  // namespace calstation::report
