#pragma once

// The kind `tester`.

#include <algorithm>
#include <map>
#include <optional>

#include "instruments/kinds/board_trip.hpp"
#include "instruments/kinds/gauge.hpp"
#include "instruments/kinds/time_base.hpp"
#include "station/core/recording.hpp"
#include "station/polygraph/chart.hpp"
#include "station/polygraph/ladder.hpp"
#include "station/polygraph/score_uncertainty.hpp"
#include "station/scripting/binding/conversions.hpp"

namespace calstation {

/// Plays four channels into a polygraph's sensors: three motors and a resistor ladder.
/// As a gauge it gives the resistance that the ladder now has, by its calibration.
class Tester : public Gauge {
public:
    /// How far a carriage's encoder was from where it had been sent, in % of full scale.
    struct Following {
        unsigned readings = 0;
        double mean = 0;
        double worst = 0;
        double allowed = 0;  ///< the mean that the fixture allows
    };

    /// How a playback went.
    struct Playback {
        std::size_t samples = 0;
        unsigned missed_updates = 0;  ///< targets that a drive took a tick late
        unsigned resends = 0;         ///< frames that the host had to send again
        unsigned late_ticks = 0;
        std::map<std::string, Following> following;  ///< by channel, for each whose encoder was read
    };

    /// Who decides whether the carriages have followed well enough.
    enum class Judging { by_tester, by_caller };

    /// What the board has learnt of a drive, as far as its last start-up came.
    struct Drive {
        int version = 0;         ///< of its frames; 0 if it has not answered
        double reply_delay = 0;  ///< s: the longest
        bool is_set_up = false;  ///< it has confirmed its parameters
        std::string direction;
        bool is_on = false;
        bool is_held = false;  ///< by its emergency-stop input
    };

    explicit Tester(const DriverContext& context);

    /// How far a channel may be from what it is told to play, by the accuracies that are stated for it.
    PlaybackError playback_error(std::size_t channel);

    SafetyOrder safety_order() const override { return SafetyOrder::enables; }
    std::string unit() const override { return "ohm"; }

    /// The fixture's safe limits.
    virtual const chart::Ranges& travel() const = 0;

    /// Homes if need be, glides to the first sample, and plays. A channel that the signal lacks stays
    /// where it is. Returns only if every sample was played, in order and on time, and the carriages
    /// followed.
    Playback play(const Recording& signal) { return play(signal, Judging::by_tester); }
    virtual Playback play(const Recording& signal, Judging judging) = 0;

    /// By channel.
    virtual std::map<std::string, Drive> drives() = 0;
    /// The number of the alarm that has stopped it since it last started, or 0.
    virtual int alarm() = 0;
    /// Homes if need be, provokes a time-out, and returns the alarm that the board then shows.
    virtual int trip(BoardTrip cause) = 0;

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

protected:
    /// By how many s a carriage is behind the ladder, and by how much more or less it may be.
    struct Delay {
        double expected = 0;
        double half_width = 0;
    };
    virtual Delay delay_of(std::size_t axis) = 0;

private:
    std::vector<StatedError> carriage_errors_;  ///< one for each, since their screws are their own
    Uncertain time_base_;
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

template <>
struct Pusher<Tester::Following> {
    static void push(lua_State* state, const Tester::Following& following) {
        push_table(state, "readings", long{following.readings}, "mean", following.mean, "worst",
                   following.worst, "allowed", following.allowed);
    }
};

template <>
struct Pusher<Tester::Playback> {
    static void push(lua_State* state, const Tester::Playback& played) {
        push_table(state, "samples", static_cast<long>(played.samples), "missed_updates",
                   long{played.missed_updates}, "resends", long{played.resends}, "late_ticks",
                   long{played.late_ticks}, "following", played.following);
    }
};

template <>
struct Pusher<Tester::Drive> {
    static void push(lua_State* state, const Tester::Drive& drive) {
        push_table(state, "version", long{drive.version}, "reply_delay", drive.reply_delay, "set_up",
                   drive.is_set_up, "direction", drive.direction, "on", drive.is_on, "held", drive.is_held);
    }
};

}  // namespace lua

/// The methods that a procedure sees.
namespace tester_methods {

inline int play(Tester& tester, lua::Call& call) {
    return call.give(tester.play(lua::read_waveform(call.next("the signal"))));
}

inline int play_unjudged(Tester& tester, lua::Call& call) {
    return call.give(tester.play(lua::read_waveform(call.next("the signal")), Tester::Judging::by_caller));
}

inline int drives(Tester& tester, lua::Call& call) {
    return call.give(tester.drives());
}

inline int alarm(Tester& tester, lua::Call& call) {
    return call.give(long{tester.alarm()});
}

inline int trip(Tester& tester, lua::Call& call) {
    return call.give(long{tester.trip(lua::read_board_trip(call.next("the time-out")))});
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
                   "Homes if need be, glides to the first sample, and plays at 60 Hz. A carriage that [does "
                   "not follow](firmware.md#following) is an error. Returns `samples`, `missed_updates`, "
                   "`late_ticks`, `resends` and `following`. That has an entry for each channel whose "
                   "encoder was read: the count of `readings`, and their `mean`, `worst` and `allowed` error "
                   "in % of full scale.",
                   Effect::changes_settings, play),
            method("play_unjudged(waveform: Waveform): table",
                   "The same, for a check of the tester itself: the procedure must judge `following` and "
                   "`late_ticks`.",
                   Effect::changes_settings, play_unjudged),
            method("drives(): table",
                   "By channel, as far as the last start-up came: the `version` of the drive's frames (0 if "
                   "it is silent), its longest `reply_delay` in s, whether it is `set_up`, its `direction`, "
                   "whether it is `on`, and whether its emergency stop has it `held`.",
                   Effect::tells_status, drives),
            method("alarm(): integer",
                   "The [alarm](firmware.md#alarms) that has stopped the board since it last started, or 0.",
                   Effect::tells_status, tester_methods::alarm),
            method("trip(cause: string): integer",
                   "Homes, provokes the time-out `host` or `watchdog`, and returns the board's "
                   "[alarm](firmware.md#alarms), or 0.",
                   Effect::changes_settings, tester_methods::trip),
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
