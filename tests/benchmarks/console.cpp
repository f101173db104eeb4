#include "tests/support/console.hpp"

#include <QChartView>
#include <QDoubleSpinBox>
#include <fstream>

#include "tests/benchmarks/benchmarks.hpp"
#include "tests/support/served.hpp"

namespace calstation::test {

namespace {

/// Counts the times that the window is painted.
struct FrameCounter final : QObject {
    bool eventFilter(QObject* /*watched*/, QEvent* event) override {
        frames += event->type() == QEvent::Paint ? 1 : 0;
        return false;
    }
    int frames = 0;
};

double megabytes() {
    double pages = 0;
    std::ifstream("/proc/self/statm") >> pages >> pages;
    return pages * 4096 / (1 << 20);
}

void play(Console& console, double seconds) {
    console.go_to(1);
    console.find<QDoubleSpinBox>("seconds").setValue(seconds);
    Console::await([&] { return console.find("play").isEnabled(); }, "the signal");
    console.click("play");
}

const Benchmark frames("console-frames", [](const Sandbox& sandbox) {
    const Served served(sandbox, {"tester"});
    Console console(sandbox, console::qt(served.fixture()[1]));
    play(console, 60);
    console.await("position", "0:09");
    FrameCounter counter;
    console.find("recent").findChild<QChartView*>()->viewport()->installEventFilter(&counter);
    QEventLoop loop;
    QTimer::singleShot(15000, &loop, &QEventLoop::quit);
    const double seconds = timed([&] { loop.exec(); });
    fmt::print("  {:.1f} frames a second on four channels, in real time on a pty. {}\n",
               counter.frames / seconds, console.text("underruns"));
});

const Benchmark memory("console-memory", [](const Sandbox& sandbox) {
    sandbox.write("console.ini", "[General]\nunpaced=true\n");
    Console console(sandbox);
    play(console, 3660);
    console.await("position", "5:");
    const double early = megabytes();
    console.await("position", "1:00:");
    fmt::print(
        "  memory after an hour of playback in virtual time: {:.3f} times that after five minutes ({:.0f} "
        "MB)\n",
        megabytes() / early, early);
});

}  // namespace

}  // namespace calstation::test
