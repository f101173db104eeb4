#pragma once

// USBTMC devices through libusb: finding them, and single transfers to and from one.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "instruments/links/address.hpp"

struct libusb_context;
struct libusb_device_handle;

namespace calstation {

/// An instrument that is plugged in, as `scan` lists it.
struct UsbInstrument {
    Address address;
    std::string name;
    std::string problem;  ///< why it cannot be opened, if it cannot
};

/// The devices that have a USBTMC interface. Only their descriptors are read.
std::vector<UsbInstrument> usb_instruments();

/// A claimed USBTMC interface. Losing the device is an `Error`; every other outcome is a result.
class UsbDevice {
public:
    /// How a transfer ended.
    enum class Outcome { done, timed_out, stalled };
    /// The two bulk endpoints: to the instrument, and from it.
    enum class Pipe { out, in };

    /// The USBTMC interface's number and endpoints, from its descriptors.
    struct Interface {
        int number = 0;
        bool is_usb488 = false;
        std::uint8_t out = 0;
        std::uint8_t in = 0;
        std::size_t packet_size = 0;
    };

    UsbDevice(const Address& address, bool reset);
    ~UsbDevice();
    UsbDevice(const UsbDevice&) = delete;
    UsbDevice& operator=(const UsbDevice&) = delete;

    const Interface& interface() const { return interface_; }
    Outcome send(std::string bytes, double timeout);
    /// After a timeout, `bytes` holds what had arrived until then.
    Outcome receive(std::string& bytes, std::size_t most, double timeout);
    /// A class request to a pipe, or with none to the interface. All zeros if it is refused.
    std::vector<std::uint8_t> control(std::optional<Pipe> pipe, std::uint8_t request, std::uint16_t value,
                                      std::uint16_t reply_size);
    void clear_halt(Pipe pipe);

private:
    std::shared_ptr<libusb_context> context_;
    std::shared_ptr<libusb_device_handle> handle_;
    Interface interface_;
};

}  // namespace calstation
