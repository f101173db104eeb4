#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "instruments/base/instrument.hpp"
#include "instruments/links/sound_port.hpp"
#include "station/biosignal/modulator.hpp"

namespace calstation {

/// Plays modulated biosignals while the procedure does other things, and records a microphone.
class SoundCard final : public Instrument {
public:
    explicit SoundCard(const DriverContext& context);

    Identity connect() override;
    void make_safe() override;
    SafetyOrder safety_order() const override { return SafetyOrder::drives; }
    void keep_alive() override;

    /// Follows what was playing without a gap, and returns when it begins to be heard.
    void play(const Recording& millivolts, Modulation modulation);
    /// Falls silent. It is an error if the sound broke off at any time since it began.
    void stop();
    /// In shares of full scale, as the channel "sound".
    Recording record(double seconds, unsigned rate);

private:
    /// A replay has no card, so whatever touches one goes through here.
    std::string use_card(const std::function<std::string()>& work);
    void check() const;

    DriverContext context_;
    SoundPort::Settings playing_;
    std::string input_;
    std::unique_ptr<SoundPort> port_;
    std::optional<Modulator> source_;
    std::string trouble_;
};

}  // namespace calstation
