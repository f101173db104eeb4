#pragma once

#include <optional>

#include "instruments/drivers/tester/tester_board.hpp"
#include "instruments/kinds/tester.hpp"

namespace calstation {

/// What the tester's board and fixture say of its ladder: the calibration, and the polarity of the switches.
class TesterLadder {
public:
    /// Reads the fixture's `switches`.
    TesterLadder(const DriverContext& context, TesterBoard& board);

    /// The levels of the pins that give a code, in which a set bit adds its resistor. It is its own inverse.
    std::uint16_t pins_for(std::uint16_t code);

    /// A calibration that was made with the other polarity counts as damaged.
    Tester::StoredLadder stored();
    /// The motors must be off.
    void store(const std::optional<Ladder>& ladder);
    /// From resistance to code, by the stored calibration, or by nominal weights if there is none.
    const LadderMap& map();

private:
    wire::tester::Switches switches_on_board();
    wire::tester::Switches switches();
    bool has_other_polarity();

    DriverContext context_;
    TesterBoard& board_;
    std::optional<wire::tester::Switches> stated_;
    std::optional<wire::tester::Switches> on_board_;
    std::optional<LadderMap> map_;
};

}  // namespace calstation
