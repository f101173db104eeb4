#include "instruments/bench/replaying.hpp"

#include <algorithm>
#include <charconv>

#include "instruments/base/task_group.hpp"
#include "instruments/bench/transcribing.hpp"
#include "station/core/error.hpp"

namespace calstation {

using Kind = Exchange::Kind;

/// A link whose other end is the transcript.
class ReplayingBackend::ReplayedLink final : public Link {
public:
    ReplayedLink(ReplayingBackend& backend, std::string role, bool is_serial)
        : backend_(backend), role_(std::move(role)), is_serial_(is_serial) {}

    void write(std::string_view bytes) override {
        backend_.expect({0, role_, Kind::sent, std::string(bytes)});
        backend_.repeat_failure(role_);
    }

    std::string read(double timeout) override {
        backend_.repeat_failure(role_);
        if (backend_.is_next(role_, Kind::received)) return backend_.take().bytes;
        backend_.sleep(timeout);
        return "";
    }

    void clear() override { backend_.repeat_failure(role_); }

    bool has_been_closed() override {
        const bool is_closed = backend_.is_next(role_, Kind::observed);
        if (is_closed) backend_.take();
        return is_closed;
    }

    void note_silence() override { backend_.expect({0, role_, Kind::silence}); }
    void write_heartbeat(std::string_view /*bytes*/) override {}
    bool is_serial() const override { return is_serial_; }

private:
    ReplayingBackend& backend_;
    std::string role_;
    bool is_serial_;
};

/// A program that is not started: the transcript says how it ended.
class ReplayingBackend::ReplayedProgram final : public RunningProgram {
public:
    ReplayedProgram(ReplayingBackend& backend, std::string role)
        : backend_(backend), role_(std::move(role)) {}

    std::optional<ProgramResult> wait(Clock& /*clock*/) override {
        const auto& track = backend_.track();
        const bool was_ended_early = backend_.is_next(role_, Kind::observed) &&
                                     !track.transcript[track.next].bytes.starts_with(program_status_is);
        if (was_ended_early || backend_.next_timeout()) {
            backend_.sleep(slice);  // until the timeout or the stop comes here too
            return std::nullopt;
        }
        const auto& how = backend_.expect({0, role_, Kind::observed, "the program's status"}).bytes;
        ProgramResult result{1, backend_.expect({0, role_, Kind::received}).bytes};
        std::from_chars(how.data() + program_status_is.size(), how.data() + how.size(), result.status);
        return result;
    }

    std::string end() override {
        backend_.expect({0, role_, Kind::observed, std::string(program_ended_early)});
        return backend_.expect({0, role_, Kind::received}).bytes;
    }

private:
    ReplayingBackend& backend_;
    std::string role_;
};

ReplayingBackend::ReplayingBackend(std::vector<Transcript> transcripts) {
    for (auto& transcript : transcripts) {
        std::erase_if(transcript, [](const Exchange& each) { return each.kind == Kind::heartbeat; });
        auto& own = tracks_.emplace_back();
        own.has_overlaps = std::ranges::count(transcript, together_role, &Exchange::role) > 0;
        own.transcript = std::move(transcript);
    }
}

void ReplayingBackend::sleep(double seconds) {
    track().now += seconds;
    if (seconds <= TaskGroup::instant) return;
    if (const auto* cut_off = due_cut_off()) cut_off->group->set_cut_off(cut_off->error);
}

const ReplayingBackend::CutOff* ReplayingBackend::due_cut_off() const {
    const auto& own = track();
    if (!own.cut_off_of_task || own.next < own.cut_off_of_task->entries_before) return nullptr;
    if (own.next == own.transcript.size()) return &*own.cut_off_of_task;
    // The wait that was under way may still have come to its own end. Anything else is the driver tidying up.
    const auto next = own.transcript[own.next].kind;
    const bool ends_wait = next == Kind::received || next == Kind::silence || next == Kind::failed;
    return ends_wait ? nullptr : &*own.cut_off_of_task;
}

bool ReplayingBackend::is_next(const std::string& role, Kind kind) const {
    const auto& own = track();
    return own.departure.empty() && own.next < own.transcript.size() &&
           own.transcript[own.next].role == role && own.transcript[own.next].kind == kind;
}

const Exchange& ReplayingBackend::take() {
    auto& own = track();
    const auto& taken = own.transcript[own.next++];
    own.now = std::max(own.now, taken.time);
    if (const auto& cut_off = own.cut_off_of_task; cut_off && own.next > cut_off->entries_before)
        cut_off->group->set_cut_off(cut_off->error);
    if (!is_next("", Kind::stopped)) return taken;
    own.stop = (own.stop_reason = own.transcript[own.next++].bytes).c_str();
    // The stop has cut short a wait for the other sockets. Here it will come before that wait begins.
    if (is_next("(turn)", Kind::failed) || is_next("(meeting)", Kind::failed)) ++own.next;
    return taken;
}

Error recorded_failure(const Exchange& entry) {
    const auto& text = entry.bytes;
    const int cause = std::clamp(text[0] - '0', 0, static_cast<int>(Cause::aborted));
    return {static_cast<Cause>(cause), text.substr(text.empty() ? 0 : 1)};
}

void ReplayingBackend::repeat_failure(const std::string& role) {
    if (is_next(role, Kind::failed)) throw recorded_failure(take());
}

std::optional<double> ReplayingBackend::next_timeout() const {
    if (!is_next(fmt::format("({})", deadline_observation), Kind::observed)) return {};
    const auto& next = track().transcript[track().next];
    return next.bytes == deadline_was_met ? std::nullopt : std::optional(next.time);
}

void ReplayingBackend::repeat_timeout() {
    const auto time = next_timeout();
    if (!time) return;
    track().now = std::max(track().now, *time);
    fail(Cause::timeout, "the recorded step had timed out by now");
}

const Exchange& ReplayingBackend::expect(const Exchange& wanted) {
    auto& own = track();
    const bool must_be_equal = wanted.kind == Kind::sent || wanted.role == together_role;
    if (is_next(wanted.role, wanted.kind) &&
        (!must_be_equal || wanted.bytes == own.transcript[own.next].bytes))
        return take();
    repeat_timeout();
    if (const auto* cut_off = due_cut_off()) throw Error(cut_off->error);
    if (own.departure.empty() && own.was_cut_off && own.next == own.transcript.size())
        own.departure =
            fmt::format("the recorded run was cut off at {:.3f} s, where its transcript ends", own.now);
    if (own.departure.empty()) {
        own.departure = fmt::format(
            "at {:.3f} s the replay has \"{}\", where the transcript {}", own.now, describe(wanted),
            own.next < own.transcript.size() ? "has \"" + describe(own.transcript[own.next]) + "\"" : "ends");
    }
    throw Error(Cause::refused, own.departure);
}

std::unique_ptr<Link> ReplayingBackend::open(const InstrumentSetup& setup, const SerialSettings& /*serial*/) {
    repeat_failure(setup.role);
    return std::make_unique<ReplayedLink>(*this, setup.role,
                                          expect({0, setup.role, Kind::opened}).bytes == "serial");
}

std::unique_ptr<RunningProgram> ReplayingBackend::start_program(const InstrumentSetup& setup,
                                                                const std::vector<std::string>& arguments) {
    expect({0, setup.role, Kind::sent, command_line(program_words(setup, arguments))});
    repeat_failure(setup.role);
    return std::make_unique<ReplayedProgram>(*this, setup.role);
}

bool ReplayingBackend::has_wait_run_out(const std::string& role, double deadline) {
    if (is_next(role, Kind::received) || is_next(role, Kind::failed) || is_next(role, Kind::opened))
        return false;
    // The step's timeout has cut the wait short. Time passes, so that it does so here too.
    if (const double too_late = deadline + 1; !is_next(role, Kind::silence) && now() < too_late) {
        track().now = too_late;
        return false;
    }
    expect({0, role, Kind::silence});
    return true;
}

std::string ReplayingBackend::observe(const std::string& what, const std::function<std::string()>& /*look*/) {
    const auto role = "(" + what + ")";
    auto& own = track();
    if (what == deadline_observation) {
        auto outcome = expect({0, role, Kind::observed}).bytes;
        // The timeout has cut short what was under way. Here that has been left already.
        const auto is_cut_short = [](const Exchange& each) {
            return each.kind == Kind::failed &&
                   each.bytes.starts_with('0' + static_cast<int>(Cause::timeout));
        };
        while (own.next < own.transcript.size() && is_cut_short(own.transcript[own.next])) take();
        return outcome;
    }
    // What was observed in the course of this observation comes before it.
    while (own.next < own.transcript.size() && own.transcript[own.next].role != role &&
           own.transcript[own.next].role.starts_with('(') && !next_timeout())
        take();
    repeat_failure(role);
    return expect({0, role, Kind::observed}).bytes;
}

std::string ReplayingBackend::departure(std::size_t number) const {
    const auto& own = tracks_.at(number);
    if (!own.departure.empty() || own.next == own.transcript.size()) return own.departure;
    const auto& left = own.transcript[own.next];
    return fmt::format("the replay ended before \"{}\" at {:.3f} s", describe(left), left.time);
}

}  // namespace calstation
