#include "reports/printed_unit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "station/core/units.hpp"

namespace calstation::report {
namespace {

const std::map<int, std::string_view> prefix_of_power = {{-12, "p"}, {-9, "n"}, {-6, "u"}, {-3, "m"},
                                                         {0, ""},    {3, "k"},  {6, "M"},  {9, "G"}};
constexpr int least_prefix_power = -12;
constexpr int most_plain_decimals = 3;

/// A unit that takes prefixes, and the powers of ten between which people use them for its values.
struct PrefixedBase {
    std::string_view unit;
    int least;
    int most;
};
constexpr std::array<PrefixedBase, 13> prefixed_bases = {{{"V", -9, 3},
                                                          {"A", -12, 3},
                                                          {"ohm", -6, 9},
                                                          {"Hz", 0, 9},
                                                          {"F", -12, 0},
                                                          {"H", -9, 0},
                                                          {"S", -12, 0},
                                                          {"W", -12, 6},
                                                          {"s", -12, 0},
                                                          {"Pa", 0, 6},
                                                          {"N", -6, 6},
                                                          {"m", -9, 0},
                                                          {"K", 0, 0}}};

}  // namespace

int leading_place(double value) {
    if (value == 0 || !std::isfinite(value)) return 0;
    return static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-9));
}

PrintedUnit::PrintedUnit(std::string_view stored) : stored_(stored) {
    const auto unit = canonical_unit(stored);
    if (unit == "pH") return;  // not picohenry
    for (const auto& base : prefixed_bases) {
        for (const auto& [power, prefix] : prefix_of_power) {
            if (!unit.starts_with(prefix) || unit.substr(prefix.size()) != base.unit) continue;
            base_ = base.unit;
            stored_power_ = power_ = power;
        }
    }
}

PrintedUnit PrintedUnit::suited_to(double size) const {
    if (!follows_size() || size == 0) return *this;
    const auto* base = std::ranges::find(prefixed_bases, base_, &PrefixedBase::unit);
    const int place = leading_place(size);
    auto suited = *this;
    suited.power_ = std::clamp(3 * static_cast<int>(std::floor(place / 3.0)), base->least, base->most);
    if (base_ == "V" && place == 3) suited.power_ = 0;  // a meter's top range is 1000 V, not 1 kV
    return suited;
}

PrintedUnit PrintedUnit::fine_enough_for(int place) const {
    auto finer = *this;
    while (!base_.empty() && finer.power_ > least_prefix_power &&
           finer.power_ - stored_power_ - place > most_plain_decimals)
        finer.power_ -= 3;
    return finer;
}

double PrintedUnit::scaled(double value) const {
    // Whole powers of ten are exact, and their reciprocals are not.
    const int shift = power_ - stored_power_;
    return shift >= 0 ? value / std::pow(10, shift) : value * std::pow(10, -shift);
}

std::string PrintedUnit::digits(double value, int place) const {
    const double step = std::pow(10, place);
    const double rounded = scaled(std::round(value / step) * step);
    return fmt::format("{:.{}f}", rounded == 0 ? 0 : rounded, std::max(0, power_ - stored_power_ - place));
}

std::string PrintedUnit::after(const std::string& number) const {
    if (base_.empty()) return with_unit(number, stored_);
    return fmt::format("{} {}{}", number, power_ == -6 ? "µ" : prefix_of_power.at(power_),
                       unit_symbol(base_));
}

std::string prefixed_text(double value, std::string_view unit) {
    const auto printed = PrintedUnit(unit).suited_to(value);
    return printed.after(format_number(printed.scaled(value), 10));
}

}  // namespace calstation::report
