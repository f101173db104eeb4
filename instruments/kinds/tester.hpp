#pragma once

#include <optional>

#include "instruments/kinds/gauge.hpp"
#include "station/polygraph/chart.hpp"
#include "station/core/recording.hpp"
#include "station/polygraph/ladder.hpp"

namespace calstation {

/// Plays four channels into a polygraph's sensors: three motors and a resistor ladder.
/// As a gauge it gives the resistance that the ladder now has, by its calibration.
class Tester : public Gauge {
public:
    struct Playback {
        std::size_t samples = 0;
        unsigned missed_updates = 0;  ///< targets that a drive took a tick late
        unsigned resends = 0;         ///< frames that the host had to send again
    };

    using Gauge::Gauge;

    SafetyOrder safety_order() const override { return SafetyOrder::enables; }
    std::string unit() const override { return "ohm"; }

    /// The fixture's safe limits.
    virtual const chart::Ranges& travel() const = 0;

    /// Homes if need be, glides to the first sample, and plays. A channel that the signal lacks stays
    /// where it is. Returns only if every sample was played, in order and on time.
    virtual Playback play(const Recording& signal) = 0;

    /// Returns the carriages home, which releases the cuff, unless they are already switched off.
    virtual void park() = 0;

    virtual void set_code(std::uint16_t code) = 0;

    /// Through the stored calibration, or nominal weights if there is none. Returns the code.
    virtual std::uint16_t set_resistance(double ohms) = 0;

    struct StoredLadder {
        std::optional<Ladder> ladder;
        bool damaged = false;
    };
    virtual StoredLadder stored_ladder() = 0;

    /// Nothing erases it.
    virtual void store_ladder(const std::optional<Ladder>& ladder) = 0;
};

/// Why a tester with these limits cannot play a signal, with what to do about it; empty if it can.
std::string playback_obstacle(const Recording& signal, const chart::Ranges& travel);

}  // namespace calstation
