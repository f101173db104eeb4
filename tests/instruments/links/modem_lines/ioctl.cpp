// Preloaded, this gives every terminal modem lines. DSR and CTS are on while the file $READY_FILE exists.
// With $PORT_BAUD, a port says that it has taken that rate, as an adapter does that lacks the one asked for.

#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <asm/termios.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>

extern "C" int ioctl(int descriptor, unsigned long request, void* argument) {
    if (const char* ready_file = std::getenv("READY_FILE"); ready_file != nullptr && request == TIOCMGET) {
        *static_cast<int*>(argument) = access(ready_file, F_OK) == 0 ? TIOCM_DSR | TIOCM_CTS : 0;
        return 0;
    }
    const auto result = syscall(SYS_ioctl, descriptor, request, argument);
    if (const char* baud = std::getenv("PORT_BAUD"); baud != nullptr && request == TCGETS2)
        static_cast<termios2*>(argument)->c_ospeed = static_cast<speed_t>(std::strtoul(baud, nullptr, 10));
    return static_cast<int>(result);
}
