#pragma once

#include <map>

#include "station/console/run_request.hpp"
#include "station/console/view_host.hpp"
#include "station/console/widgets.hpp"

namespace calstation::console {

/// Files the reports of the units that were just run, and then offers to open or print them.
class ReportButtons final : public QWidget {
public:
    /// The cursor goes to `next_focus` after either button.
    ReportButtons(ViewHost& host, QWidget& next_focus);

    void file_reports(const UnitOutcome& outcome);
    /// Offers those of the unit in that socket.
    void choose_socket(const std::string& socket);
    /// The next units are coming: offers nothing, not even a report that is still being written.
    void forget();

private:
    /// The paths of one run's reports.
    struct Files {
        QString page;
        QString pdf;
    };

    void offer();
    void open();
    void print();

    ViewHost& host_;
    QWidget& next_focus_;
    QPushButton* open_ = button("open", "Op&en report", [this] { open(); });
    QPushButton* print_ = button("print", "Pr&int", [this] { print(); });
    int batches_ = 0;
    std::string socket_;
    std::map<std::string, Files> files_;  ///< by socket
};

}  // namespace calstation::console
