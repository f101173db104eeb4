#pragma once

#include <optional>

#include "instruments/base/backend.hpp"
#include "station/core/transcript.hpp"

namespace calstation {

/// What a transcript has in place of the status of a program that was ended by a timeout or a stop.
inline constexpr std::string_view program_ended_early = "ended early";
/// It is followed by the number.
inline constexpr std::string_view program_status_is = "status ";

/// The role of the entries that begin and end work on several instruments at once. Between them, an entry
/// belongs to the task that has its role. A failure in this role says that the tasks were cut off.
inline const std::string together_role = "(together)";
inline constexpr std::string_view together_is_over = "over";
/// Before an entry of a task that does not have its role, with the task's number.
inline const std::string task_role = "(task)";

/// The text of the entry that begins it: "meter; cell, daq".
std::string roles_of_tasks(const TaskGroup& group);

/// Stands in front of a backend, and notes all that passes.
class TranscribingBackend final : public Backend {
public:
    explicit TranscribingBackend(Backend& inner) : inner_(inner) {}

    /// Until this, nothing is noted. Times count from now.
    void start(Transcript& into);
    /// From now on, notes go wherever that one's do.
    void forward_to(std::function<TranscribingBackend&()> other) { other_ = std::move(other); }
    void note(const std::string& role, Exchange::Kind kind, std::string_view bytes = {});

    /// For as long as the result lives, the run waits for another socket or for the operator.
    std::shared_ptr<void> waiting();
    /// The seconds of all such waits so far, as `Clock::spent` counts them.
    double waited();

    Clock& clock() override { return inner_.clock(); }
    std::unique_ptr<Link> open(const InstrumentSetup& setup, const SerialSettings& serial) override;
    std::unique_ptr<SoundPort> open_sound(const SoundPort::Settings& settings) override {
        return inner_.open_sound(settings);
    }
    std::string identify_program(const InstrumentSetup& setup) override {
        return inner_.identify_program(setup);
    }
    std::unique_ptr<RunningProgram> start_program(const InstrumentSetup& setup,
                                                  const std::vector<std::string>& arguments) override;
    bool has_wait_run_out(const std::string& role, double deadline) override;
    std::string observe(const std::string& what, const std::function<std::string()>& look) override;
    bool can_overlap() override { return inner_.can_overlap(); }
    void overlap(TaskGroup& group) override;

private:
    /// Notes what a replay must know of the tasks before an entry of this role.
    void note_state_of_tasks(const std::string& role);
    void add(const std::string& role, Exchange::Kind kind, std::string_view bytes);

    Backend& inner_;
    std::function<TranscribingBackend&()> other_;
    Transcript* transcript_ = nullptr;
    double began_ = 0;
    double waited_ = 0;  ///< in waits that are over
    std::optional<double> waiting_since_;
    const TaskGroup* group_ = nullptr;  ///< while one is at work
    bool is_cut_off_noted_ = false;
};

}  // namespace calstation
