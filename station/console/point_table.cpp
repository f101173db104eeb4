#include "station/console/point_table.hpp"

#include <QHeaderView>
#include <QStyledItemDelegate>
#include <algorithm>
#include <utility>

#include "reports/shown_results.hpp"
#include "station/console/widgets.hpp"

namespace calstation::console {

namespace {

constexpr int result_column = 6;
constexpr const char* request_mark = ", to be repeated";

// What a line knows besides its text.
constexpr int table_role = Qt::UserRole;
constexpr int row_role = Qt::UserRole + 1;
constexpr int state_role = Qt::UserRole + 2;

/// How far a line has come.
enum class LineState { waiting, sound, failed, replaced };

LineState state_of(const QTreeWidgetItem& line) {
    return static_cast<LineState>(line.data(0, state_role).toInt());
}

void set_state(QTreeWidgetItem& line, LineState state) {
    line.setData(0, state_role, static_cast<int>(state));
}

std::string row_name_of(const QTreeWidgetItem& line) {
    return line.data(0, row_role).toString().toStdString();
}

void strike_out(QTreeWidgetItem& line, Verdict earlier) {
    show_replaced(line, result_column, earlier);
    set_state(line, LineState::replaced);
}

/// Keeps the columns apart, and a result's colour on the chosen line.
class PointCells final : public QStyledItemDelegate {
public:
    using QStyledItemDelegate::QStyledItemDelegate;

    QSize sizeHint(const QStyleOptionViewItem& option, const QModelIndex& index) const override {
        return QStyledItemDelegate::sizeHint(option, index) + QSize(8, 2);
    }

private:
    void initStyleOption(QStyleOptionViewItem* option, const QModelIndex& index) const override {
        QStyledItemDelegate::initStyleOption(option, index);
        if (!option->text.isEmpty()) option->text = " " + option->text + " ";
        option->palette.setColor(QPalette::HighlightedText, option->palette.color(QPalette::Text));
    }
};

QString stage_title(const Step& step) {
    auto name = qt(step.name);
    if (step.stage == Stage::none) return name;
    const QString stage = step.stage == Stage::found ? "as found" : "as left";
    return name.contains(stage, Qt::CaseInsensitive) ? name : name + " (" + stage + ")";
}

}  // namespace

PointTable::PointTable() {
    setObjectName("points");
    setHeaderLabels({"Point", "Reference", "Indication", "Error", "U", "Tolerance", "Result"});
    setUniformRowHeights(true);
    setAlternatingRowColors(true);
    setRootIsDecorated(false);
    setItemsExpandable(false);
    setIndentation(12);
    auto colours = palette();
    colours.setColor(QPalette::Highlight, QColor(0, 0x72, 0xB2, 60));
    setPalette(colours);
    setItemDelegate(new PointCells(this));
    header()->setMinimumSectionSize(70);
    header()->setStyleSheet("QHeaderView::section { padding: 2px 8px }");
    header()->setResizeContentsPrecision(100);
    header()->setSectionResizeMode(QHeaderView::ResizeToContents);
    for (int column = 1; column < result_column; ++column)
        headerItem()->setTextAlignment(column, Qt::AlignRight | Qt::AlignVCenter);
}

void PointTable::forget() {
    clear();
    attempts_.clear();
    measured_.clear();
    heading_ = newest_ = nullptr;
    table_ = 0;
}

void PointTable::follow(const BenchJob::Updates& updates) {
    if (updates.steps) steps_ = *updates.steps;
    const auto* newest_before = newest_;
    const bool follows_newest = currentItem() == nullptr || currentItem() == newest_;
    for (const auto& line : updates.lines) add(line);
    if (!follows_newest || newest_ == newest_before) return;
    if (auto* next = itemBelow(newest_)) scrollToItem(next);
    setCurrentItem(newest_);
}

// A prompt takes room from the table, and the row that it asks for must stay in sight.
void PointTable::resizeEvent(QResizeEvent* event) {
    QTreeWidget::resizeEvent(event);
    auto* chosen = currentItem();
    if (chosen == nullptr || table_ == 0) return;
    auto* next = chosen == newest_ ? itemBelow(chosen) : nullptr;
    scrollToItem(next != nullptr ? next : chosen);
}

void PointTable::add(const BenchJob::Line& line) {
    is_held_ = line.kind == BenchJob::Line::held;
    switch (line.kind) {
        case BenchJob::Line::begun:
            ++attempts_[line.step];
            heading_ = nullptr;
            return measured_.clear();
        case BenchJob::Line::announced: return announce(line);
        case BenchJob::Line::measured: return fill_in(line);
        case BenchJob::Line::replaced:
            if (auto* old = measured_.at(line.place)) strike_out(*old, line.measurement.replaced.value());
            return;
        case BenchJob::Line::repeating: return begin_repeat(line.rows.at(0));
        case BenchJob::Line::closed: return close_table(true);
        case BenchJob::Line::ended: return close_table(false);
        case BenchJob::Line::held: return;
    }
}

QTreeWidgetItem& PointTable::heading_of(std::size_t step) {
    if (heading_ != nullptr) return *heading_;
    auto title = stage_title(steps_.at(step));
    if (attempts_[step] > 1) title += QString(", attempt %1").arg(attempts_[step]);
    heading_ = new QTreeWidgetItem(this, {title});
    auto bold = font();
    bold.setBold(true);
    heading_->setFont(0, bold);
    heading_->setFirstColumnSpanned(true);
    heading_->setExpanded(true);
    return *heading_;
}

QTreeWidgetItem& PointTable::insert_line(int place, const std::string& name) {
    auto* line = new QTreeWidgetItem(QStringList{qt(name)});
    line->setData(0, table_role, name.empty() ? 0 : table_);
    line->setData(0, row_role, qt(name));
    for (int column = 1; column < result_column; ++column)
        line->setTextAlignment(column, Qt::AlignRight | Qt::AlignVCenter);
    heading_->insertChild(place, line);
    return *line;
}

std::vector<QTreeWidgetItem*> PointTable::open_lines() const {
    std::vector<QTreeWidgetItem*> lines;
    for (int place = 0; table_ != 0 && place < heading_->childCount(); ++place) {
        if (heading_->child(place)->data(0, table_role) == table_) lines.push_back(heading_->child(place));
    }
    return lines;
}

void PointTable::announce(const BenchJob::Line& line) {
    close_table(false);
    table_ = line.table;
    rows_ = line.rows;
    auto& heading = heading_of(line.step);
    for (const auto& name : rows_) insert_line(heading.childCount(), name);
    if (currentItem() != newest_) setCurrentItem(nullptr);  // a choice in an earlier table is of no more use
    scrollToItem(&heading, PositionAtTop);
}

std::string PointTable::row_for(const std::string& point) const {
    if (table_ == 0) return "";
    if (!repeated_row_.empty()) return repeated_row_;
    // A row may give several points, such as "5 bar, rising" and "5 bar, falling".
    std::string longest;
    for (const auto& name : rows_) {
        if (name.size() > longest.size() && point.find(name) != std::string::npos) longest = name;
    }
    return longest;
}

QTreeWidgetItem& PointTable::line_for(const std::string& name, std::size_t step) {
    auto& heading = heading_of(step);
    int place = heading.childCount();
    for (auto* line : open_lines()) {
        if (row_name_of(*line) != name) continue;
        if (state_of(*line) == LineState::waiting) return *line;
        place = heading.indexOfChild(line) + 1;
    }
    return insert_line(place, name);
}

bool PointTable::is_listed(const Measurement& measurement, Stage stage) const {
    if (measurement.point) return true;
    // A row may give something else, such as an overload. No failure as found or as left may be out of sight.
    const bool is_row = table_ != 0 && std::ranges::count(rows_, measurement.name) > 0;
    return is_row || (stage != Stage::none && is_bad(measurement.verdict));
}

void PointTable::fill_in(const BenchJob::Line& line) {
    const auto& measurement = line.measurement;
    if (!is_listed(measurement, steps_.at(line.step).stage)) return measured_.push_back(nullptr);
    auto& item = line_for(row_for(measurement.name), line.step);
    auto shown = report::show_result(measurement);  // as the certificate will have it
    if (!measurement.point) std::swap(shown.value, shown.indication);
    if (!shown.uncertainty.empty()) shown.uncertainty.insert(0, "±");
    for (int column = 0; const auto& cell : {measurement.name, shown.reference, shown.indication, shown.value,
                                             shown.uncertainty, shown.limits})
        item.setText(column++, qt(cell));
    show_live_result(item, result_column, measurement.verdict, steps_.at(line.step).stage);
    if (measurement.decision && measurement.decision->conditional)
        item.setText(result_column, item.text(result_column) + ", conditional");
    item.setToolTip(result_column, qt(measurement.note).toHtmlEscaped());
    set_state(item, is_bad(measurement.verdict) ? LineState::failed : LineState::sound);
    if (measurement.replaced) strike_out(item, *measurement.replaced);
    measured_.push_back(newest_ = &item);
}

void PointTable::begin_repeat(const std::string& name) {
    repeated_row_ = name;
    int place = heading_->childCount();
    for (auto* line : open_lines()) {
        if (row_name_of(*line) == name) place = heading_->indexOfChild(line) + 1;
    }
    auto& added = insert_line(place, name);
    show_verdict(added, result_column, Verdict::running, "▶");
    scrollToItem(&added);
}

void PointTable::close_table(bool is_complete) {
    for (auto* line : open_lines()) {
        line->setText(result_column, line->text(result_column).remove(request_mark));
        if (state_of(*line) != LineState::waiting) continue;
        if (is_complete) {
            delete line;  // its row gave no point of that name
        } else {
            show_verdict(*line, result_column, Verdict::recorded, "not measured");
        }
    }
    table_ = 0;
    repeated_row_.clear();
}

std::optional<PointTable::Row> PointTable::repeatable_row() const {
    const auto* line = currentItem();
    if (table_ == 0 || line == nullptr || line->data(0, table_role) != table_) return {};
    if (state_of(*line) == LineState::waiting && !is_held_) return {};
    return Row{table_, row_name_of(*line)};
}

void PointTable::mark_requested() {
    const auto name = row_name_of(*currentItem());
    for (auto* line : open_lines()) {
        const auto result = line->text(result_column);
        const auto state = state_of(*line);
        if (row_name_of(*line) == name && (state == LineState::sound || state == LineState::failed) &&
            !result.endsWith(request_mark))
            line->setText(result_column, result + request_mark);
    }
    if (!is_held_) setCurrentItem(newest_);
}

void PointTable::choose_first_failure() {
    const auto lines = open_lines();
    const auto failed = std::ranges::find_if(
        lines, [](const QTreeWidgetItem* line) { return state_of(*line) == LineState::failed; });
    if (failed != lines.end()) {
        setCurrentItem(*failed);
    } else if (!repeatable_row() && !lines.empty()) {
        setCurrentItem(lines.back());
    }
}

}  // namespace calstation::console
