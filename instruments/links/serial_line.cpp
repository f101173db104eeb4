#include "instruments/links/serial_line.hpp"

#include <asm/termbits.h>
#include <sys/ioctl.h>

#include <chrono>
#include <thread>

namespace calstation {
namespace {

std::optional<bool> is_modem_line_on(int descriptor, int line) {
    int lines = 0;
    if (ioctl(descriptor, TIOCMGET, &lines) != 0) return {};
    return (lines & line) != 0;
}

}  // namespace

bool set_unnamed_baud(int descriptor, unsigned baud) {
    termios2 settings{};
    if (ioctl(descriptor, TCGETS2, &settings) != 0) return false;
    // With no input rate of its own, a port receives at the rate at which it sends.
    settings.c_cflag = (settings.c_cflag & ~static_cast<tcflag_t>(CBAUD | CIBAUD)) | BOTHER;
    settings.c_ispeed = settings.c_ospeed = baud;
    return ioctl(descriptor, TCSETS2, &settings) == 0;
}

unsigned actual_baud(int descriptor) {
    termios2 settings{};
    ioctl(descriptor, TCGETS2, &settings);
    return settings.c_ospeed;
}

std::optional<bool> is_dsr_on(int descriptor) {
    return is_modem_line_on(descriptor, TIOCM_DSR);
}

void end_hold_off(int descriptor, Flow flow) {
    if (flow == Flow::xon_xoff) {
        // Linux restarts only the output that was stopped in this way.
        ioctl(descriptor, TCXONC, TCOOFF);
        ioctl(descriptor, TCXONC, TCOON);
    }
    if (flow != Flow::rts_cts) return;
    for (int look = 0; look < 50; ++look) {
        if (is_modem_line_on(descriptor, TIOCM_CTS).value_or(true)) return;
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    termios2 settings{};
    if (ioctl(descriptor, TCGETS2, &settings) != 0) return;
    settings.c_cflag &= ~static_cast<tcflag_t>(CRTSCTS);
    ioctl(descriptor, TCSETS2, &settings);
}

}  // namespace calstation
