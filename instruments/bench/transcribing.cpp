#include "instruments/bench/transcribing.hpp"

#include "instruments/base/task_group.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/core/time_ledger.hpp"

namespace calstation {

namespace {

using Kind = Exchange::Kind;

std::string failure_as_noted(const Error& error) {
    return fmt::format("{}{}", static_cast<int>(error.cause()), error.what());
}

template <typename Work>
auto noting_failure(TranscribingBackend& backend, const std::string& role, Work work) {
    try {
        return work();
    } catch (const Error& error) {
        backend.note(role, Kind::failed, failure_as_noted(error));
        throw;
    }
}

/// A link that notes all that passes through it.
class TranscribedLink final : public Link {
public:
    TranscribedLink(TranscribingBackend& backend, std::string role, std::unique_ptr<Link> inner)
        : backend_(backend), role_(std::move(role)), inner_(std::move(inner)) {}

    void write(std::string_view bytes) override {
        const TimeSpent spent(role_);
        backend_.note(role_, Kind::sent, bytes);
        noting_failure(backend_, role_, [&] { inner_->write(bytes); });
    }

    void write_heartbeat(std::string_view bytes) override {
        inner_->write_heartbeat(bytes);
        backend_.note(role_, Kind::heartbeat, bytes);
    }

    void ask_for_reply(double patience) override {
        const TimeSpent spent(role_);
        noting_failure(backend_, role_, [&] { inner_->ask_for_reply(patience); });
    }

    void clear() override {
        const TimeSpent spent(role_);
        noting_failure(backend_, role_, [&] { inner_->clear(); });
    }

    bool has_been_closed() override {
        const bool is_closed = inner_->has_been_closed();
        if (is_closed) backend_.note(role_, Kind::observed, "it has closed the link");
        return is_closed;
    }

    std::string read(double timeout) override {
        const TimeSpent spent(role_);
        auto bytes = noting_failure(backend_, role_, [&] { return inner_->read(timeout); });
        if (!bytes.empty()) backend_.note(role_, Kind::received, bytes);
        return bytes;
    }

    void note_silence() override {
        inner_->note_silence();
        backend_.note(role_, Kind::silence);
    }

    bool is_serial() const override { return inner_->is_serial(); }
    LinkFiles files() override { return inner_->files(); }

private:
    TranscribingBackend& backend_;
    std::string role_;
    std::unique_ptr<Link> inner_;
};

/// Notes how a program ended, and then its output.
class TranscribedProgram final : public RunningProgram {
public:
    TranscribedProgram(TranscribingBackend& backend, std::string role, std::unique_ptr<RunningProgram> inner)
        : backend_(backend), role_(std::move(role)), inner_(std::move(inner)) {}

    std::optional<ProgramResult> wait(Clock& clock) override {
        auto result = inner_->wait(clock);
        if (result) note_end(fmt::format("{}{}", program_status_is, result->status), result->output);
        return result;
    }

    std::string end() override {
        auto output = inner_->end();
        note_end(program_ended_early, output);
        return output;
    }

private:
    void note_end(std::string_view how, const std::string& output) {
        backend_.note(role_, Kind::observed, how);
        backend_.note(role_, Kind::received, output);
    }

    TranscribingBackend& backend_;
    std::string role_;
    std::unique_ptr<RunningProgram> inner_;
};

}  // namespace

void TranscribingBackend::start(Transcript& into) {
    transcript_ = &into;
    began_ = clock().now();
}

void TranscribingBackend::note(const std::string& role, Kind kind, std::string_view bytes) {
    if (other_) return other_().note(role, kind, bytes);
    if (group_ != nullptr) note_state_of_tasks(role);
    add(role, kind, bytes);
}

void TranscribingBackend::add(const std::string& role, Kind kind, std::string_view bytes) {
    if (transcript_ != nullptr)
        transcript_->push_back({clock().now() - began_, role, kind, std::string(bytes)});
}

std::string roles_of_tasks(const TaskGroup& group) {
    std::vector<std::string> lists;
    lists.reserve(group.tasks().size());
    for (const auto& task : group.tasks()) lists.push_back(join({task.roles.begin(), task.roles.end()}));
    return join(lists, "; ");
}

void TranscribingBackend::note_state_of_tasks(const std::string& role) {
    if (const auto& cut_off = group_->cut_off(); cut_off && !std::exchange(is_cut_off_noted_, true))
        add(together_role, Kind::failed, failure_as_noted(*cut_off));
    if (const auto task = TaskGroup::current(); task && !group_->tasks()[*task].roles.contains(role))
        add(task_role, Kind::observed, std::to_string(*task + 1));
}

void TranscribingBackend::overlap(TaskGroup& group) {
    note(together_role, Kind::observed, roles_of_tasks(group));
    group_ = &group;
    is_cut_off_noted_ = false;
    const std::shared_ptr<void> until_over(nullptr, [this](void*) { group_ = nullptr; });
    inner_.overlap(group);
    note(together_role, Kind::observed, together_is_over);
}

std::shared_ptr<void> TranscribingBackend::waiting() {
    if (waiting_since_) return nullptr;
    waiting_since_ = clock().spent();
    return {nullptr, [this](void*) {
                waited_ = waited();
                waiting_since_.reset();
            }};
}

double TranscribingBackend::waited() {
    return waited_ + (waiting_since_ ? clock().spent() - *waiting_since_ : 0);
}

std::unique_ptr<Link> TranscribingBackend::open(const InstrumentSetup& setup, const SerialSettings& serial) {
    auto link = noting_failure(*this, setup.role, [&] { return inner_.open(setup, serial); });
    note(setup.role, Kind::opened, link->is_serial() ? "serial" : "");
    return std::make_unique<TranscribedLink>(*this, setup.role, std::move(link));
}

std::unique_ptr<RunningProgram> TranscribingBackend::start_program(
    const InstrumentSetup& setup, const std::vector<std::string>& arguments) {
    note(setup.role, Kind::sent, command_line(program_words(setup, arguments)));
    auto program = noting_failure(*this, setup.role, [&] { return inner_.start_program(setup, arguments); });
    return std::make_unique<TranscribedProgram>(*this, setup.role, std::move(program));
}

bool TranscribingBackend::has_wait_run_out(const std::string& role, double deadline) {
    const bool has_run_out = inner_.has_wait_run_out(role, deadline);
    if (has_run_out) note(role, Kind::silence);
    return has_run_out;
}

std::string TranscribingBackend::observe(const std::string& what, const std::function<std::string()>& look) {
    const auto role = "(" + what + ")";
    auto seen = noting_failure(*this, role, [&] { return inner_.observe(what, look); });
    note(role, Kind::observed, seen);
    return seen;
}

}  // namespace calstation
