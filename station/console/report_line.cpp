#include "station/console/report_line.hpp"

#include <utility>

#include "station/console/widgets.hpp"

namespace calstation::console {

ReportLine::ReportLine(const Places& places) : worker_(places.program, places.database, places.config) {
    setObjectName("reports");
    setTextFormat(Qt::PlainText);
    setWordWrap(true);
    setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    setStyleSheet("background: #ffd23f; color: #1f2933; padding: 2px 6px");
    hide();
    timer_.callOnTimeout(this, [this] { show_status(); });
    timer_.start(50);
}

void ReportLine::expect(const std::string& run, std::function<void()> then) {
    worker_.expect(run);
    after(run, std::move(then));
}

bool ReportLine::after(const std::string& run, std::function<void()> then) {
    const auto pending = worker_.status().pending;
    if (run.empty() ? pending.empty() : !pending.contains(run)) {
        then();
        return true;
    }
    waiting_.emplace_back(run, std::move(then));
    return false;
}

void ReportLine::show_status() {
    if (const auto now = warning(); std::exchange(shown_, now) != now) {
        const auto words = qt(now).left(500);
        setText(words.left(1).toUpper() + words.mid(1) + ".");
        setVisible(!now.empty());
    }
    for (auto& [run, then] : std::exchange(waiting_, {})) after(run, std::move(then));
}

}  // namespace calstation::console
