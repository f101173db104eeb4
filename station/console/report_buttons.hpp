#pragma once

#include <map>

#include "station/console/run_request.hpp"
#include "station/console/view_host.hpp"
#include "station/console/widgets.hpp"

namespace calstation::console {

/// Offers to open or print the reports of the units that were just run. A button that is pressed while they
/// are still being written acts as soon as they are.
class ReportButtons final : public QWidget {
public:
    /// The cursor goes to `next_focus` after either button.
    ReportButtons(ViewHost& host, QWidget& next_focus);

    void add(const UnitOutcome& outcome);
    /// Offers those of the unit in that socket.
    void choose_socket(const std::string& socket);
    /// The next units are coming: offers nothing. A print that was asked for is still made, but no page is
    /// opened, since it would take the keyboard from Stop.
    void forget();

private:
    void offer();
    void open();
    void print();

    ViewHost& host_;
    QWidget& next_focus_;
    QPushButton* open_ = button("open", "Op&en report", [this] { open(); });
    QPushButton* print_ = button("print", "Pr&int", [this] { print(); });
    int batches_ = 0;
    std::string socket_;
    std::map<std::string, UnitOutcome> outcomes_;  ///< by socket
};

}  // namespace calstation::console
