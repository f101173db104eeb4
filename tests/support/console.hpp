#pragma once

#include <QTest>
#include <QThreadPool>

#include <QApplication>
#include "reports/charts.hpp"
#include "station/console/window.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// The real window, worked by keys and clicks. With SCREENSHOTS set to a folder, it leaves pictures there.
class Console {
public:
    explicit Console(const Sandbox& sandbox, const QString& fixture = "virtual",
                     const std::string& laboratory = "name = 'Lab'") {
        if (qEnvironmentVariableIsSet("SCREENSHOTS") && qApp == nullptr) {
            static int count = 0;
            new QApplication(count, nullptr);
        }
        report::start_graphics();
        window_.emplace(console::Places{PROGRAM, sandbox.path("store.db"),
                                        sandbox.write("lab.toml", laboratory), sandbox.path("console.ini")},
                        fixture);
        window_->show();
        window_->activateWindow();
        await([&] { return window_->isActiveWindow(); }, "the window");
    }
    ~Console() {
        std::ignore = QTest::qWaitFor([&] { return !reports().has_pending(); }, 120000);
        QThreadPool::globalInstance()->waitForDone();
    }
    Console(const Console&) = delete;
    Console& operator=(const Console&) = delete;

    console::Window& window() { return *window_; }
    console::ReportLine& reports() { return static_cast<console::ReportLine&>(find("reports")); }
    template <typename Widget = QWidget>
    Widget& find(const char* name) {
        return *window_->findChild<Widget*>(name);
    }
    std::string text(const char* name) {
        const auto own = find(name).property("plainText");
        return (own.isValid() ? own : find(name).property("text")).toString().toStdString();
    }

    void click(const char* name) { QTest::mouseClick(&find(name), Qt::LeftButton); }
    static void press(Qt::Key key, Qt::KeyboardModifier modifier = Qt::NoModifier) {
        QTest::keyClick(QApplication::focusWidget(), key, modifier);
    }
    /// Alt and a letter, as it is underlined.
    void press_alt(Qt::Key key) {
        auto* focused = QApplication::focusWidget();
        QTest::keyClick(focused != nullptr ? focused : &*window_, key, Qt::AltModifier);
    }
    /// Into whatever has the cursor, and then Enter.
    static void enter(const QString& words) {
        QTest::keyClicks(QApplication::focusWidget(), words);
        press(Qt::Key_Return);
    }
    /// As a scanner sends it, ending with Enter. The keys carry their own times, so a busy machine is no
    /// matter.
    static void scan(const QString& code) {
        begin_scan(code);
        end_scan("");
    }
    static void begin_scan(const QString& part) {
        scanner_time += 5000;
        for (const auto letter : part) send_scanned(letter.toUpper().unicode(), letter);
    }
    static void end_scan(const QString& rest, Qt::Key last = Qt::Key_Return) {
        for (const auto letter : rest) send_scanned(letter.toUpper().unicode(), letter);
        send_scanned(last, last == Qt::Key_Tab ? '\t' : '\r');
    }
    /// A scan that comes sooner after a verdict is kept as the next unit.
    static void change_unit() { QTest::qWait(720); }
    /// A prompt takes no keys until a person could have read it.
    static void read_prompt() {
        for (const int milliseconds : {300, 20, 20}) QTest::qWait(milliseconds);
    }
    void go_to(int tab) { find<QTabWidget>("tabs").setCurrentIndex(tab); }
    void start(const std::string& procedure, const QString& serial, const QString& settings = "") {
        console::choose(find<QComboBox>("procedure"), console::qt(procedure));
        find<QLineEdit>("settings").setText(settings);
        enter(serial);
    }

    static void await(const std::function<bool()>& holds, const std::string& what) {
        if (!QTest::qWaitFor(holds, 120000)) throw std::runtime_error("never came: " + what);
    }
    void await(const char* name, const std::string& part) {
        await([&] { return find(name).isVisible() && text(name).find(part) != std::string::npos; }, part);
    }
    bool fits_screen() const {
        const auto least = window_->minimumSizeHint();
        return least.width() <= 1366 && least.height() <= 700;
    }
    void photograph(const char* name) {
        if (!qEnvironmentVariableIsSet("SCREENSHOTS")) return;
        QTest::qWait(100);
        window_->grab().save(qEnvironmentVariable("SCREENSHOTS") + "/" + name + ".png");
    }

private:
    static void send_scanned(int key, QChar letter) {
        QKeyEvent press(QEvent::KeyPress, key, Qt::NoModifier, letter);
        press.setTimestamp(scanner_time += 8);
        auto* focused = QApplication::focusWidget();
        QApplication::sendEvent(focused != nullptr ? focused : QApplication::activeWindow(), &press);
    }

    static inline quint64 scanner_time = 1000000000;  // ms
    std::optional<console::Window> window_;
};

}  // namespace calstation::test
