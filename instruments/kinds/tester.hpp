#pragma once

// The kind `tester`.

#include <algorithm>
#include <optional>

#include "instruments/kinds/gauge.hpp"
#include "station/core/recording.hpp"
#include "station/polygraph/chart.hpp"
#include "station/polygraph/ladder.hpp"
#include "station/scripting/binding/conversions.hpp"

namespace calstation {

/// Plays four channels into a polygraph's sensors: three motors and a resistor ladder.
/// As a gauge it gives the resistance that the ladder now has, by its calibration.
class Tester : public Gauge {
public:
    /// How a playback went.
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

    /// The ladder's calibration as the board holds it, if it holds one.
    struct StoredLadder {
        std::optional<Ladder> ladder;
        bool damaged = false;
    };
    virtual StoredLadder stored_ladder() = 0;

    /// With no ladder, it erases the stored one.
    virtual void store_ladder(const std::optional<Ladder>& ladder) = 0;
};

namespace lua {

/// From { r0 = 112, weights = {...} }.
inline Ladder read_ladder(const Arg& table) {
    Ladder ladder{.r0 = table["r0"].in("ohm").number()};
    const auto weights = table["weights"].list();
    if (weights.size() != ladder.weights.size())
        fail(Cause::script, "a ladder has {} weights, not {}", Ladder::bits, weights.size());
    std::ranges::transform(weights, ladder.weights.begin(),
                           [](const Arg& each) { return each.in("ohm").number(); });
    return ladder;
}

/// Pushes that same table.
template <>
struct Pusher<Ladder> {
    static void push(lua_State* state, const Ladder& ladder) {
        const std::vector<double> weights(ladder.weights.begin(), ladder.weights.end());
        push_table(state, "r0", ladder.r0, "weights", weights);
    }
};

}  // namespace lua

/// The methods that a procedure sees.
namespace tester_methods {

inline int play(Tester& tester, lua::Call& call) {
    const auto played = tester.play(lua::read_waveform(call.next("the signal")));
    lua::push_table(call.state(), "samples", static_cast<long>(played.samples), "missed_updates",
                    long{played.missed_updates}, "resends", long{played.resends});
    return 1;
}

inline void park(Tester& tester, lua::Call& /*call*/) {
    tester.park();
}

inline int travel(Tester& tester, lua::Call& call) {
    const auto channel = call.next("the channel").choice({chart::channels.begin(), chart::channels.end()});
    return call.give(tester.travel()[channel].low, tester.travel()[channel].high);
}

inline void set_code(Tester& tester, lua::Call& call) {
    const double code = call.next("the code").any_number();
    if (!(code >= 0 && code <= 0xFFFF) || code != static_cast<std::uint16_t>(code)) {
        fail(Cause::refused, "the ladder's code is a whole number from 0 to 65535, not {}", code);
    }
    tester.set_code(static_cast<std::uint16_t>(code));
}

inline int set_resistance(Tester& tester, lua::Call& call) {
    const long code = tester.set_resistance(call.next("the resistance").in("ohm").any_number());
    return call.give(code);
}

inline int stored_ladder(Tester& tester, lua::Call& call) {
    const auto stored = tester.stored_ladder();
    return call.give(stored.ladder, stored.damaged);
}

inline void store_ladder(Tester& tester, lua::Call& call) {
    if (call.remaining() == 0) fail(Cause::script, "give the ladder to store, or nil to erase it");
    std::optional<Ladder> ladder;
    if (const auto given = call.next("the ladder")) ladder = lua::read_ladder(given);
    tester.store_ladder(ladder);
}

}  // namespace tester_methods

inline InstrumentKind tester_kind() {
    using namespace tester_methods;
    return {
        .name = "tester",
        .help =
            "Plays four channels into a polygraph's sensors. As a gauge, it reads its ladder's calibrated "
            "resistance.",
        .accepts = implements<Tester>,
        .extends = "gauge",
        .methods = {
            method("play(waveform: Waveform): table",
                   "Homes if need be, glides to the first sample, and plays at 60 Hz. Returns `samples`, "
                   "`missed_updates` and `resends`.",
                   Effect::changes_settings, play),
            method("park()", "Returns the carriages home.", Effect::changes_settings, park),
            method("travel(channel: string): number, number", "A channel's lowest and highest level.",
                   Effect::tells_status, travel),
            method("set_code(code: integer)", "Sets the ladder to a code from 0 to 65535.",
                   Effect::changes_settings, set_code),
            method("set_resistance(ohms: number): integer",
                   "Sets the ladder through its calibration, and returns the code.", Effect::changes_settings,
                   set_resistance),
            method("stored_ladder(): Ladder?, boolean",
                   "The calibration on the board, or nil; and whether it is damaged.", Effect::tells_status,
                   stored_ladder),
            method("store_ladder(ladder: Ladder|nil)", "Writes the calibration to the board; nil erases it.",
                   Effect::changes_settings, store_ladder),
        }};
}

}  // namespace calstation
