#include "station/app/stop_signals.hpp"

#include <csignal>

namespace calstation {
namespace {

StopRequest signalled_stop = nullptr;
static_assert(StopRequest::is_always_lock_free);

void on_signal(int number) {
    switch (number) {
        case SIGINT: signalled_stop = "stopped by Ctrl-C (SIGINT)"; break;
        case SIGTERM: signalled_stop = "stopped by SIGTERM"; break;
        default: signalled_stop = "stopped by SIGHUP";
    }
}

}  // namespace

StopRequest& stop_on_signals() {
    struct sigaction action {};
    action.sa_handler = on_signal;
    action.sa_flags = SA_RESTART;
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) sigaction(number, &action, nullptr);
    return signalled_stop;
}

}  // namespace calstation
