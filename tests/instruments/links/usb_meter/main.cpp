// umockdev-wrapper usb_meter MISHAP COMMAND...
// Runs the command with one USB device, whose side of the kernel's usbfs is played here.

#include <linux/usbdevice_fs.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <umockdev.h>

#include <cerrno>
#include <cstddef>
#include <cstring>
#include <list>

#include "tests/instruments/links/usb_meter/device.hpp"

namespace {

using calstation::test::UsbMeter;

class Usbfs {
public:
    explicit Usbfs(const std::string& mishap) : meter_(mishap) {}

    /// Returns the errno.
    int handle(unsigned long request, UMockdevIoctlData* argument) {
        if (request == USBDEVFS_REAPURBNDELAY) return reap(argument);
        if (meter_.is_unplugged) return ENODEV;
        switch (request) {
            case USBDEVFS_GET_CAPABILITIES:
                *at<std::uint32_t>(resolve(argument, 0, 4)) =
                    USBDEVFS_CAP_NO_PACKET_SIZE_LIM | USBDEVFS_CAP_BULK_CONTINUATION;
                return 0;
            case USBDEVFS_DISCONNECT_CLAIM: UsbMeter::note("kernel driver detached"); return 0;
            case USBDEVFS_CLAIMINTERFACE: return EBUSY;
            case USBDEVFS_RELEASEINTERFACE: return 0;
            case USBDEVFS_IOCTL: UsbMeter::note("kernel driver attached"); return 0;
            case USBDEVFS_RESET: UsbMeter::note("reset"); return 0;
            case USBDEVFS_CLEAR_HALT:
                if (*at<unsigned>(resolve(argument, 0, 4)) == 0x81) meter_.is_halted = false;
                return 0;
            case USBDEVFS_SUBMITURB: return submit(argument);
            case USBDEVFS_DISCARDURB:
                for (auto& each : urbs_)
                    each.is_discarded = each.is_discarded || each.urb->client_addr == *at<gulong>(argument);
                return 0;
            default: return ENOTTY;
        }
    }

private:
    struct Pending {
        UMockdevIoctlData* urb;
        UMockdevIoctlData* buffer;
        bool is_discarded = false;
    };

    template <typename T>
    static T* at(UMockdevIoctlData* data) {
        return reinterpret_cast<T*>(data->data);
    }
    static UMockdevIoctlData* resolve(UMockdevIoctlData* data, gsize offset, gsize size) {
        return umockdev_ioctl_data_resolve(data, offset, size, nullptr);
    }

    int submit(UMockdevIoctlData* argument) {
        auto* urb = resolve(argument, 0, sizeof(usbdevfs_urb));
        urbs_.push_back(
            {urb, resolve(urb, offsetof(usbdevfs_urb, buffer), at<usbdevfs_urb>(urb)->buffer_length)});
        return 0;
    }

    bool complete(const Pending& pending) {
        auto& urb = *at<usbdevfs_urb>(pending.urb);
        const std::string given(at<char>(pending.buffer), urb.buffer_length);
        const auto answer = [&](const std::string& bytes, std::size_t offset) {
            urb.actual_length =
                static_cast<int>(bytes.copy(at<char>(pending.buffer) + offset, given.size() - offset));
        };
        urb.actual_length = 0;
        urb.status = pending.is_discarded ? -ENOENT : urb.endpoint == 0x81 && meter_.is_halted ? -EPIPE : 0;
        if (urb.status != 0) return true;
        if (urb.type == USBDEVFS_URB_TYPE_CONTROL) {
            answer(meter_.control(given), 8);
        } else if (urb.endpoint == 0x81) {
            const auto packets = meter_.bulk_in(given.size());
            if (!packets) return false;
            answer(*packets, 0);
        } else {
            meter_.bulk_out(given);
            urb.actual_length = urb.buffer_length;
        }
        return true;
    }

    int reap(UMockdevIoctlData* argument) {
        if (urbs_.empty() || !complete(urbs_.front())) return EAGAIN;
        umockdev_ioctl_data_set_ptr(resolve(argument, 0, sizeof(void*)), 0, urbs_.front().urb);
        urbs_.pop_front();
        return 0;
    }

    UsbMeter meter_;
    std::list<Pending> urbs_;
};

gboolean on_ioctl(UMockdevIoctlBase* /*base*/, UMockdevIoctlClient* client, Usbfs* usbfs) {
    const int error =
        usbfs->handle(umockdev_ioctl_client_get_request(client), umockdev_ioctl_client_get_arg(client));
    umockdev_ioctl_client_complete(client, error == 0 ? 0 : -1, error);
    return TRUE;
}

}  // namespace

int main(int count, char** words) {
    if (count < 3) return 125;
    const std::string mishap = words[1];
    const std::string node = "/dev/bus/usb/001/002";
    const auto description =
        "P: /devices/usb1/1-1\nN: bus/usb/001/002\nE: SUBSYSTEM=usb\nE: DRIVER=usb\nE: BUSNUM=001\nE: "
        "DEVNUM=002\n"
        "E: DEVNAME=" +
        node +
        "\nE: DEVTYPE=usb_device\nA: bConfigurationValue=1\\n\nA: busnum=1\\n\nA: devnum=2\\n\n"
        "A: speed=480\\n\nH: descriptors=" +
        UsbMeter::descriptors() + "\n";
    auto* testbed = umockdev_testbed_new();
    auto* handler = umockdev_ioctl_base_new();
    Usbfs usbfs(mishap);
    g_signal_connect_after(handler, "handle-ioctl", G_CALLBACK(on_ioctl), &usbfs);
    if (umockdev_testbed_add_from_string(testbed, description.c_str(), nullptr) == 0 ||
        umockdev_testbed_attach_ioctl(testbed, node.c_str(), handler, nullptr) == 0)
        return 125;
    if (mishap == "forbidden") chmod((umockdev_testbed_get_root_dir(testbed) + node).c_str(), 0);

    int status = 0;
    const auto flags = static_cast<GSpawnFlags>(G_SPAWN_SEARCH_PATH | G_SPAWN_CHILD_INHERITS_STDIN);
    const bool ran = g_spawn_sync(nullptr, words + 2, nullptr, flags, nullptr, nullptr, nullptr, nullptr,
                                  &status, nullptr) != 0;
    g_object_unref(testbed);
    return ran && WIFEXITED(status) ? WEXITSTATUS(status) : 125;
}
