#pragma once

// Lists the serial ports of this computer.

#include <string>
#include <vector>

namespace calstation {

/// A serial port, as the system describes it.
struct SerialPort {
    std::string device;  ///< under /dev/serial/by-id, where it has such a name
    std::string name;
    bool is_mega = false;  ///< by its USB ids, an Arduino Mega 2560
};

/// Reads sysfs alone. No port is opened, for that would reset an Arduino.
std::vector<SerialPort> serial_ports();

}  // namespace calstation
