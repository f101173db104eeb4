#pragma once

#include <set>

#include "firmware/daq/protocol.hpp"
#include "instruments/protocols/board_port.hpp"
#include "station/core/recording.hpp"

namespace calstation {

/// The acquisition board: an Arduino Mega 2560 running firmware/daq.
class Daq final : public Instrument {
public:
    struct Sampling {
        std::set<int> inputs;
        double rate = 100;  ///< frames a second; the recording says what the timer made of it
        std::size_t frames = 1;
        int oversample = 1;  ///< a power of two
    };

    explicit Daq(const DriverContext& context);

    Identity connect() override { return port_.connect(wire::daq::identity); }
    void make_safe() override;
    SafetyOrder safety_order() const override { return SafetyOrder::enables; }
    void keep_alive() override { port_.keep_alive(); }

    /// Both refuse once the outputs have dropped, so that nothing restarts by itself.
    void set_digital(int pin, bool high);
    void set_pwm(int channel, double duty);

    /// In volts, as the channels a0 to a7. A lost frame is an error.
    Recording sample(const Sampling& sampling);
    /// Whether an input that gave this could as well lie outside the converter's range.
    bool is_at_rail(double volts) const;

private:
    void set_outputs(const wire::daq::Outputs& outputs);
    void check(wire::Result result, const wire::daq::Status& status) const;
    wire::daq::Sampling timing_of(const Sampling& sampling) const;

    DriverContext context_;
    BoardPort port_;
    double reference_;
    SafeRange duty_;
    wire::daq::Outputs outputs_{};
};

}  // namespace calstation
