#include "instruments/links/usb_device.hpp"

#include <libusb.h>

#include <algorithm>
#include <array>
#include <span>

#include "instruments/links/exclusive_use.hpp"
#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {

namespace {

/// A device with a USBTMC interface. Its handle is null if it could not be opened.
struct FoundDevice {
    UsbInstrument instrument;
    UsbDevice::Interface interface;
    std::shared_ptr<libusb_device_handle> handle;
    std::string node;
};

std::shared_ptr<libusb_context> start_libusb() {
    libusb_context* context = nullptr;
    return libusb_init(&context) == 0 ? std::shared_ptr<libusb_context>(context, libusb_exit) : nullptr;
}

std::optional<UsbDevice::Interface> usbtmc_interface(libusb_device* device, int wanted) {
    libusb_config_descriptor* configuration = nullptr;
    if (libusb_get_config_descriptor(device, 0, &configuration) != 0) return {};
    const std::shared_ptr<libusb_config_descriptor> owner(configuration, libusb_free_config_descriptor);
    for (const auto& each : std::span(configuration->interface, configuration->bNumInterfaces)) {
        if (each.num_altsetting == 0) continue;
        const auto& setting = each.altsetting[0];
        if (setting.bInterfaceClass != LIBUSB_CLASS_APPLICATION || setting.bInterfaceSubClass != 3 ||
            (wanted >= 0 && wanted != setting.bInterfaceNumber))
            continue;
        UsbDevice::Interface found{setting.bInterfaceNumber, setting.bInterfaceProtocol == 1};
        for (const auto& endpoint : std::span(setting.endpoint, setting.bNumEndpoints)) {
            if ((endpoint.bmAttributes & LIBUSB_TRANSFER_TYPE_MASK) != LIBUSB_TRANSFER_TYPE_BULK) continue;
            const bool is_in = (endpoint.bEndpointAddress & LIBUSB_ENDPOINT_IN) != 0;
            if (is_in) {
                found.in = endpoint.bEndpointAddress;
                found.packet_size = endpoint.wMaxPacketSize;
            } else {
                found.out = endpoint.bEndpointAddress;
            }
        }
        if (found.out != 0 && found.packet_size > 0) return found;
    }
    return {};
}

std::string descriptor_text(libusb_device_handle* handle, std::uint8_t index) {
    std::array<unsigned char, 256> text{};
    if (handle != nullptr && index != 0)
        libusb_get_string_descriptor_ascii(handle, index, text.data(), text.size() - 1);
    return std::string(trim(reinterpret_cast<const char*>(text.data())));
}

/// The devices of the same maker and model as `like`, or all if it is null.
std::vector<FoundDevice> find_devices(libusb_context* context, const Address* like) {
    std::vector<FoundDevice> all;
    libusb_device** list = nullptr;
    const auto count = context != nullptr ? libusb_get_device_list(context, &list) : 0;
    for (long i = 0; i < count; ++i) {
        libusb_device_descriptor about{};
        libusb_get_device_descriptor(list[i], &about);
        if (like != nullptr && (about.idVendor != like->vendor || about.idProduct != like->product)) continue;
        const auto interface = usbtmc_interface(list[i], like != nullptr ? like->interface : -1);
        if (!interface) continue;
        auto& found = all.emplace_back(FoundDevice{.interface = *interface});
        found.node = fmt::format("/dev/bus/usb/{:03}/{:03}", libusb_get_bus_number(list[i]),
                                 libusb_get_device_address(list[i]));
        libusb_device_handle* handle = nullptr;
        if (const int result = libusb_open(list[i], &handle); result == 0) {
            found.handle = {handle, libusb_close};
        } else if (result == LIBUSB_ERROR_ACCESS) {
            found.instrument.problem = fmt::format(
                "there is no permission to open {}; install calstation's 60-calstation.rules in "
                "/etc/udev/rules.d, add this user to the group 'plugdev', and plug it in again",
                found.node);
        } else {
            found.instrument.problem = fmt::format("cannot open {}: {}", found.node, libusb_strerror(result));
        }
        const auto serial = descriptor_text(handle, about.iSerialNumber);
        found.instrument.address = {.kind = Address::Kind::usb,
                                    .text = fmt::format("USB::0x{:04X}::0x{:04X}::{}INSTR", about.idVendor,
                                                        about.idProduct, serial.empty() ? "" : serial + "::"),
                                    .target = serial,
                                    .vendor = about.idVendor,
                                    .product = about.idProduct};
        found.instrument.name = trim(descriptor_text(handle, about.iManufacturer) + " " +
                                     descriptor_text(handle, about.iProduct));
    }
    libusb_free_device_list(list, 1);
    return all;
}

FoundDevice device_at(libusb_context* context, const Address& address) {
    auto all = find_devices(context, &address);
    std::erase_if(all, [&](const FoundDevice& each) {
        return each.handle && !address.target.empty() &&
               lower(each.instrument.address.target) != lower(address.target);
    });
    if (all.empty())
        fail(Cause::instrument,
             "no such USB instrument is plugged in; 'calstation scan' lists those that are");
    if (all.size() > 1 && address.target.empty())
        fail(Cause::instrument, "{} of them are plugged in; add the serial number to the address",
             all.size());
    const auto opened =
        std::ranges::find_if(all, [](const FoundDevice& each) { return each.handle != nullptr; });
    if (opened == all.end()) fail(Cause::instrument, "{}", all[0].instrument.problem);
    return *opened;
}

UsbDevice::Outcome outcome_of(int result) {
    if (result >= 0) return UsbDevice::Outcome::done;
    if (result == LIBUSB_ERROR_TIMEOUT) return UsbDevice::Outcome::timed_out;
    if (result == LIBUSB_ERROR_PIPE || result == LIBUSB_ERROR_OVERFLOW) return UsbDevice::Outcome::stalled;
    fail(Cause::instrument, "the connection was lost ({}); check the cable and the power",
         libusb_strerror(result));
}

/// At least 1, because libusb takes a timeout of 0 to mean for ever.
unsigned milliseconds(double seconds) {
    return std::max(1U, static_cast<unsigned>(1000 * seconds));
}

}  // namespace

std::vector<UsbInstrument> usb_instruments() {
    const auto context = start_libusb();
    std::vector<UsbInstrument> list;
    for (const auto& found : find_devices(context.get(), nullptr)) list.push_back(found.instrument);
    return list;
}

UsbDevice::UsbDevice(const Address& address, bool reset) : context_(start_libusb()) {
    const auto found = device_at(context_.get(), address);
    handle_ = found.handle;
    interface_ = found.interface;
    libusb_set_auto_detach_kernel_driver(handle_.get(), 1);  // and usbtmc gets it back afterwards
    const int result = libusb_claim_interface(handle_.get(), interface_.number);
    if (result == LIBUSB_ERROR_BUSY) fail(Cause::instrument, "it is in use by {}", process_using(found.node));
    if (result != 0) fail(Cause::instrument, "cannot claim it: {}", libusb_strerror(result));
    if (reset) outcome_of(libusb_reset_device(handle_.get()));
}

UsbDevice::~UsbDevice() {
    libusb_release_interface(handle_.get(), interface_.number);
}

UsbDevice::Outcome UsbDevice::send(std::string bytes, double timeout) {
    int count = 0;
    return outcome_of(libusb_bulk_transfer(handle_.get(), interface_.out,
                                           reinterpret_cast<unsigned char*>(bytes.data()),
                                           static_cast<int>(bytes.size()), &count, milliseconds(timeout)));
}

UsbDevice::Outcome UsbDevice::receive(std::string& bytes, std::size_t most, double timeout) {
    int count = 0;
    bytes.resize(most);
    const int result =
        libusb_bulk_transfer(handle_.get(), interface_.in, reinterpret_cast<unsigned char*>(bytes.data()),
                             static_cast<int>(most), &count, milliseconds(timeout));
    bytes.resize(count);
    return outcome_of(result);
}

std::vector<std::uint8_t> UsbDevice::control(std::optional<Pipe> pipe, std::uint8_t request,
                                             std::uint16_t value, std::uint16_t reply_size) {
    std::vector<std::uint8_t> reply(reply_size);
    int index = interface_.number;
    if (pipe) index = pipe == Pipe::in ? interface_.in : interface_.out;
    outcome_of(libusb_control_transfer(handle_.get(), pipe ? 0xA2 : 0xA1, request, value,
                                       static_cast<std::uint16_t>(index), reply.data(), reply_size, 500));
    return reply;
}

void UsbDevice::clear_halt(Pipe pipe) {
    outcome_of(libusb_clear_halt(handle_.get(), pipe == Pipe::in ? interface_.in : interface_.out));
}

}  // namespace calstation
