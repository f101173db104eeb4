#include "station/console/console.hpp"

#include <QApplication>
#include <QThreadPool>
#include <QTimer>
#include <array>
#include <cstdio>
#include <cstdlib>

#include "station/app/stop_signals.hpp"
#include "station/console/window.hpp"
#include "station/core/error.hpp"

namespace calstation::console {

namespace {

void show_window_until_closed(const Places& places, const std::string& fixture) {
    static constexpr const char* no_display =
        "the console needs a display, and none can be opened; 'calstation run' works without one";
    if (qEnvironmentVariableIsEmpty("DISPLAY") && qEnvironmentVariableIsEmpty("WAYLAND_DISPLAY") &&
        qEnvironmentVariableIsEmpty("QT_QPA_PLATFORM"))
        fail(Cause::input, "{}", no_display);
    // Qt has no way to fail but to abort.
    qInstallMessageHandler([](QtMsgType type, const QMessageLogContext&, const QString&) {
        if (type != QtFatalMsg) return;
        std::fprintf(stderr, "calstation: %s\n", no_display);
        std::_Exit(2);
    });
    std::string name = "calstation";
    std::array<char*, 2> words = {name.data(), nullptr};
    int count = 1;
    const QApplication application(count, words.data());
    qInstallMessageHandler(nullptr);

    Window window(places, QString::fromStdString(fixture));
    QTimer watch;
    watch.callOnTimeout([&, &signalled = stop_on_signals()] {
        if (const char* reason = signalled) window.leave(reason);
    });
    watch.start(50);
    window.open();
    QApplication::exec();
    QThreadPool::globalInstance()->waitForDone();
}

const ModuleBody run_console_body(run_console, show_window_until_closed);

}  // namespace
}  // namespace calstation::console
