#include "station/sequencer/run.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "instruments/bench/shared_bench.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/sequencer/rules.hpp"
#include "station/sequencer/stages.hpp"

namespace calstation {
namespace {

constexpr double progress_interval = 0.2;
/// In s of wall time. The header holds the account of the time, but is too large to store with every step.
constexpr double header_interval = 1;
constexpr std::size_t most_exchanges_in_memory = 200000;

Cause cause_of(const std::exception& problem) {
    const auto* error = dynamic_cast<const Error*>(&problem);
    return error != nullptr ? error->cause() : Cause::script;
}

/// The teardown of an included procedure may have more steps after it.
bool is_last_part(const Plan& plan, std::size_t index) {
    return std::all_of(plan.steps.begin() + static_cast<long>(index), plan.steps.end(),
                       [](const PlannedStep& step) { return step.kind == StepKind::teardown; });
}

Verdict verdict_for(Cause cause) {
    return cause == Cause::aborted ? Verdict::aborted : Verdict::error;
}

Needs needs_of_run(const Plan& plan, const RunHeader& header, const Fixture& fixture) {
    // A mock needs no fixture, and does not read the room.
    if (!header.mock.name.empty()) return fixture.source.sha256.empty() ? Needs() : plan.needs;
    return plan.judges ? with_ambient_gauges(plan.needs, fixture) : plan.needs;
}

std::string changed_parameters_remark(const Plan& plan) {
    std::vector<std::string> changes;
    changes.reserve(plan.changed_parameters.size());
    for (const auto& [name, usual] : plan.changed_parameters)
        changes.push_back(
            fmt::format("{} is {} (default {})", name, to_text(plan.parameters.at(name)), to_text(usual)));
    return "Changed parameters: " + join(changes, "; ") + ".";
}

}  // namespace

Run::Run(const Plan& plan, RunHeader header, RunServices services)
    : plan_(plan),
      services_(std::move(services)),
      backend_(services_.backend),
      bench_(services_.fixture, needs_of_run(plan, header, services_.fixture), backend_,
             {[this](const std::string& text) { log(text); },
              [this](const Prompt& prompt) { return ask(prompt); },
              {},
              [this](const PlaybackProgress& playing) { services_.observer.on_playback(playing); },
              [this] { return room_temperature_; },
              [this](const std::string& text) { remark_once(text); },
              [] {},
              [this](double before, double after) {
                  last_correction_ = {before, after};
              }},
             {plan.unit, services_.socket_access, services_.guardian}),
      record_{.header = std::move(header), .log = plan.notes},
      estimate_(plan),
      has_parts_(
          std::ranges::any_of(plan.steps, [](const PlannedStep& step) { return !step.part.empty(); })) {
    if (services_.socket_access != nullptr) services_.socket_access->attach(backend_, bench_.host());
    auto& own = record_.header;
    own.id = new_run_id();
    own.started = utc_now();
    own.program_version = program_version();
    own.procedure = plan.procedure;
    own.parameters = plan.parameters;
    own.changed_parameters = plan.changed_parameters;
    if (!plan.changed_parameters.empty())
        record_.log.push_back({utc_now(), 0, changed_parameters_remark(plan), true});
    own.inputs.clear();  // a replay begins with the header of the run
    own.unsaved_failure.clear();
    if (std::exchange(own.temperature_span, {})) own.temperature.reset();
    if (std::exchange(own.humidity_span, {})) own.humidity.reset();
    room_temperature_ = own.temperature;
    for (const auto& file : plan.files) note_file(file);
    own.fixture = services_.fixture.source;
    own.simulated = own.simulated || services_.fixture.is_simulated;
    std::ranges::copy(services_.fixture.definitions, std::back_inserter(own.procedure.sources));
    own.station = services_.fixture.station.empty() ? host_name() : services_.fixture.station;
    if (own.laboratory.empty()) own.laboratory = services_.fixture.laboratory;
    update_instruments();
    if (!own.rule.empty()) chosen_rule_ = DecisionRule::parse(own.rule);
    own.rule = chosen_rule_.value_or(plan.rule).name();
    if (const auto* unit = services_.fixture.find(plan.unit); unit != nullptr && !unit->serial.empty()) {
        if (!own.serial.empty() && own.serial != unit->serial)
            fail(Cause::input, "the unit is the fixture's {}, whose serial number is {}, not {}", plan.unit,
                 unit->serial, own.serial);
        own.serial = unit->serial;
    }
    for (const auto& step : plan.steps) record_.steps.push_back({step.name, step.kind});
    declare_stages(plan, record_);
    prepare_debugging();
}

void Run::resume(const Record& earlier, Store& store) {
    carried_ = carry_over(plan_, record_.header, earlier, store);
    auto& own = record_.header;
    own.continues = earlier.header.id;
    own.earlier_operators = earlier.header.operators();
    own.item.fill_from(earlier.header.item);
    if (own.customer.empty()) own.customer = earlier.header.customer;
    own.temperature_span = earlier.header.temperature_span;
    own.humidity_span = earlier.header.humidity_span;
    if (earlier.header.condition) {
        // The unit stays adjusted, even if the step that did it runs again.
        const auto& then = *earlier.header.condition;
        if (then.adjustment_step)
            own.condition = {{}, then.adjusted, {}, then.adjustment, then.adjustment_step};
    }
    for (const auto& entry : carried_.remarks) {
        if (std::ranges::count(record_.log, entry.text, &LogEntry::text) == 0) record_.log.push_back(entry);
    }
    for (const auto& source : carried_.sources) add_source(source);
    const auto& assumed = earlier.header.procedure.assumed_in_tables;
    own.procedure.assumed_in_tables.insert(assumed.begin(), assumed.end());
    std::ranges::copy(carried_.inputs, std::back_inserter(record_.header.inputs));
}

const Record& Run::execute(Store* store) {
    admit(store);
    auto& account = record_.header.time_account.emplace();
    account.is_virtual = services_.fixture.is_virtual;
    began_ = ledger_.emplace(clock(), account).began();
    const TimeLedger::Strand strand(&*ledger_);
    header_saved_at_ = wall_seconds();
    const Clock::Watch watch(clock(), [this] { checkpoint(); });
    try {
        start(store);
        run_steps();
    } catch (const std::exception& problem) {
        note_trouble(problem);
    }
    finish(store);
    unit_gate_.reset();  // another station may now take the unit
    return record_;
}

void Run::start(Store* store) {
    if (store != nullptr) backend_.start(record_.transcript);
    look_up_unsafe_runs(store);
    if (store != nullptr) writer_.emplace(*store, record_, services_.fixture.deliveries);
    services_.observer.on_start(record_);
    for (const auto& note : record_.log) services_.observer.on_log(note);
    connect_bench(store);
    traceability_.emplace(
        record_.header, store, backend_, [this](const std::string& text) { log(text, true); },
        [this](const StepInput& input) { note_input(input); });
    traceability_->check(bench_, plan_.judges && !is_mocked());
    update_instruments();
    check_same_instruments(carried_, record_.header);
    describe_item();
    if (store != nullptr) {
        for (const auto& sentence : findings_of_abandoned_runs(record_.header, *store)) {
            if (std::ranges::count(record_.log, sentence, &LogEntry::text) == 0) log(sentence, true);
        }
    }
    if (plan_.judges) read_room(true);
    // A calibration that a carried step relied on must still be in force.
    for (const auto& input : carried_.inputs) {
        if (input.kind == StepInput::Kind::calibration) traceability_->load(input.name, input.serial);
    }
    if (writer_) writer_->save_header();
}

void Run::update_instruments() {
    record_.header.instruments =
        traceability_ ? traceability_->completed(bench_.instruments()) : bench_.instruments();
    if (is_mocked()) record_.header.instruments = mocked_instruments();
}

void Run::run_steps() {
    std::size_t reached = 0;  // steps before this place were begun
    bool stopped = false;
    for (std::size_t index = 0; index < plan_.steps.size(); ++index) {
        const auto& planned = plan_.steps[index];
        const auto choice = stopped ? StepChoice::run : choose_step(index);
        stopped = stopped || choice == StepChoice::quit;
        const bool due = !stopped || (planned.kind == StepKind::teardown && planned.cleans_up_from < reached);
        if (!due) continue;
        if (!stopped) reached = index + 1;
        if (choice == StepChoice::skip) continue;
        if (planned.kind == StepKind::teardown && (stopped || is_last_part(plan_, index)))
            bench_.begin_teardown();
        run_step(index);
        read_room_after_step();
        stopped = stopped || does_step_end_run(index);
    }
    if (!stopped && is_stepping_) choose_step(plan_.steps.size());  // the last step can be repeated too
}

bool Run::does_step_end_run(std::size_t index) const {
    const auto& planned = plan_.steps[index];
    const auto verdict = record_.steps[index].verdict;
    const bool carry_on =
        verdict == Verdict::fail && planned.kind == StepKind::step && !planned.stop_on_failure;
    return (is_bad(verdict) && !carry_on) || is_bad(trouble_.verdict);
}

void Run::run_step(std::size_t index) {
    step_ = index;
    if (const auto found = carried_.steps.find(index); found != carried_.steps.end()) {
        for (const auto& calibration : carried_.calibrations) {
            if (calibration.step != index) continue;
            std::erase_if(record_.calibrations,
                          [&](const Calibration& each) { return each.name == calibration.name; });
            record_.calibrations.push_back(calibration);
        }
        record_.steps[index] = std::move(found->second);
        update_condition();
        services_.observer.on_attempt(record_.steps[index]);
        save(index + 1);
        return services_.observer.on_attempt_end(record_.steps[index]);
    }
    for (int retries = plan_.steps[index].retries;; --retries) {
        const bool again = attempt(index) && retries > 0 && !is_bad(trouble_.verdict);
        save(again || is_stepping_ ? index : index + 1);
        services_.observer.on_attempt_end(record_.steps[index]);
        if (!again) return;
    }
}

bool Run::attempt(std::size_t index) {
    const auto& planned = plan_.steps[index];
    auto& step = record_.steps[index];
    step.attempts.push_back({.verdict = Verdict::pass, .started = utc_now()});
    services_.observer.on_attempt(step);
    in_attempt_ = true;
    abortable_ = planned.kind != StepKind::teardown;
    attempt_began_ = ledger_->end_stretch_outside_steps();
    deadline_ = INFINITY;
    meetings_ = 0;

    std::optional<Cause> cause;
    try {
        bench_.begin_attempt(step.attempts.size() > 1);
        if (planned.meets && step.attempts.size() == 1) meet();
        start_deadline();
        set_pulse(true);
        checkpoint();
        planned.body(*this);
        checkpoint();  // a step that ends late has overrun too
        bench_.check_playing();
        note_finish_in_time();
    } catch (const std::exception& problem) {
        if (cause_of(problem) == Cause::timeout)
            check_deadline();  // a replay's transcript may have raised it
        cause = ending_ ? ending_->cause() : cause_of(problem);
        // The script's own report of the ending also names the line that it had reached.
        const bool use_ending =
            ending_ && (skipping_ || !std::string_view(problem.what()).ends_with(ending_->what()));
        current().verdict = skipping_ ? Verdict::skipped : verdict_for(*cause);
        current().message = valid_utf8(use_ending ? ending_->what() : problem.what());
        keep_traceback(problem);
    }
    in_attempt_ = skipping_ = false;
    set_pulse(false);
    ending_.reset();
    current().duration = ledger_->end_attempt(index) - attempt_began_;
    if (std::exchange(has_missed_deadline_, false)) cause = fail_unit_for_timeout();
    settle(step);
    update_condition();
    return is_bad(step.verdict) && (!cause || cause == Cause::instrument);
}

const char* Run::stop_reason() {
    const char* reason = services_.stop;
    if (reason != nullptr && !std::exchange(stop_is_noted_, true))
        backend_.note("", Exchange::Kind::stopped, reason);
    return reason;
}

void Run::checkpoint() {
    if (!is_ending_) check_guardian();
    bench_.keep_alive();
    if (writer_ && abortable_ && record_.transcript.size() > most_exchanges_in_memory)
        writer_->save_transcript();
    if (const char* reason = stop_reason(); reason != nullptr && abortable_) {
        if (!in_attempt_) throw Error(Cause::aborted, reason);
        end_attempt_with({Cause::aborted, reason});
    }
    if (!in_attempt_) return;
    check_deadline();
    if (ending_) throw Error(*ending_);
    if (const double now = wall_seconds(); now - reported_at_ >= progress_interval) {
        reported_at_ = now;
        services_.observer.on_progress(estimate_.at(step_, clock().now() - attempt_began_));
    }
}

void Run::meet() {
    bench_.meet({step_, meetings_++});
}

void Run::end_attempt_with(const Error& error) {
    if (in_attempt_ && !ending_) ending_ = error;
}

void Run::skip(const std::string& reason) {
    checkpoint();
    skipping_ = true;
    throw Error(ending_.emplace(Cause::script, reason));
}

void Run::note_trouble(const std::exception& problem) {
    const auto verdict = verdict_for(cause_of(problem));
    if (worse(trouble_.verdict, verdict) != trouble_.verdict)
        trouble_ = {verdict, valid_utf8(problem.what())};
}

void Run::save(std::size_t settled) {
    has_header_changed_ = has_header_changed_ || !record_.header.unsaved_failure.empty();
    record_.header.unsaved_failure.clear();
    if (const double now = wall_seconds(); has_header_changed_ || now - header_saved_at_ >= header_interval) {
        has_header_changed_ = true;
        header_saved_at_ = now;
    }
    try {
        if (writer_) writer_->save(settled, std::exchange(has_header_changed_, false));
    } catch (const Error& error) {
        note_trouble(error);
    }
}

void Run::finish(Store* store) {
    abortable_ = false;
    ledger_->end_stretch_outside_steps();
    const auto [unsafe, covers_whole_bench, are_others_running] = make_bench_safe();
    update_instruments();
    if (const char* reason = stop_reason()) note_trouble(Error(Cause::aborted, reason));

    check_unit_at_end();
    if (plan_.after_steps) plan_.after_steps(*this);
    for (const auto& sentence : failures_not_judged_again(plan_, record_)) log(sentence, true);
    auto& outcome = record_.outcome;
    const bool is_debugging = !record_.header.debugging.empty();
    outcome = is_debugging ? outcome_of(record_.steps, false, "simple")
                           : outcome_of(record_.steps, plan_.judges, record_.header.rule);
    const bool step_says_why = outcome.verdict == Verdict::aborted;
    if (is_bad(trouble_.verdict) && !step_says_why) outcome = trouble_;
    if (!unsafe.empty() && !services_.has_departed()) {
        const auto warning = "CHECK THE BENCH: a safe state was not confirmed: " + join(unsafe, "; ");
        log(warning, true);
        if (outcome.message.empty()) outcome = {Verdict::error, valid_utf8(warning)};
    }
    if (is_debugging) withhold_verdict();
    outcome.finished = utc_now();
    outcome.duration = ledger_->end_run() - began_;
    try {
        if (!writer_) return;
        writer_->finish(unsafe.empty() && (was_safe_ || covers_whole_bench));
        stored_ = true;
        if (covers_whole_bench && unsafe.empty()) note_earlier_runs_made_safe(*store);
        if (pulse_ != nullptr && !are_others_running) services_.guardian->remove_report();
    } catch (const Error& error) {
        outcome.verdict = Verdict::error;
        outcome.message = valid_utf8(error.what());
    }
}

}  // namespace calstation
