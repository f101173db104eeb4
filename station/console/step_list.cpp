#include "station/console/step_list.hpp"

#include <QHeaderView>

#include "station/core/units.hpp"

namespace calstation::console {

StepList::StepList() {
    setObjectName("steps");
    setHeaderLabels({"Step", "Value", "Limits", "Margin", "Result"});
    setUniformRowHeights(true);
    header()->setStretchLastSection(false);
    header()->setSectionResizeMode(0, QHeaderView::Stretch);
    for (int column = 1; const int width : {160, 140, 70, 135}) setColumnWidth(column++, width);
}

void StepList::follow(const BenchJob::Updates& updates) {
    if (updates.steps) {
        clear();
        steps_ = *updates.steps;
        for (const auto& step : steps_) new QTreeWidgetItem(this, {qt(step.name)});
    }
    for (const auto& line : updates.lines) add(line);
    if (updates.lines.empty()) return;
    auto* step = topLevelItem(static_cast<int>(updates.lines.back().step));
    scrollToItem(step->childCount() > 0 ? step->child(step->childCount() - 1) : step);
    for (int i = 0; updates.has_ended && i < topLevelItemCount(); ++i) {
        if (topLevelItem(i)->data(0, Qt::UserRole).toBool())
            return scrollToItem(topLevelItem(i), PositionAtTop);
    }
}

void StepList::add(const BenchJob::Line& line) {
    auto& step = *topLevelItem(static_cast<int>(line.step));
    const auto& measurement = line.measurement;
    const auto stage = steps_[line.step].stage;
    if (line.kind == BenchJob::Line::begun) {
        auto bold = font();
        bold.setBold(true);
        step.setFont(0, bold);
        show_verdict(step, 4, Verdict::running, "▶");
        measured_.clear();
    } else if (line.kind == BenchJob::Line::ended) {
        show_live_result(step, 4, measurement.verdict, stage);
        const bool is_finding = measurement.verdict == Verdict::fail && stage == Stage::found;
        step.setData(0, Qt::UserRole, is_bad(measurement.verdict) && !is_finding);
        if (!measurement.note.empty())
            (new QTreeWidgetItem(&step, {qt(measurement.note)}))->setFirstColumnSpanned(true);
    } else if (line.kind == BenchJob::Line::measured) {
        const auto shown = calstation::show(measurement);
        auto* item =
            new QTreeWidgetItem(&step, {qt(measurement.name), qt(with_unit(shown.value, measurement.unit)),
                                        qt(shown.limits), qt(shown.margin)});
        show_live_result(*item, 4, measurement.verdict, stage);
        if (measurement.replaced) show_replaced(*item, 4, *measurement.replaced);
        measured_.push_back(item);
    } else if (line.kind == BenchJob::Line::replaced) {
        show_replaced(*measured_.at(line.place), 4, measurement.replaced.value());
    }
    step.setExpanded(true);
}

}  // namespace calstation::console
