#include "station/app/stop_signals.hpp"

#include <csignal>

namespace calstation {
namespace {

StopRequest request = nullptr;
static_assert(StopRequest::is_always_lock_free);

void on_signal(int number) {
    request = number == SIGINT    ? "stopped by Ctrl-C (SIGINT)"
              : number == SIGTERM ? "stopped by SIGTERM"
                                  : "stopped by SIGHUP";
}

}  // namespace

StopRequest& stop_on_signals() {
    struct sigaction action {};
    action.sa_handler = on_signal;
    action.sa_flags = SA_RESTART;
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) sigaction(number, &action, nullptr);
    return request;
}

}  // namespace calstation
