#pragma once

#include <memory>
#include <optional>

#include "instruments/base/instrument.hpp"
#include "instruments/bench/instrument_settings.hpp"

namespace calstation {

class Guardian;

/// One instrument of a bench, with its driver, its link and its settings. Sockets that share the instrument
/// share this, and call it one at a time. It stands between the driver and the backend, to watch the link.
class BenchInstrument final : private Backend {
public:
    /// What the driver is made with, besides its settings.
    struct Place {
        const InstrumentSetup& setup;
        Backend& backend;
        const DriverHost& host;
        std::string kind;
        bool under_test = false;
        Guardian* guardian = nullptr;
    };

    /// How far connecting has come.
    enum class Stage { untouched, guarded, safe, ready };

    /// Checks the fixture's keys for it, and touches nothing.
    explicit BenchInstrument(const Place& place);
    ~BenchInstrument() override;
    BenchInstrument(const BenchInstrument&) = delete;
    BenchInstrument& operator=(const BenchInstrument&) = delete;

    Instrument& driver() const { return *driver_; }
    InstrumentSettings& settings() { return settings_; }
    const DriverContext& context() const { return context_; }
    /// Nothing until it has been reached.
    const std::optional<Identity>& identity() const { return identity_; }
    /// How it differs from the one that the fixture names; empty if it does not.
    std::string mismatch() const;
    /// Whether it must be told anything to be safe.
    bool has_safe_state() const { return has_safe_state_; }

    /// Opens the link and asks who it is. Sets nothing.
    void identify();
    /// Also hands it to the guardian and makes it safe. If it `will_be_used`, it then gets its initial
    /// settings, which may switch an output on. If it `may_be_live`, it is sent its safe state even if it is
    /// silent. Each stage is gone through only once; after a failure, later calls repeat that.
    void connect(bool may_be_live, bool will_be_used, Stage goal = Stage::ready);
    Stage stage() const { return stage_; }

    /// Finds out whether the other end has closed the link, as far as that can be done without sending.
    void check_link();
    /// Whether the other end has closed the link since its last use, as some do when it is idle. It then
    /// counts as lost.
    bool notice_closed_link();
    /// Opens a link that was lost, and refuses another instrument.
    /// `urgent` is called in any case, and before the initial settings are applied again.
    void reopen_if_lost(const std::function<void()>& urgent = [] {});

    /// Waits for nothing, and throws nothing. Does nothing if the link is lost.
    void send_safe_state_blind();
    /// The same for a link that is lost, which it first opens again.
    void reopen_and_send_safe_state();
    /// Applies the safe state, and confirms it.
    void make_safe();

private:
    class WatchedLink;

    Clock& clock() override { return backend_.clock(); }
    std::unique_ptr<Link> open(const InstrumentSetup& setup, const SerialSettings& serial) override;
    std::unique_ptr<SoundPort> open_sound(const SoundPort::Settings& settings) override {
        return backend_.open_sound(settings);
    }
    std::string identify_program(const InstrumentSetup& setup) override {
        return backend_.identify_program(setup);
    }
    std::unique_ptr<RunningProgram> start_program(const InstrumentSetup& setup,
                                                  const std::vector<std::string>& arguments) override {
        return backend_.start_program(setup, arguments);
    }
    bool has_wait_run_out(const std::string& role, double deadline) override {
        return backend_.has_wait_run_out(role, deadline);
    }
    std::string observe(const std::string& what, const std::function<std::string()>& look) override {
        return backend_.observe(what, look);
    }

    void reopen();
    void hand_to_guardian();
    void write_safe_messages();

    Backend& backend_;
    Guardian* guardian_;
    DriverContext context_;
    std::optional<Identity> identity_;
    std::optional<Error> failure_to_connect_;
    std::optional<Error> failure_to_reopen_;  ///< for the safe state, which need not wait for it twice
    Stage stage_ = Stage::untouched;
    bool has_safe_state_ = false;

    Link* link_ = nullptr;  ///< the driver's, while it is open
    SerialSettings serial_;
    bool is_lost_ = false;
    bool has_spoken_ = false;  ///< since the link was opened

    std::unique_ptr<Instrument> driver_;
    InstrumentSettings settings_;
};

}  // namespace calstation
