#include "instruments/bench/shared_bench.hpp"

#include <algorithm>

#include "station/core/text.hpp"
#include "station/core/time_ledger.hpp"

namespace calstation {

SharedBench::SharedBench(const Fixture& fixture, Backend& backend, const std::vector<std::string>& sockets)
    : fixture_(fixture),
      scheduler_(backend, sockets.size()),
      coordinator_(sockets.size(), backend.turns()),
      watch_(backend_.clock(), [this] { current().backend().clock().checkpoint(); }),
      host_{[this](const std::string& text) { current().host_->log(text); },
            [this](const Prompt& prompt) { return current().host_->ask(prompt); },
            [this](const std::string& role) -> Instrument& { return current().host_->instrument(role); },
            [this](const PlaybackProgress& playing) { current().host_->playing(playing); },
            [this] { return current().host_->ambient_temperature(); },
            [this](const std::string& text) { current().host_->remark_once(text); }} {
    host_.socket_channels = [this](const std::string& role) {
        return current().host_->socket_channels(role);
    };
    transcribing_.forward_to([this]() -> TranscribingBackend& { return *current().transcript_; });
    for (const auto& name : sockets) {
        const auto* socket = find_named(fixture.sockets, name);
        if (socket == nullptr)
            fail(Cause::input, "the fixture '{}' has no socket '{}'; {}", fixture.source.name, name,
                 suggest(name, names_of(fixture.sockets)));
        sockets_.emplace_back(*this, sockets_.size(), *socket);
    }
    result_.covers_whole_bench = std::ranges::all_of(fixture.sockets, [&](const Socket& socket) {
        return socket.instruments.empty() || std::ranges::count(sockets, socket.name) > 0;
    });
}

void SharedBench::run(const std::function<void(std::size_t)>& work) {
    scheduler_.run([&](std::size_t number) {
        work(number);
        coordinator_.note_end();
    });
}

SocketAccess::SocketAccess(SharedBench& shared_bench, std::size_t number, const Socket& socket)
    : shared_bench_(shared_bench),
      number_(number),
      name_(socket.name),
      fixture_(shared_bench.fixture_.of_socket(socket)),
      backend_(shared_bench.scheduler_) {}

void SocketAccess::attach(TranscribingBackend& transcript, const DriverHost& host) {
    transcript_ = &transcript;
    host_ = &host;
}

std::shared_ptr<BenchInstrument> SocketAccess::shared_instrument(const BenchInstrument::Place& place) {
    const auto* setup = shared_bench_.fixture_.find(place.setup.role);
    if (setup == nullptr) return nullptr;
    // Even behind a route, one unit's words could wait in the port until another's turn.
    if (place.under_test && !place.kind.empty() && setup->driver == "port" &&
        shared_bench_.sockets_.size() > 1)
        fail(Cause::input, "'{}' is the unit's port, so each socket needs its own", setup->role);
    if (place.under_test && !place.kind.empty() && !fixture_.has_route_to(setup->role) &&
        shared_bench_.sockets_.size() > 1)
        fail(Cause::input, "'{}' is under test, so each socket needs its own, or a route to it", setup->role);
    auto& instrument = shared_bench_.shared_[setup->role];
    if (!instrument)
        instrument = std::make_shared<BenchInstrument>(
            BenchInstrument::Place{*setup, shared_bench_.transcribing_, shared_bench_.host_, place.kind,
                                   place.under_test, place.guardian});
    return instrument;
}

SocketAccess::Lock SocketAccess::take(const SocketCoordinator::Names& roles) {
    auto names = roles;
    std::erase_if(names, [&](const auto& name) {
        return !shared_bench_.shared_.contains(name) || held_.contains(name);
    });
    return names.empty() ? nullptr : take_turn(names);
}

SocketAccess::Lock SocketAccess::take_turn(const SocketCoordinator::Names& names) {
    auto& coordinator = shared_bench_.coordinator_;
    backend_.clock().checkpoint();
    const auto waiting = transcript_->waiting();
    const TimeSpent spent(Awaited::sockets);
    Lock taken;
    const auto turn = transcript_->observe("turn", [&] {
        taken = coordinator.take(names, backend_.clock());
        return coordinator.next_turn();
    });
    if (!taken) taken = coordinator.take_at_turn(names, turn);  // in a replay
    held_.insert(names.begin(), names.end());
    return {this, [this, taken, names](void*) {
                std::erase_if(held_, [&](const auto& name) { return names.contains(name); });
            }};
}

SocketAccess::Lock SocketAccess::try_take(const std::string& role) {
    return held_.contains(role) ? Lock(this, [](void*) {}) : shared_bench_.coordinator_.try_take(role);
}

SocketAccess::Lock SocketAccess::take_operator() {
    const TimeSpent spent(Awaited::sockets);
    return shared_bench_.coordinator_.take({""}, backend_.clock());
}

void SocketAccess::meet(SocketCoordinator::MeetingPoint place) {
    backend_.clock().checkpoint();
    const auto waiting = transcript_->waiting();
    const TimeSpent spent(Awaited::sockets);
    transcript_->observe("meeting", [&] {
        shared_bench_.coordinator_.meet(number_, place, backend_.clock());
        return "over";
    });
}

void SocketAccess::leave() {
    shared_bench_.coordinator_.leave(number_);
}

SafeStateResult SocketAccess::finish(bool covers_own_part, bool waits_for_all,
                                     const std::function<std::vector<std::string>()>& make_shared_safe) {
    const TimeSpent spent(Awaited::sockets);
    auto& whole = shared_bench_.result_;
    // Sockets that share nothing still finish one at a time. Whoever is last has the shared roles to itself,
    // but for the heartbeats of those that wait.
    SocketCoordinator::Names names = {"(the end)"};
    if (waits_for_all) {
        for (const auto& [role, instrument] : shared_bench_.shared_) names.insert(role);
    }
    auto held = take_turn(names);
    whole.covers_whole_bench = whole.covers_whole_bench && covers_own_part;
    const bool is_last = ++shared_bench_.finished_ == shared_bench_.sockets_.size();
    if (is_last) {
        whole.problems = make_shared_safe();
        shared_bench_.coordinator_.note_shared_safe();
    }
    held.reset();
    const bool hears_of_all = waits_for_all || is_last;
    const auto problems = transcript_->observe("not safe", [&] {
        if (!hears_of_all) return std::string();
        shared_bench_.coordinator_.await_shared_safe(backend_.clock());
        return join(whole.problems, "; ");
    });
    if (!problems.empty()) return {{problems}, false};
    const auto made_safe = transcript_->observe(
        "made safe", [&] { return hears_of_all && whole.covers_whole_bench ? "all" : "what was used"; });
    return {.covers_whole_bench = made_safe == "all", .are_others_running = !hears_of_all};
}

}  // namespace calstation
