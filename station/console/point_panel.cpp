#include "station/console/point_panel.hpp"

#include <utility>

#include "station/core/text.hpp"

namespace calstation::console {

PointPanel::PointPanel(ViewHost& host, std::function<void()> bring_forward)
    : host_(host), bring_forward_(std::move(bring_forward)) {
    auto* choose_row = new QLabel("Choose a ro&w, and");
    choose_row->setBuddy(table_);
    auto* repeat_button = button("repeat", "Repe&at", [this] { repeat(); });
    // Neither button takes the cursor, so that a stray Enter or a scan presses neither.
    for (auto* each : {repeat_button, go_on_}) each->setFocusPolicy(Qt::NoFocus);
    bar_->setLayout(row({{hold_, nullptr, 1}, {choose_row}, {repeat_button}, {go_on_}}));
    bar_->layout()->setContentsMargins(8, 4, 8, 4);
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins({});
    layout->setSpacing(2);
    layout->addWidget(table_, 1);
    layout->addWidget(bar_);
    forget();
}

void PointPanel::forget() {
    table_->forget();
    end_hold();
    bar_->hide();
}

void PointPanel::follow(const BenchJob::Updates& updates) {
    using Line = BenchJob::Line;
    table_->follow(updates);
    for (const auto& line : updates.lines) {
        if (line.kind == Line::announced) bar_->show();
        if (line.kind == Line::closed || line.kind == Line::ended) bar_->hide();
        if (line.kind == Line::held) {
            hold(line.failed_rows);
        } else if (!go_on_->isHidden()) {
            end_hold();
        }
    }
}

void PointPanel::hold(std::size_t failed_rows) {
    hold_->setText(qt(failed_rows == 0 ? "Check the readings that you typed."
                                       : counted(failed_rows, "point") + " did not pass."));
    bar_->setStyleSheet(
        "#repeats { background: #e8f1fb; border: 3px solid #0072b2; border-radius: 6px } "
        "QLabel { color: #1f2933 } #hold { font-size: 19px }");
    go_on_->show();
    bring_forward_();
    table_->choose_first_failure();
    table_->setFocus();
    host_.say("The run waits at the end of a table of points.");
}

void PointPanel::end_hold() {
    if (!hold_->text().isEmpty()) host_.say("");
    hold_->clear();
    bar_->setStyleSheet("");
    go_on_->hide();
}

void PointPanel::repeat() {
    const auto chosen = table_->repeatable_row();
    auto* job = host_.job();
    if (!chosen) {
        host_.say("Choose a row that has been measured, in the table that is in hand.");
    } else if (job == nullptr || !job->repeats().request(chosen->table, chosen->name)) {
        host_.say("That table has ended, so its rows cannot be repeated.");
    } else {
        table_->mark_requested();
    }
    host_.focus_prompt();
}

void PointPanel::go_on() {
    if (auto* job = host_.job()) job->repeats().release();
}

}  // namespace calstation::console
