#include "instruments/bench/shared_bench.hpp"

#include "instruments/base/driver.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"

namespace calstation {

SharedBench::SharedBench(const Fixture& fixture, Backend& backend, const std::vector<std::string>& sockets)
    : fixture_(fixture),
      scheduler_(backend, fixture.is_virtual, sockets.size()),
      coordinator_(sockets.size()),
      watch_(backend_.clock(), [this] { current().backend().clock().checkpoint(); }),
      host_{[this](const std::string& text) { current().host_->log(text); },
            [this](const Prompt& prompt) { return current().host_->ask(prompt); },
            [this](const std::string& role) -> Instrument& { return current().host_->instrument(role); },
            [this](const PlaybackProgress& playing) { current().host_->playing(playing); }} {
    transcribing_.forward_to([this]() -> TranscribingBackend& { return *current().transcript_; });
    for (const auto& name : sockets) {
        const auto* socket = find_named(fixture.sockets, name);
        if (socket == nullptr)
            fail(Cause::input, "the fixture '{}' has no socket '{}'; {}", fixture.source.name, name,
                 suggest(name, names_of(fixture.sockets)));
        sockets_.emplace_back(*this, sockets_.size(), *socket);
    }
}

SocketAccess::SocketAccess(SharedBench& shared_bench, std::size_t number, const Socket& socket)
    : shared_bench_(shared_bench),
      number_(number),
      socket_(socket),
      fixture_(shared_bench.fixture_.of_socket(socket)),
      backend_(shared_bench.scheduler_) {}

void SocketAccess::attach(TranscribingBackend& transcript, const DriverHost& host) {
    transcript_ = &transcript;
    host_ = &host;
}

std::shared_ptr<Instrument> SocketAccess::shared_driver(const DriverContext& context) {
    const auto* setup = shared_bench_.fixture_.find(context.setup.role);
    if (setup == nullptr) return nullptr;
    if (context.under_test && !context.kind.empty() && !socket_.routes.contains(setup->role) &&
        shared_bench_.sockets_.size() > 1)
        fail(Cause::input, "'{}' is under test, so each socket needs its own, or a route to it", setup->role);
    auto& driver = shared_bench_.shared_[setup->role].driver;
    if (!driver)
        driver = find_named(drivers(), setup->driver)
                     ->make({*setup, shared_bench_.transcribing_, shared_bench_.host_, context.kind,
                             context.under_test});
    if (socket_.routes.contains(setup->role) && driver->raw_port() == nullptr)
        fail(Cause::input, "socket {} has a route for '{}', which does not speak SCPI", name(), setup->role);
    return driver;
}

Identity SocketAccess::connect(const std::string& role) {
    const auto held = shared_bench_.coordinator_.take({role}, backend_.clock());
    auto& shared = shared_bench_.shared_.at(role);
    if (shared.failure) throw Error(*shared.failure);
    try {
        if (!shared.identity) {
            shared.identity = shared.driver->connect();
            shared.driver->make_safe();
        }
    } catch (const Error& error) {
        shared.failure = error;
        throw;
    }
    return *shared.identity;
}

void SocketAccess::keep_alive(const std::string& role) {
    auto& driver = *shared_bench_.shared_.at(role).driver;
    if (driver.safety_order() == Instrument::SafetyOrder::reads) return;
    if (const auto held = shared_bench_.coordinator_.try_take(role); held || held_.contains(role))
        driver.keep_alive();
}

SocketCoordinator::Lock SocketAccess::use(const std::string& role) {
    const auto* setup = fixture_.find(role);
    SocketCoordinator::Names names;
    for (const auto& name : {role, setup == nullptr ? "" : setup->settings.text("board", "")}) {
        if (shared_bench_.shared_.contains(name) && !held_.contains(name)) names.insert(name);
    }
    const auto found = shared_bench_.shared_.find(role);
    if (names.empty() && found == shared_bench_.shared_.end()) return nullptr;
    const auto taken = shared_bench_.coordinator_.take(names, backend_.clock());
    held_.insert(names.begin(), names.end());
    auto* shared = found == shared_bench_.shared_.end() ? nullptr : &found->second;
    SocketCoordinator::Lock held(this, [this, taken, names, shared, role](void*) {
        if (shared != nullptr && shared->last_user == number_) restorers_[role] = shared->driver->restorer();
        for (const auto& name : names) held_.erase(name);
    });
    if (shared == nullptr || shared->last_user == number_) return held;
    shared->last_user.reset();
    if (const auto& restore = restorers_[role]) restore();
    if (const auto route = socket_.routes.find(role); route != socket_.routes.end())
        shared->driver->raw_port()->command(route->second);
    shared->last_user = number_;
    return held;
}

SocketCoordinator::Lock SocketAccess::exclusive() {
    if (is_exclusive_) return nullptr;
    const auto roles = names_of(shared_bench_.shared_);
    const auto taken = shared_bench_.coordinator_.take({roles.begin(), roles.end()}, backend_.clock());
    held_.insert(roles.begin(), roles.end());
    is_exclusive_ = true;
    return {this, [this, taken](void*) {
                held_.clear();
                is_exclusive_ = false;
            }};
}

SocketCoordinator::Lock SocketAccess::take_operator() {
    return shared_bench_.coordinator_.take({""}, backend_.clock());
}

void SocketAccess::meet(SocketCoordinator::MeetingPoint place) {
    if (is_exclusive_)
        fail(Cause::refused, "sockets cannot meet inside exclusive(), for the others could never come");
    if (is_tearing_down_) return;
    check_settings();
    settings_.clear();
    shared_bench_.coordinator_.meet(number_, place, backend_.clock());
}

bool SocketAccess::may_set(const std::string& role, const std::string& setting) {
    if (!shared_bench_.shared_.contains(role)) return true;
    if (is_tearing_down_ && !shared_bench_.coordinator_.have_all_left()) return false;
    settings_[role] = setting;
    if (is_exclusive_ || is_tearing_down_) settings_.erase(role);
    const std::lock_guard lock(shared_bench_.mutex_);
    shared_bench_.settings_[role] = setting;
    return true;
}

void SocketAccess::check_settings() {
    const std::lock_guard lock(shared_bench_.mutex_);
    for (const auto& [role, setting] : settings_) {
        if (shared_bench_.settings_[role] != setting)
            fail(Cause::refused,
                 "another socket has changed '{}' from {} to {}; let the sockets meet() before a change, or "
                 "use exclusive()",
                 role, setting, shared_bench_.settings_[role]);
    }
}

void SocketAccess::begin_teardown() {
    is_tearing_down_ = true;
    settings_.clear();
    shared_bench_.coordinator_.leave(number_);
}

bool SocketAccess::finish() {
    begin_teardown();
    const std::lock_guard lock(shared_bench_.mutex_);
    return ++shared_bench_.finished_ == shared_bench_.sockets_.size();
}

std::map<std::string, Identity> SocketAccess::connected() {
    std::map<std::string, Identity> identities;
    for (const auto& [role, shared] : shared_bench_.shared_) {
        if (shared.identity) identities[role] = *shared.identity;
    }
    return identities;
}

}  // namespace calstation
