#pragma once

// The sequencer: runs a plan on a bench, and makes the record of it.

#include <atomic>
#include <set>

#include "instruments/bench/bench.hpp"
#include "instruments/bench/guardian.hpp"
#include "instruments/bench/transcribing.hpp"
#include "station/core/error.hpp"
#include "station/core/time_ledger.hpp"
#include "station/sequencer/progress_estimate.hpp"
#include "station/sequencer/resume.hpp"
#include "station/sequencer/step_choice.hpp"
#include "station/sequencer/traceability.hpp"
#include "station/store/run_writer.hpp"

namespace calstation {

class UnitGate;

/// Null until a signal handler or another thread sets it to the reason why the run must stop.
using StopRequest = std::atomic<const char*>;

/// What a front gives a run to work with. All of it must outlive the run.
struct RunServices {
    const Fixture& fixture;
    Backend& backend;
    std::vector<Operator*> operators;  ///< asked in turn
    Observer& observer;
    const StopRequest& stop;
    Guardian* guardian = nullptr;           ///< null on the virtual bench, which dies with the station
    bool monte_carlo = false;               ///< check every uncertainty
    SocketAccess* socket_access = nullptr;  ///< null unless the run is in one of several sockets
    /// Whether it is a replay that has left its transcript, so that no safe state could be confirmed.
    std::function<bool()> has_departed = [] { return false; };
    /// Set in a replay: the time of the transcript's next entry, if that is the timeout of a step.
    std::function<std::optional<double>()> recorded_timeout;
    /// Asked at each pause of a run that goes a step at a time.
    std::function<StepChoice(const StepOffer&)> choose_step = [](const StepOffer&) {
        return StepChoice::quit;
    };
};

/// One execution of a plan. docs/order-of-events.md says what it does, and when.
class Run {
public:
    /// `header` holds what the front knows: the unit, the people, the seed, any rule. Refuses a fixture that
    /// does not suit the plan; touches neither an instrument nor the store.
    Run(const Plan& plan, RunHeader header, RunServices services);

    /// Takes over the parts that an earlier run finished.
    void resume(const Record& earlier, Store& store);

    /// Applies the rules for the unit, and throws `UnitRefused` if it may not be tested. `execute` begins
    /// with this, unless it has been done.
    void admit(Store* store);

    /// Whatever goes wrong becomes the verdict. With a store, a pass is returned only once it is on the
    /// disk; without one, nothing is recorded.
    const Record& execute(Store* store);
    bool is_stored() const { return stored_; }

    // For the bodies of steps.

    const RunHeader& header() const { return record_.header; }
    const std::vector<Step>& steps() const { return record_.steps; }
    std::size_t step_place() const { return step_; }
    Clock& clock() { return services_.backend.clock(); }
    double elapsed() { return clock().now() - began_; }
    Bench& bench() { return bench_; }
    /// Whether `header().mock` answers in place of the instruments. The bench is then never connected.
    bool is_mocked() const { return !header().mock.name.empty(); }
    const Fixture& fixture() const { return services_.fixture; }
    /// All that passes through it is in the transcript.
    Backend& backend() { return backend_; }
    /// Waits for the other sockets, if there are any.
    void meet();
    Traceability& traceability() { return traceability_.value(); }
    /// What `measure` needs to judge a measurement with its uncertainty.
    struct Judging {
        std::vector<Uncertain> values;  ///< if the measurement is of quantities
        std::optional<DecisionRule> rule;
        MonteCarloUse monte_carlo = MonteCarloUse::none;
        std::optional<std::vector<std::string>>
            standards;  ///< the roles behind a plain value, if the script says
    };
    DecisionRule rule_for(const Judging& judging) const {
        return judging.rule.value_or(chosen_rule_.value_or(plan_.steps[step_].rule));
    }
    Verdict measure(Measurement measurement, const Judging& judging);
    /// Takes what was read from the unit, and applies the rules to that.
    void identify(const UnitIdentity& read);
    /// Adds a calibration to the record, in place of any of the same name.
    void keep(Calibration calibration);
    void add_source(const SourceFile& file);
    /// Of a table of limits that a step has loaded.
    void add_assumed_limits(const std::string& table, const std::vector<std::string>& names);
    /// Notes what the step has read, if the run could ever be resumed.
    void note_input(StepInput input);
    void note_file(const std::filesystem::path& path);
    void attach(Attachment attachment);
    /// Shows the plot to whoever is watching, and keeps nothing.
    void preview(const Plot& plot) { services_.observer.on_plot(plot); }
    void log(const std::string& text, bool remark = false);
    /// Nil if the prompt is a notice, or is optional and has no answer.
    Value ask(const Prompt& prompt);
    /// Those of the attempt so far.
    const std::vector<Measurement>& measurements() { return current().measurements; }
    void announce_points(const std::vector<std::string>& names) { services_.observer.on_points(names); }
    /// Keeps the measurement in the record, but no longer counts it.
    void replace_measurement(std::size_t place);
    void note_adjustment(bool is_adjusted, const std::string& text);
    /// By the steps so far.
    Condition condition() const;
    /// What a source was set to, given what it puts out by the register's latest correction.
    double before_correction(double corrected) const {
        return corrected == last_correction_.second ? last_correction_.first : corrected;
    }
    [[noreturn]] void skip(const std::string& reason);
    /// Makes this error the end of the attempt: from now on every checkpoint throws it again.
    void end_attempt_with(const Error& error);
    bool is_attempt_ending() const { return ending_.has_value(); }

private:
    void start(Store* store);
    void run_steps();
    void run_step(std::size_t index);
    bool does_step_end_run(std::size_t index) const;
    /// Runs the step once, and returns whether trying again could help.
    bool attempt(std::size_t index);
    void checkpoint();
    /// Null unless the run has been asked to stop.
    const char* stop_reason();
    std::optional<Value> find_answer(const Prompt& prompt);
    void finish(Store* store);
    void update_instruments();
    void save(std::size_t settled);
    /// Notes a failure that belongs to no step, for the run's verdict.
    void note_trouble(const std::exception& problem);
    void remark_once(const std::string& text);
    /// So that a kill cannot hide that the unit has failed.
    void store_first_failure(const Measurement& measurement);
    void count_bytes(std::size_t bytes);
    Attempt& current() { return record_.steps[step_].attempts.back(); }

    // In run_laboratory.cpp.
    /// Fills in the details that the user has not given.
    void describe_item();
    void update_condition();
    void read_room(bool is_first);
    void read_room_after_step();

    // In run_timeout.cpp.
    void start_deadline();
    /// Ends the attempt if its time is up.
    void check_deadline();
    /// Puts into the transcript how a limit of time has come out; a replay goes by what stands there.
    void settle_deadline(const std::string& found);
    void note_finish_in_time();
    void measure_time(bool is_in_time);
    /// After a missed deadline. Returns the cause of what makes the attempt an error instead, if anything
    /// does.
    std::optional<Cause> fail_unit_for_timeout();

    // In run_debugging.cpp.
    void prepare_debugging();
    /// Call it for each step in turn.
    bool is_selected(std::size_t index);
    /// Gives `run`, `skip` or `quit`, after any repeats of the last step. `index` may be that of the end.
    StepChoice choose_step(std::size_t index);
    StepChoice ask_for_step_choice(const StepOffer& offer);
    /// Makes sure that a debugging run neither passes nor fails.
    void withhold_verdict();
    void keep_traceback(const std::exception& problem);
    std::vector<InstrumentInfo> mocked_instruments() const;

    // In run_unit.cpp.
    void check_unit_at_end();

    // In run_safety.cpp.
    void look_up_unsafe_runs(Store* store);
    /// Starts the guardian first. After an unsafe run it makes every instrument safe, needed or not.
    void connect_bench(Store* store);
    void set_pulse(bool in_step);
    /// Throws if the guardian has acted, or has been killed.
    void check_guardian();
    /// Dismisses it, and puts what it has done into the record.
    void hear_guardian(bool was_watching);
    SafeStateResult make_bench_safe();
    void note_earlier_runs_made_safe(Store& store);

    const Plan& plan_;
    RunServices services_;
    TranscribingBackend backend_;
    Bench bench_;
    Record record_;
    ProgressEstimate estimate_;
    CarriedOver carried_;
    bool has_parts_;
    std::set<std::string> remarked_;   ///< by `remark_once`
    bool has_header_changed_ = false;  ///< since it was stored
    std::optional<RunWriter> writer_;
    std::optional<Traceability> traceability_;
    std::optional<DecisionRule> chosen_rule_;  ///< by the user, in place of the procedure's
    std::shared_ptr<UnitGate> unit_gate_;
    bool is_unit_known_ = false;  ///< well enough for every rule to have been applied
    bool was_serial_read_ = false;
    RunOutcome trouble_{Verdict::pass};
    std::vector<UnsafeRun> unsafe_runs_;  ///< on this fixture, when the run began
    bool was_safe_ = true;
    Guardian::Pulse* pulse_ = nullptr;  ///< once the guardian has been started
    std::optional<Error> guardian_trouble_;
    bool has_guardian_acted_ = false;
    bool is_ending_ = false;
    bool stored_ = false;
    bool stop_is_noted_ = false;
    double began_ = 0;
    std::optional<TimeLedger> ledger_;
    double header_saved_at_ = 0;  ///< in wall time
    double reported_at_ = 0;
    std::size_t bytes_ = 0;
    std::optional<double> room_temperature_;  ///< the latest, in °C
    double room_read_at_ = 0;
    std::pair<double, double> last_correction_;  ///< a value before and after it

    std::size_t step_ = 0;
    int meetings_ = 0;  ///< in this attempt
    bool in_attempt_ = false;
    bool abortable_ = true;
    double attempt_began_ = 0;
    double deadline_ = 0;
    std::optional<Error> ending_;
    bool skipping_ = false;
    double waited_before_ = 0;  ///< for other sockets and the operator, when the deadline was set
    bool has_missed_deadline_ = false;
    bool is_stepping_ = false;
    bool has_come_to_first_ = false;  ///< of the steps that are selected
};

/// The header of a recorded run without what `identify` added, for a replay to begin with.
RunHeader header_before_identify(RunHeader header, const Transcript& transcript);

}  // namespace calstation
