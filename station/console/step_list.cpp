#include "station/console/step_list.hpp"

#include <QHeaderView>

#include "reports/document.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::console {

StepList::StepList() {
    setObjectName("steps");
    setHeaderLabels({"Step", "Value", "Limits", "Margin", "Result"});
    setUniformRowHeights(true);
    header()->setStretchLastSection(false);
    header()->setSectionResizeMode(0, QHeaderView::Stretch);
    for (int column = 1; const int width : {160, 140, 80, 85}) setColumnWidth(column++, width);
}

void StepList::follow(const BenchJob::Updates& updates) {
    if (updates.steps) {
        clear();
        for (const auto& name : *updates.steps) new QTreeWidgetItem(this, {qt(name)});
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
    const auto verdict = measurement.verdict;
    // The word "pass" is kept for a run whose verdict is on the disk.
    auto word = calstation::lower(report::verdict_word(verdict));
    if (verdict == Verdict::pass) word = "ok";
    if (verdict == Verdict::recorded) word.clear();
    if (line.kind == BenchJob::Line::begun) {
        auto bold = font();
        bold.setBold(true);
        step.setFont(0, bold);
        show_verdict(step, 4, Verdict::running, "▶");
    } else if (line.kind == BenchJob::Line::ended) {
        show_verdict(step, 4, verdict, word);
        step.setData(0, Qt::UserRole, is_bad(verdict));
        if (!measurement.note.empty())
            (new QTreeWidgetItem(&step, {qt(measurement.note)}))->setFirstColumnSpanned(true);
    } else {
        const auto shown = calstation::show(measurement);
        show_verdict(
            *new QTreeWidgetItem(&step, {qt(measurement.name), qt(with_unit(shown.value, measurement.unit)),
                                         qt(shown.limits), qt(shown.margin)}),
            4, verdict, word);
    }
    step.setExpanded(true);
}

}  // namespace calstation::console
