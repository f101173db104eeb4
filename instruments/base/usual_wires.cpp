// The wiring of a fixture that has no `wires`. Fixtures of release 0.1.0 rely on it, so a row never changes.

#include "instruments/base/wire.hpp"

namespace calstation {

std::vector<Wire> usual_wires(const std::string& kind) {
    using enum Wire::Terminal;
    if (kind == "daq") {
        return {
            {"drive_enable", output, 0},
            {"monitor_output", input, 0, "mV", -5, 2},
            {"bladder_pressure", input, 0, "mmHg", -25, 50},
            {"up_button", output, 1},
            {"down_button", output, 2},
            {"release_button", output, 3},
            {"spike_relay", output, 1},
            {"weak_lamp", input, 0},
            {"medium_lamp", input, 1},
            {"strong_lamp", input, 2},
            {"capacitor_relay", output, 1},
            {"unit_eda", input, 0, "uS", 0, 4},
            {"unit_temperature", input, 1, "degC", 30, 1},
            {"unit_ecg", input, 2, "mV", -2.5, 1},
            {"unit_pulse", input, 3},
            {"reference_eda", input, 4, "uS", 0, 4},
            {"reference_temperature", input, 5, "degC", 30, 1},
            {"reference_ecg", input, 6, "mV", -2.5, 1},
            {"reference_pulse", input, 7},
        };
    }
    if (kind == "digitiser") {
        return {
            {"actuator_command", channel, 1},
            {"carriage_position", channel, 2, "mm", 0, 10},
            {"tip_force", channel, 3, "N", 0, 5},
            {"cam_force", channel, 4, "N", 0, 5},
            {"amplifier_reference", channel, 1, "mV", 0, 1},
            {"amplifier_output_1", channel, 2},
            {"amplifier_output_2", channel, 3},
            {"electrode", channel, 1},
            {"switch_signal", channel, 2},
            {"skin_voltage", channel, 1},
            {"skin_current", channel, 2, "uA", 0, 10},
            {"solenoid_1", channel, 1, "N", 0, 1},
            {"solenoid_2", channel, 2, "N", 0, 1},
            {"solenoid_3", channel, 3, "N", 0, 1},
        };
    }
    if (kind == "generator") {
        return {
            {"motor_1", channel, 1, "N", 0, 19.447},
            {"motor_2", channel, 2, "N", 0, 19.447},
            {"position_command", channel, 1, "mm", 0, 10},
            {"force_command", channel, 1, "N", 0, 5},
            {"spikes", channel, 1},
            {"stimulus", channel, 1},
        };
    }
    return {};
}

}  // namespace calstation
