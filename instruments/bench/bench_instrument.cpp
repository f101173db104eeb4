#include "instruments/bench/bench_instrument.hpp"

#include <algorithm>

#include "instruments/base/driver.hpp"
#include "instruments/bench/guardian.hpp"
#include "instruments/protocols/scpi.hpp"
#include "station/core/text.hpp"
#include "station/core/time_ledger.hpp"

namespace calstation {
namespace {

bool has_fields(const std::string& identity, const std::string& wanted) {
    const auto fields = split(identity, ',');
    const auto parts = split(wanted, ',');
    return std::all_of(parts.begin(), parts.end(), [&](const std::string& part) {
        return trim(part).empty() || std::any_of(fields.begin(), fields.end(), [&](const std::string& field) {
                   return lower(trim(field)) == lower(trim(part));
               });
    });
}

}  // namespace

/// Tells the instrument when its link breaks, and when the driver closes it.
class BenchInstrument::WatchedLink final : public Link {
public:
    WatchedLink(BenchInstrument& owner, std::unique_ptr<Link> inner)
        : owner_(owner), inner_(std::move(inner)) {
        owner_.link_ = this;
    }
    ~WatchedLink() override {
        owner_.link_ = nullptr;
        // Or the guardian's copy would keep the port locked, and an instrument from taking a new client.
        try {
            if (owner_.guardian_ != nullptr) owner_.guardian_->release_link(owner_.context_.setup);
        } catch (const std::exception&) {
            // If the port is opened again, that then fails, and names the process that holds it.
        }
    }
    WatchedLink(const WatchedLink&) = delete;
    WatchedLink& operator=(const WatchedLink&) = delete;

    void write(std::string_view bytes) override {
        watching([&] { inner_->write(bytes); });
    }
    std::string read(double timeout) override {
        std::string bytes;
        watching([&] { bytes = inner_->read(timeout); });
        owner_.has_spoken_ = owner_.has_spoken_ || !bytes.empty();
        return bytes;
    }
    void ask_for_reply(double time_limit) override {
        watching([&] { inner_->ask_for_reply(time_limit); });
    }
    void clear() override {
        watching([&] { inner_->clear(); });
    }
    bool has_been_closed() override { return inner_->has_been_closed(); }
    // A heartbeat's failure is in no transcript, so nothing may depend on it.
    void write_heartbeat(std::string_view bytes) override { inner_->write_heartbeat(bytes); }
    void note_silence() override { inner_->note_silence(); }
    bool is_serial() const override { return inner_->is_serial(); }
    LinkFiles files() override { return inner_->files(); }

private:
    template <typename Work>
    void watching(Work work) {
        try {
            work();
        } catch (const Error& error) {
            owner_.is_lost_ = owner_.is_lost_ || error.cause() == Cause::instrument;
            throw;
        }
    }

    BenchInstrument& owner_;
    std::unique_ptr<Link> inner_;
};

BenchInstrument::BenchInstrument(const Place& place)
    : backend_(place.backend),
      guardian_(place.guardian),
      context_{place.setup, *this, place.host, settings_, place.kind, place.under_test},
      settings_(context_, driver_) {
    driver_ = find_named(drivers(), place.setup.driver)->make(context_);
    has_safe_state_ = !driver_->safe_messages().empty() || driver_->is_made_safe_by_hand();
}

BenchInstrument::~BenchInstrument() {
    driver_.reset();  // while all that its link tells of its end is still there
}

std::unique_ptr<Link> BenchInstrument::open(const InstrumentSetup& setup, const SerialSettings& serial) {
    if (driver_ && driver_->minds_own_link()) return backend_.open(setup, serial);
    serial_ = serial;
    has_spoken_ = false;
    return std::make_unique<WatchedLink>(*this, backend_.open(setup, serial));
}

std::string BenchInstrument::mismatch() const {
    const auto& setup = context_.setup;
    const auto& found = identity_.value();
    const bool other_serial =
        !setup.serial.empty() && !found.serial.empty() && lower(setup.serial) != lower(found.serial);
    if (!other_serial && has_fields(found.text, setup.identity)) return "";
    return fmt::format("{}: it says it is '{}', but the fixture names '{}'", context_.label(),
                       printable(found.text), other_serial ? setup.serial : setup.identity);
}

void BenchInstrument::identify() {
    identity_ = driver_->connect();
}

void BenchInstrument::connect(bool may_be_live, bool will_be_used, Stage goal) {
    const TimeSpent spent(context_.setup.role);
    if (failure_to_connect_) throw Error(*failure_to_connect_);
    const auto enters = [&](Stage next) {
        if (stage_ >= next || next > goal) return false;
        stage_ = next;
        return true;
    };
    try {
        if (enters(Stage::guarded)) {
            identify();
            hand_to_guardian();
        }
        if (enters(Stage::safe)) {
            if (may_be_live) send_safe_state_blind();
            driver_->make_safe();
        }
        if (enters(Stage::ready) && will_be_used) settings_.initialise(driver_->initial_settings());
    } catch (const Error& error) {
        failure_to_connect_ = error;
        if (may_be_live && !has_spoken_) write_safe_messages();
        throw;
    }
}

void BenchInstrument::hand_to_guardian() {
    if (guardian_ == nullptr || !has_safe_state()) return;
    guardian_->guard({.role = context_.setup.role,
                      .address = context_.setup.address.text,
                      .serial = serial_,
                      .kind = context_.kind,
                      .identity = identity_->text,
                      .safe_messages = driver_->safe_messages()},
                     link_ != nullptr ? link_->files() : LinkFiles());
}

void BenchInstrument::check_link() {
    try {
        if (auto* scpi = driver_->raw_port(); scpi != nullptr && identity_ && !is_lost_) scpi->check_link();
    } catch (const Error& error) {
        if (error.cause() != Cause::instrument) throw;
    }
}

bool BenchInstrument::notice_closed_link() {
    if (is_lost_ || !identity_ || link_ == nullptr) return false;
    is_lost_ = link_->has_been_closed();
    return is_lost_;
}

void BenchInstrument::reopen() {
    const TimeSpent spent(context_.setup.role);
    is_lost_ = true;  // until the same instrument has answered
    settings_.note_reopening();
    if (const auto found = driver_->connect(); found.text != identity_->text) {
        context_.fail(Cause::refused,
                      "another instrument is now at this address: '{}', where the run began with '{}'",
                      printable(found.text), printable(identity_->text));
    }
    is_lost_ = false;
    hand_to_guardian();
}

void BenchInstrument::reopen_if_lost(const std::function<void()>& urgent) {
    if (!is_lost_) return urgent();
    reopen();
    context_.log("its link was lost, and has been opened again");
    // Opening its port has reset a board, which then obeys nothing until it is stopped.
    if (driver_->safety_order() == Instrument::SafetyOrder::enables) driver_->make_safe();
    urgent();
    settings_.initialise(driver_->initial_settings());
}

void BenchInstrument::write_safe_messages() {
    if (auto* scpi = driver_->raw_port(); scpi != nullptr && has_safe_state())
        scpi->set_reply_may_be_pending(true);
    try {
        for (const auto& message : driver_->safe_messages()) {
            if (link_ != nullptr) link_->write(message);
        }
    } catch (const Error&) {
        // The link is now known to be lost, and the confirmation will say so.
    }
}

void BenchInstrument::send_safe_state_blind() {
    if (!identity_ || !has_safe_state()) return;
    try {
        check_link();  // a socket that the other end has closed still takes one write
    } catch (const Error&) {
        // Only a replay that has departed fails like this.
    }
    if (!is_lost_) write_safe_messages();
}

void BenchInstrument::reopen_and_send_safe_state() {
    if (!identity_ || !is_lost_ || !has_safe_state()) return;
    try {
        reopen();
        context_.log("its link was lost, and has been opened again");
        write_safe_messages();
    } catch (const Error& error) {
        failure_to_reopen_ = error;
        if (!has_spoken_) write_safe_messages();  // whatever has spoken is another instrument
    }
}

void BenchInstrument::make_safe() {
    const TimeSpent spent(context_.setup.role);
    if (failure_to_reopen_) throw Error(*failure_to_reopen_);
    try {
        driver_->make_safe();
    } catch (const Error& first) {
        // A cable that was pulled may be back in.
        try {
            reopen();
            driver_->make_safe();
        } catch (const Error&) {
            if (!has_spoken_) write_safe_messages();
            throw Error(first);
        }
        context_.log(fmt::format("it was made safe at the second try, after: {}", first.what()));
    }
}

}  // namespace calstation
