// How a run keeps the bench safe: before its steps, by its guardian, and at its end.

#include "station/core/text.hpp"
#include "station/sequencer/run.hpp"

namespace calstation {

void Run::look_up_unsafe_runs(Store* store) {
    if (store != nullptr) unsafe_runs_ = store->unsafe_runs(record_.header.fixture_in_use());
    was_safe_ =
        backend_.observe("last run", [&] { return unsafe_runs_.empty() ? "safe" : "unsafe"; }) == "safe";
}

void Run::connect_bench(Store* store) {
    if (is_mocked()) return;
    if (auto* guardian = services_.guardian)
        pulse_ =
            &guardian->start(store != nullptr ? guardian_report_path(store->path(), record_.header) : "");
    if (!was_safe_) {
        log("CHECK THE BENCH: an earlier run on this fixture did not end safely, so every instrument is "
            "first put in its safe state");
    }
    bench_.connect(!was_safe_);
}

void Run::set_pulse(bool in_step) {
    if (pulse_ == nullptr) return;
    pulse_->last_checkpoint = wall_seconds();
    pulse_->deadline = deadline_;  // a bench with a guardian keeps wall time
    pulse_->stop_request = in_step ? &services_.stop : nullptr;
}

void Run::check_guardian() {
    if (pulse_ == nullptr) return;
    pulse_->last_checkpoint = wall_seconds();
    if (services_.guardian->is_watching()) return;
    const bool is_news = !guardian_trouble_;
    if (is_news) hear_guardian(false);
    // Once it has acted, not even the teardown runs: that could switch on what has been switched off.
    if (!is_news && !has_guardian_acted_) return;
    end_attempt_with(*guardian_trouble_);
    throw Error(*guardian_trouble_);
}

void Run::hear_guardian(bool was_watching) {
    const auto report = services_.guardian->dismiss();
    if (!report && was_watching) return;
    has_guardian_acted_ = report.has_value();
    for (const auto& line : report.value_or(GuardianReport()).lines) log(line, true);
    guardian_trouble_.emplace(
        Cause::refused,
        report ? "the station was stopped or stuck for 3 s, so the guardian has made the bench safe"
               : "the guardian's process was killed, so the run cannot go on safely");
    note_trouble(*guardian_trouble_);
}

SafeStateResult Run::make_bench_safe() {
    const auto is_unheard = [this] { return pulse_ != nullptr && !guardian_trouble_; };
    // Its commands and ours must not cross on one link.
    if (is_unheard() && !services_.guardian->is_watching()) hear_guardian(false);
    is_ending_ = true;
    // Only all sockets together can end an earlier run's warning, or show that a serial number is unique.
    auto result = bench_.make_safe(/*waits_for_all_sockets=*/!was_safe_ || was_serial_read_);
    if (is_unheard() && !(result.are_others_running && services_.guardian->is_watching()))
        hear_guardian(true);
    if (!was_safe_ && result.covers_whole_bench) {
        log("every instrument of the fixture is now safe");
    } else if (!was_safe_ && result.problems.empty()) {
        log("CHECK THE BENCH: an earlier run did not end safely, and not every instrument could be made safe "
            "since; see to them, and run 'calstation safe'",
            true);
    }
    return result;
}

void Run::note_earlier_runs_made_safe(Store& store) {
    try {
        store.note_made_safe(unsafe_runs_, record_.header.operator_name,
                             "run " + short_id(record_.header.id));
    } catch (const Error&) {
        // The warning then stays, and the next run makes the bench safe again.
    }
}

}  // namespace calstation
