#include "instruments/sockets/team.hpp"

#include "instruments/drivers/catalogue.hpp"
#include "instruments/drivers/scpi.hpp"
#include "station/core/text.hpp"

namespace calstation {

Team::Team(const Fixture& fixture, Backend& backend, const std::vector<std::string>& sockets)
    : fixture_(fixture),
      pace_(backend, fixture.is_virtual, sockets.size()),
      turnstile_(sockets.size()),
      watch_(backend_.clock(), [this] { current().backend().clock().checkpoint(); }),
      host_{[this](const std::string& text) { current().host_->log(text); },
            [this](const Prompt& prompt) { return current().host_->ask(prompt); },
            [this](const std::string& role) -> Instrument& { return current().host_->instrument(role); },
            [this](const Playing& playing) { current().host_->playing(playing); }} {
    transcribing_.forward_to([this]() -> TranscribingBackend& { return *current().transcript_; });
    for (const auto& name : sockets) {
        const auto* socket = find_named(fixture.sockets, name);
        if (socket == nullptr)
            fail(Cause::input, "the fixture '{}' has no socket '{}'; {}", fixture.source.name, name,
                 suggest(name, names_of(fixture.sockets)));
        seats_.emplace_back(*this, seats_.size(), *socket);
    }
}

Seat::Seat(Team& team, std::size_t number, const Socket& socket)
    : team_(team),
      number_(number),
      socket_(socket),
      fixture_(team.fixture_.of_socket(socket)),
      backend_(team.pace_) {}

void Seat::attach(TranscribingBackend& transcript, const DriverHost& host) {
    transcript_ = &transcript;
    host_ = &host;
}

std::shared_ptr<Instrument> Seat::shared_driver(const Station& station) {
    const auto* setup = team_.fixture_.find(station.setup.role);
    if (setup == nullptr) return nullptr;
    if (station.under_test && !station.kind.empty() && !socket_.routes.contains(setup->role) &&
        team_.seats_.size() > 1)
        fail(Cause::input, "'{}' is under test, so each socket needs its own, or a route to it", setup->role);
    auto& driver = team_.shared_[setup->role].driver;
    if (!driver)
        driver = find_named(drivers(), setup->driver)
                     ->make({*setup, team_.transcribing_, team_.host_, station.kind, station.under_test});
    if (socket_.routes.contains(setup->role) && driver->raw_port() == nullptr)
        fail(Cause::input, "socket {} has a route for '{}', which does not speak SCPI", name(), setup->role);
    return driver;
}

Identity Seat::connect(const std::string& role) {
    const auto hold = team_.turnstile_.take({role}, backend_.clock());
    auto& shared = team_.shared_.at(role);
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

void Seat::keep_alive(const std::string& role) {
    auto& driver = *team_.shared_.at(role).driver;
    if (driver.urgency() == Instrument::Urgency::reads) return;
    if (const auto hold = team_.turnstile_.try_take(role); hold || held_.contains(role)) driver.keep_alive();
}

Turnstile::Hold Seat::use(const std::string& role) {
    const auto* setup = fixture_.find(role);
    Turnstile::Names names;
    for (const auto& name : {role, setup == nullptr ? "" : setup->settings.text("board", "")}) {
        if (team_.shared_.contains(name) && !held_.contains(name)) names.insert(name);
    }
    const auto found = team_.shared_.find(role);
    if (names.empty() && found == team_.shared_.end()) return nullptr;
    const auto taken = team_.turnstile_.take(names, backend_.clock());
    held_.insert(names.begin(), names.end());
    auto* shared = found == team_.shared_.end() ? nullptr : &found->second;
    Turnstile::Hold hold(this, [this, taken, names, shared, role](void*) {
        if (shared != nullptr && shared->last_user == number_) restorers_[role] = shared->driver->restorer();
        for (const auto& name : names) held_.erase(name);
    });
    if (shared == nullptr || shared->last_user == number_) return hold;
    shared->last_user.reset();
    if (const auto& restore = restorers_[role]) restore();
    if (const auto route = socket_.routes.find(role); route != socket_.routes.end())
        shared->driver->raw_port()->command(route->second);
    shared->last_user = number_;
    return hold;
}

Turnstile::Hold Seat::exclusive() {
    if (is_exclusive_) return nullptr;
    const auto roles = names_of(team_.shared_);
    const auto taken = team_.turnstile_.take({roles.begin(), roles.end()}, backend_.clock());
    held_.insert(roles.begin(), roles.end());
    is_exclusive_ = true;
    return {this, [this, taken](void*) {
                held_.clear();
                is_exclusive_ = false;
            }};
}

Turnstile::Hold Seat::take_operator() {
    return team_.turnstile_.take({""}, backend_.clock());
}

void Seat::meet(Turnstile::Place place) {
    if (is_exclusive_)
        fail(Cause::refused, "sockets cannot meet inside exclusive(), for the others could never come");
    if (is_tearing_down_) return;
    check_settings();
    settings_.clear();
    team_.turnstile_.meet(number_, place, backend_.clock());
}

bool Seat::may_set(const std::string& role, const std::string& setting) {
    if (!team_.shared_.contains(role)) return true;
    if (is_tearing_down_ && !team_.turnstile_.have_all_left()) return false;
    settings_[role] = setting;
    if (is_exclusive_ || is_tearing_down_) settings_.erase(role);
    const std::lock_guard lock(team_.mutex_);
    team_.settings_[role] = setting;
    return true;
}

void Seat::check_settings() {
    const std::lock_guard lock(team_.mutex_);
    for (const auto& [role, setting] : settings_) {
        if (team_.settings_[role] != setting)
            fail(Cause::refused,
                 "another socket has changed '{}' from {} to {}; let the sockets meet() before a change, or "
                 "use exclusive()",
                 role, setting, team_.settings_[role]);
    }
}

void Seat::begin_teardown() {
    is_tearing_down_ = true;
    settings_.clear();
    team_.turnstile_.leave(number_);
}

bool Seat::finish() {
    begin_teardown();
    const std::lock_guard lock(team_.mutex_);
    return ++team_.finished_ == team_.seats_.size();
}

std::map<std::string, Identity> Seat::connected() {
    std::map<std::string, Identity> identities;
    for (const auto& [role, shared] : team_.shared_) {
        if (shared.identity) identities[role] = *shared.identity;
    }
    return identities;
}

}  // namespace calstation
