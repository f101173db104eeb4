#pragma once

// How much of a run on the virtual bench its instruments, its physics and its method need. All of it is
// taken from the twins' side or from the method, and none from the station's own account.

#include <array>
#include <deque>
#include <map>
#include <string>
#include <vector>

#include "firmware/common/frame.hpp"
#include "firmware/common/protocol.hpp"
#include "fixtures/virtual/models/water_bath.hpp"
#include "fixtures/virtual/virtual_bench.hpp"
#include "station/sequencer/observer.hpp"

namespace calstation::test {

/// Time that a method prescribes, or that a model takes which cannot say so itself.
struct Allowance {
    /// A `window` runs from the event, whatever else goes on. A `dwell` is owed besides all else, as far as
    /// the event's step has time that nothing else needs.
    enum class Kind { window, dwell };

    /// The start of "step NAME" or of "prompt ID"; or a role and "samples", "reads", "is set" or "is sent".
    std::string event;
    Kind kind = Kind::dwell;
    double seconds = 0;
};

/// Those of a shipped procedure with its default parameters.
std::vector<Allowance> allowances_of(const std::string& procedure);

/// Lua that goes before a procedure's own, on its first line. It has each wait for a signal log its readings.
extern const char* const watching_prelude;

/// What a moment is needed for. If it is needed for several, it counts for the first.
enum class NeededFor { instruments, attendant, physics_and_method };

/// The seconds of one step, or of what lies before or after the steps.
struct StepNeed {
    std::string name;
    double seconds = 0;
    std::array<double, 3> needed{};  ///< in the order of `NeededFor`

    double need() const { return needed[0] + needed[1] + needed[2]; }
};

/// Watches one run. It is to be the run's observer and its operator.
class BenchNeed final : public Observer, public Operator {
public:
    BenchNeed(sim::VirtualBench& bench, std::vector<Allowance> allowances);

    /// Once the run is over.
    std::vector<StepNeed> steps();

    void on_attempt(const Step& step) override;
    void on_attempt_end(const Step& step) override;
    void on_log(const LogEntry& entry) override;
    std::optional<Value> answer(const Prompt& prompt) override;

private:
    /// A stretch of virtual time that is needed.
    struct Interval {
        double from = 0;
        double to = 0;
        NeededFor purpose = NeededFor::instruments;
    };
    /// A step as it began.
    struct Begun {
        std::string name;
        double at = 0;
        double dwell = 0;
    };

    double now() const { return bench_.world().now(); }
    void note_event(const std::string& event);
    void note_bytes(const std::string& role, std::string_view bytes);
    void note_frame(const std::string& role, std::string_view body);
    void note_reply(double from, double to, std::string_view text);
    void watch_bath();
    void watch_carriages();
    /// The seconds between the two times that are needed for `last` or for a purpose before it.
    double covered(double from, double to, NeededFor last) const;

    sim::VirtualBench& bench_;
    std::vector<Allowance> allowances_;
    std::vector<Interval> intervals_;
    std::vector<Begun> steps_;
    double last_step_ended_ = 0;
    bool is_reading_asked_for_ = false;
    std::vector<std::size_t> polls_;  ///< where in `intervals_` each reading of this wait for a signal begins
    std::map<std::string, wire::Decoder<wire::largest_body>> decoders_;  ///< by role

    double set_point_ = sim::room_temperature;
    std::deque<std::pair<double, double>> water_;  ///< its times and temperatures, while it is not steady
    double watched_until_ = 0;
};

}  // namespace calstation::test
