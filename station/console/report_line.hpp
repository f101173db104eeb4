#pragma once

#include <QLabel>
#include <QTimer>
#include <functional>
#include <vector>

#include "station/app/report_worker.hpp"
#include "station/console/console.hpp"

namespace calstation::console {

/// Has the reports written while the bench goes on to the next unit, and says which could not be.
class ReportLine final : public QLabel {
public:
    explicit ReportLine(const Places& places);

    /// For a run that has just ended. `then` is called once its reports are written, or have failed.
    void expect(const std::string& run, std::function<void()> then);
    /// Calls `then` when that run's are no longer pending, or with no `run`, when none are. Returns false if
    /// that is not at once.
    bool after(const std::string& run, std::function<void()> then);
    bool has_pending() const { return !worker_.status().pending.empty(); }
    std::string warning() const { return worker_.status().warning; }

private:
    void show_status();

    ReportWorker worker_;
    std::string shown_;
    std::vector<std::pair<std::string, std::function<void()>>> waiting_;
    QTimer timer_;
};

}  // namespace calstation::console
