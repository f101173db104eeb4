#pragma once

#include <string>
#include <vector>

namespace calstation {

struct SerialPort {
    std::string device;  ///< under /dev/serial/by-id, where it has such a name
    std::string name;
    bool is_mega = false;  ///< by its USB ids, an Arduino Mega 2560
};

/// From sysfs alone. None is opened, for that would reset an Arduino.
std::vector<SerialPort> serial_ports();

}  // namespace calstation
