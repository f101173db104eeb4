#include "station/app/stop_signals.hpp"

#include <csignal>

namespace calstation {
namespace {

StopRequest signalled_stop = nullptr;
static_assert(StopRequest::is_always_lock_free);

void on_signal(int number) {
    switch (number) {
        case SIGINT: signalled_stop = "stopped by Ctrl-C (SIGINT)"; break;
        case SIGQUIT: signalled_stop = "stopped by Ctrl-\\ (SIGQUIT)"; break;
        case SIGTSTP: signalled_stop = "stopped by Ctrl-Z (SIGTSTP), since a run cannot be suspended"; break;
        case SIGTERM: signalled_stop = "stopped by SIGTERM"; break;
        default: signalled_stop = "stopped by SIGHUP";
    }
}

void handle_with(void (*handler)(int), std::initializer_list<int> numbers) {
    struct sigaction action {};
    action.sa_handler = handler;
    action.sa_flags = SA_RESTART;
    for (const int number : numbers) {
        struct sigaction earlier {};
        sigaction(number, nullptr, &earlier);
        if (number != SIGHUP || earlier.sa_handler != SIG_IGN) sigaction(number, &action, nullptr);
    }
}

}  // namespace

StopRequest& stop_on_signals() {
    handle_with(on_signal, {SIGINT, SIGQUIT, SIGTERM, SIGHUP});
    return signalled_stop;
}

StopRequest& stop_run_on_signals() {
    handle_with(on_signal, {SIGTSTP});
    handle_with(SIG_IGN, {SIGTTOU, SIGTTIN});  // these suspend a background job that uses its terminal
    return stop_on_signals();
}

void end_on_signals() {
    // After a stop, a second key is more likely to be impatience than a wish to lose the verdict.
    handle_with(SIG_DFL, {SIGTERM, SIGHUP});
}

}  // namespace calstation
