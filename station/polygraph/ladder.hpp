#pragma once

// The model of the resistor ladder with which the tester imitates the resistance of skin.

#include <array>
#include <cstdint>
#include <vector>

namespace calstation {

/// A binary resistor ladder: R(code) = r0 + the sum of the weights of the bits that are set. Ohms.
struct Ladder {
    static constexpr int bits = 16;
    static constexpr double nominal_step = 64;

    double r0 = 0;
    std::array<double, bits> weights{};

    static Ladder nominal();
    double resistance(std::uint16_t code) const;
};

/// How straight a ladder is over all 65,536 codes. One LSB is the mean step from the first code to the last.
struct Linearity {
    double inl = 0;  ///< LSB: the furthest from the line through the ends, with its sign
    double dnl = 0;  ///< LSB: the step furthest from 1 LSB, less 1
    bool monotonic = false;
    double widest_gap = 0;                     ///< ohm between neighbouring reachable values
    double gap_middle = 0;                     ///< ohm: the hardest value to reach
    std::array<std::uint16_t, 2> gap_codes{};  ///< the codes on both sides of that gap
};

Linearity linearity(const Ladder& ladder);

/// Finds the code whose resistance is nearest to a wanted one.
class LadderMap {
public:
    explicit LadderMap(const Ladder& ladder);
    std::uint16_t nearest(double resistance) const;

private:
    std::vector<std::pair<double, std::uint16_t>> sorted_;
};

}  // namespace calstation
