#include "instruments/links/serial_ports.hpp"

#include <algorithm>

#include <fmt/format.h>
#include "station/core/files.hpp"
#include "station/core/text.hpp"

namespace calstation {

namespace {

std::string attribute(const std::filesystem::path& path) {
    std::error_code absent;
    return std::filesystem::exists(path, absent) ? std::string(trim(read_file(path))) : "";
}

std::string lasting_name(const std::filesystem::path& device) {
    std::error_code absent;
    for (const auto& link : std::filesystem::directory_iterator("/dev/serial/by-id", absent)) {
        if (std::filesystem::read_symlink(link, absent).filename() == device.filename()) return link.path();
    }
    return device;
}

}  // namespace

std::vector<SerialPort> serial_ports() {
    std::vector<SerialPort> ports;
    std::error_code absent;
    for (const auto& entry : std::filesystem::directory_iterator("/sys/class/tty", absent)) {
        // Terminals have no device behind them, and an empty place for a UART has the type 0.
        if (!std::filesystem::exists(entry.path() / "device", absent) ||
            attribute(entry.path() / "type") == "0")
            continue;
        auto& port =
            ports.emplace_back(SerialPort{lasting_name("/dev" / entry.path().filename()), "a built-in port"});
        auto parent = std::filesystem::canonical(entry.path(), absent);
        while (parent.has_relative_path() && !std::filesystem::exists(parent / "idVendor", absent))
            parent = parent.parent_path();
        if (!parent.has_relative_path()) continue;
        const auto vendor = attribute(parent / "idVendor");
        const auto product = attribute(parent / "idProduct");
        port.name = trim(join({attribute(parent / "manufacturer"), attribute(parent / "product"),
                               fmt::format("({}:{})", vendor, product)},
                              " "));
        port.is_mega = (vendor == "2341" || vendor == "2a03") && (product == "0010" || product == "0042");
    }
    std::ranges::sort(ports, {}, &SerialPort::device);
    return ports;
}

}  // namespace calstation
