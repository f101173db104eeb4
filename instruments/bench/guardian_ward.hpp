#pragma once

#include <mutex>
#include <optional>

#include "instruments/base/backend.hpp"
#include "instruments/bench/fixture.hpp"
#include "instruments/bench/guardian_messages.hpp"
#include "station/core/files.hpp"

namespace calstation {

/// One instrument in the guardian's care. It is sent the bytes that the station has left for it, and its own
/// driver then confirms the safe state over the same link.
class Ward final : private Backend {
public:
    /// How far it has come, as a line for the record.
    struct Outcome {
        std::string text;
        bool is_confirmed = false;
    };

    /// It owns `files` from now on.
    Ward(GuardedInstrument instrument, LinkFiles files, const GuardianOrders& orders);

    bool is(const GuardedInstrument& other) const;
    void release_link();

    /// Throws nothing, but may take long.
    void make_safe();
    /// It may be called from another thread meanwhile.
    Outcome outcome() const;

private:
    Clock& clock() override { return clock_; }
    std::unique_ptr<Link> open(const InstrumentSetup& setup, const SerialSettings& serial) override;

    const InstrumentSetup& own_setup();
    std::unique_ptr<Link> open_again();
    void send_and_confirm(std::unique_ptr<Link> link);
    void note(const std::string& text, bool is_confirmed = false);

    GuardedInstrument instrument_;
    const GuardianOrders& orders_;
    std::optional<Fixture> fixture_;  ///< read only when it is needed
    std::optional<Descriptor> stream_;
    std::optional<Descriptor> lock_;
    WallClock clock_;
    std::unique_ptr<Link> link_;  ///< until the driver takes it
    bool was_sent_ = false;
    bool has_ended_station_ = false;

    mutable std::mutex mutex_;
    Outcome outcome_;
};

}  // namespace calstation
