#include "station/console/unit_cycle.hpp"

#include <algorithm>
#include <utility>

#include "reports/document.hpp"
#include "station/console/next_units.hpp"
#include "station/console/sign_in.hpp"
#include "station/core/text.hpp"

namespace calstation::console {
namespace {

std::string serial_on_tile(const std::string& serial) {
    return serial.empty() || serial == serial_to_be_read ? "not yet read" : serial;
}

TileText tile_for(const UnitOutcome& outcome) {
    const auto word = outcome.verdict == Verdict::aborted ? "STOPPED" : report::verdict_word(outcome.verdict);
    std::vector<std::string> lines;
    for (const auto& line : split(outcome.text, '\n')) {
        if (line.starts_with("CHECK THE BENCH") || line.starts_with("Note: OVERRIDDEN"))
            lines.push_back(line);
    }
    if (outcome.verdict == Verdict::fail && !outcome.failures.empty()) {
        lines.push_back(outcome.failures);
    } else if (outcome.verdict != Verdict::pass) {
        lines = {outcome.text};
    }
    if (!outcome.condition.empty()) lines.push_back(outcome.condition);
    if (outcome.attempt > 1) lines.push_back(fmt::format("Retest: attempt {}", outcome.attempt));
    // Whoever is at a locked console has no command line.
    const auto reason = qt(join(lines, "\n")).replace("run 'calstation safe'", "press F12").toStdString();
    return {word, outcome.serial.empty() ? "no serial number" : outcome.serial, reason, outcome.verdict};
}

}  // namespace

UnitCycle::UnitCycle(ViewHost& host, VerdictBoard& board, std::function<void()> on_change)
    : host_(host), board_(board), on_change_(std::move(on_change)) {}

void UnitCycle::set_fixture(const Fixture& fixture) {
    sockets_ = names_of(fixture.sockets);
    board_.set_sockets(sockets_, fixture.is_simulated);
    clear();
    try {
        pattern_ = unit_rules_of(fixture).value_or(UnitRules()).pattern;
    } catch (const Error& error) {
        host_.say(error.what());
    }
}

void UnitCycle::set_choices(const std::string& procedure, const UnitFields& fields) {
    if (std::exchange(procedure_, procedure) != procedure) just_passed_.clear();
    fields_ = fields;
    clear();
}

void UnitCycle::go_to(Stage stage) {
    stage_ = stage;
    auto first_free = stage == Stage::loading ? next_ : 0;
    if (stage == Stage::screening || stage == Stage::refused) first_free = next_ + 1;
    host_.next_units().set_sockets(sockets_, first_free);
    on_change_();
}

void UnitCycle::clear() {
    // The kept scans were for the sockets after those that are loaded, and must not move up.
    if (stage_ != Stage::ended && !is_blank() && next_ < sockets_.size()) host_.next_units().forget_all();
    ++screenings_;
    next_ = 0;
    units_.clear();
    overrides_.clear();
    waiting_.clear();
    can_be_overridden_ = false;
    board_.show_in_all({has_sockets() ? "" : "READY"});
    go_to(Stage::loading);
}

std::size_t UnitCycle::free_sockets() const {
    const auto all = std::max<std::size_t>(1, sockets_.size());
    if (stage_ == Stage::ended) return all;
    const bool is_busy = stage_ == Stage::screening || stage_ == Stage::running || is_held();
    return is_busy ? 0 : all - next_;
}

std::string UnitCycle::units_in_words() const {
    std::vector<std::string> each;
    each.reserve(units_.size());
    for (const auto& [socket, serial] : units_)
        each.push_back(socket.empty() ? serial_on_tile(serial)
                                      : fmt::format("{}: {}", socket, serial_on_tile(serial)));
    return join(each, "   ");
}

bool UnitCycle::fits_pattern(const std::string& text) const {
    try {
        return pattern_ && pattern_->match(text).has_value();
    } catch (const Error&) {
        return false;
    }
}

void UnitCycle::keep(const std::string& serial) {
    if (stage_ != Stage::refused || serial != refused_) host_.next_units().keep(serial);
}

void UnitCycle::take_scan(const std::string& serial) {
    auto& kept = host_.next_units();
    if (is_held()) return keep(serial);
    const bool is_oldest = kept.has_any() && kept.oldest() == serial;
    if (just_passed_.contains(serial)) {
        if (!is_oldest) kept.keep(serial);
        return host_.say(serial + " has just passed. F5 tests it again, and F8 drops the scan.");
    }
    if (!has_sockets()) {
        for (const auto& passed : just_passed_) kept.forget(passed);
    } else if (is_oldest) {
        kept.take();
    } else if (kept.has_any()) {
        return kept.keep(serial);
    }
    give(serial);
}

void UnitCycle::give(const std::string& serial) {
    if (stage_ == Stage::ended || (stage_ == Stage::refused && !has_sockets())) clear();
    waiting_.push_back(serial);
    take_waiting();
}

void UnitCycle::start() {
    if (stage_ == Stage::screening && has_sockets()) waiting_.emplace_back();
    if (stage_ != Stage::loading || !has_units()) return;
    if (host_.next_units().has_any())
        return host_.say("Load the kept scans with F5 first, or drop them with F8.");
    launch("");
}

void UnitCycle::keep_waiting() {
    std::vector<std::string> serials;
    for (const auto& serial : std::exchange(waiting_, {})) {
        const bool is_in_hand = (stage_ == Stage::refused && serial == refused_) ||
                                std::ranges::count(units_, serial, &SocketUnit::serial) > 0;
        if (!serial.empty() && (has_sockets() || !is_in_hand)) serials.push_back(serial);
    }
    host_.next_units().put_back(serials);
}

void UnitCycle::take_waiting() {
    while (!waiting_.empty() && stage_ != Stage::screening) {
        if (stage_ != Stage::loading) return keep_waiting();
        const auto serial = waiting_.front();
        waiting_.pop_front();
        const auto same = std::ranges::find(units_, serial, &SocketUnit::serial);
        if (serial.empty()) {
            start();
        } else if (same != units_.end()) {
            refuse(serial, {UnitRefusal::Reason::under_test,
                            fmt::format("{} is in socket {} already.", serial, same->socket)});
        } else if (serial == no_unit) {
            board_.show_in(next_socket(), {"", "empty"});
            fill_socket();
        } else {
            screen(serial, "");
        }
    }
}

RunRequest UnitCycle::request() const {
    return {.procedure = procedure_, .fixture = host_.fixture(), .fields = fields_, .is_locked = true};
}

void UnitCycle::screen(const std::string& serial, const std::string& override_reason) {
    if (!has_sockets()) host_.next_units().forget(serial);
    can_be_overridden_ = false;
    board_.show_in(next_socket(), {"WAIT", serial_on_tile(serial)});
    go_to(Stage::screening);
    auto asked = request();
    asked.serial = serial == serial_to_be_read ? "" : serial;
    asked.override_reason = override_reason;
    host_.in_background([=, this, places = host_.places(), number = ++screenings_] {
        return [=, this, found = screen_request(asked, places)] {
            if (number == screenings_) end_screening(serial, override_reason, found);
        };
    });
}

void UnitCycle::refuse(const std::string& serial, const UnitRefusal& refusal) {
    refused_ = serial;
    if (has_sockets()) host_.say(refusal.message);  // a tile may be too small for it
    can_be_overridden_ = refusal.can_be_overridden();
    board_.show_in(next_socket(), {"REFUSED", serial_on_tile(serial), refusal.message, Verdict::error});
    go_to(Stage::refused);
}

void UnitCycle::end_screening(const std::string& serial, const std::string& override_reason,
                              const UnitScreening& found) {
    if (found.refusal) {
        refuse(serial, *found.refusal);
    } else {
        units_.push_back({next_socket(), serial == serial_to_be_read ? "" : serial});
        if (!override_reason.empty()) overrides_[next_socket()] = override_reason;
        board_.show_in(next_socket(), {"LOADED", serial_on_tile(serial), screening_in_words(found)});
        fill_socket();
    }
    take_waiting();
}

void UnitCycle::fill_socket() {
    if (++next_ < sockets_.size()) return go_to(Stage::loading);
    if (!has_units()) return clear();
    launch("");
}

void UnitCycle::dismiss_refusal() {
    can_be_overridden_ = false;
    if (host_.next_units().has_any()) {
        board_.show_in(next_socket(), {"", "empty"});
        return fill_socket();
    }
    if (next_ == 0) return clear();
    board_.show_in(next_socket(), {});
    go_to(Stage::loading);
}

void UnitCycle::override_refusal(const std::string& reason) {
    if (!can_be_overridden_) return;
    if (stage_ == Stage::refused) return screen(refused_, reason);
    launch(reason);
}

void UnitCycle::launch(const std::string& override_reason) {
    auto asked = request();
    asked.override_reason = override_reason;
    asked.socket_overrides = overrides_;
    if (has_sockets()) {
        asked.units = units_;
    } else {
        asked.serial = units_.at(0).serial;
    }
    try {
        const auto& person = host_.sign_in()->confirmed_person();
        asked.operator_name = person.name;
        asked.signed_in_as = name_of(person.duty);
        // A record names one person, who must be the one that answers for its override.
        if ((!overrides_.empty() || !override_reason.empty()) && person.duty != Duty::engineering)
            fail(Cause::refused, "A run with an override must be started by an engineer.");
    } catch (const Error& error) {
        return end({}, error.what());
    }
    const auto outcomes = std::make_shared<std::vector<UnitOutcome>>();
    const auto work = [=, places = host_.places()](BenchJob& job) {
        *outcomes = run_request(asked, places, job);
    };
    const bool has_started = host_.start(work, [=, this](const BenchJob::Updates& updates) {
        follow(updates);
        if (updates.has_ended) end(*outcomes, updates.error_message);
    });
    if (!has_started) return end({}, "The bench is busy. Wait, or press Stop.");

    can_be_overridden_ = false;
    board_.show_in_all({"", "empty"});
    for (const auto& [socket, serial] : units_) board_.show_in(socket, {"TESTING", serial_on_tile(serial)});
    host_.next_units().begin_run(serials_of(asked));
    go_to(Stage::running);
}

void UnitCycle::follow(const BenchJob::Updates& updates) {
    if (updates.steps) steps_ = names_of(*updates.steps);
    for (const auto& [socket, step] : updates.sockets) board_.show_reason(socket, step);
    for (const auto& line : updates.lines) {
        if (line.kind == BenchJob::Line::begun && line.step < steps_.size())
            board_.show_reason(
                "", fmt::format("Step {} of {}: {}", line.step + 1, steps_.size(), steps_[line.step]));
        // To measure a point again until it passes would be a retest that nobody counts.
        if (line.kind == BenchJob::Line::held && host_.job() != nullptr) host_.job()->repeats().release();
    }
}

void UnitCycle::end(const std::vector<UnitOutcome>& outcomes, const std::string& error_message) {
    host_.next_units().end_run();
    can_be_overridden_ = std::ranges::any_of(outcomes, &UnitOutcome::can_be_overridden);
    if (outcomes.empty()) board_.announce({"NOT TESTED", units_in_words(), error_message, Verdict::error});
    just_passed_.clear();
    for (const auto& outcome : outcomes) {
        if (outcome.verdict == Verdict::pass) just_passed_.insert(outcome.serial);
        board_.show_in(outcome.socket, tile_for(outcome));
        if (!outcome.id.empty()) host_.file_reports(outcome.id);
    }
    go_to(Stage::ended);
}

}  // namespace calstation::console
