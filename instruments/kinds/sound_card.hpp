#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "instruments/drivers/instrument.hpp"
#include "instruments/links/sound_port.hpp"
#include "station/signal/modulator.hpp"

namespace calstation {

/// Plays modulated biosignals while the procedure does other things, and records a microphone.
class SoundCard final : public Instrument {
public:
    explicit SoundCard(const Station& station);

    Identity connect() override;
    void make_safe() override;
    Urgency urgency() const override { return Urgency::drives; }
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

    Station station_;
    SoundPort::Settings playing_;
    std::string input_;
    std::unique_ptr<SoundPort> port_;
    std::optional<Modulator> source_;
    std::string trouble_;
};

}  // namespace calstation
