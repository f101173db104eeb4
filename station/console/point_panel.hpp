#pragma once

#include "station/console/point_table.hpp"
#include "station/console/view_host.hpp"
#include "station/console/widgets.hpp"

namespace calstation::console {

/// The table of points, with the buttons that repeat one of its rows and that end its hold.
class PointPanel final : public QWidget {
public:
    /// `bring_forward` is called when the panel needs the operator.
    PointPanel(ViewHost& host, std::function<void()> bring_forward);

    void follow(const BenchJob::Updates& updates);
    void forget();

private:
    void hold(std::size_t failed_rows);
    void end_hold();
    void repeat();
    void go_on();

    ViewHost& host_;
    std::function<void()> bring_forward_;
    PointTable* table_ = new PointTable;
    QFrame* bar_ = named<QFrame>("repeats");
    QLabel* hold_ = plain_label("hold");
    QPushButton* go_on_ = button("go_on", "&Go on", [this] { go_on(); });
};

}  // namespace calstation::console
