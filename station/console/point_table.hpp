#pragma once

#include <QTreeWidget>
#include <map>
#include <optional>

#include "station/console/bench_job.hpp"

namespace calstation::console {

/// The test points of a run, under the step that measures them. A table's rows are listed when it is
/// announced, and filled in as they are measured.
class PointTable final : public QTreeWidget {
public:
    PointTable();

    void follow(const BenchJob::Updates& updates);
    void forget();

    /// A row of a table, as `PointRepeats` knows it.
    struct Row {
        int table = 0;
        std::string name;
    };
    /// Nothing unless the chosen line has been measured, and its table is still open.
    std::optional<Row> repeatable_row() const;
    /// Marks the chosen line as waiting for its repeat.
    void mark_requested();
    /// Chooses the first line of the open table that has failed, if any has.
    void choose_first_failure();

private:
    void resizeEvent(QResizeEvent* event) override;
    void add(const BenchJob::Line& line);
    void announce(const BenchJob::Line& line);
    bool is_listed(const Measurement& measurement, Stage stage) const;
    void fill_in(const BenchJob::Line& line);
    void begin_repeat(const std::string& name);
    void close_table(bool is_complete);
    /// The heading of the present attempt, which is made when it is first needed.
    QTreeWidgetItem& heading_of(std::size_t step);
    /// The row of the open table that a point belongs to; empty if none does.
    std::string row_for(const std::string& point) const;
    /// The line that waits for that row's reading, or else a new one.
    QTreeWidgetItem& line_for(const std::string& name, std::size_t step);
    QTreeWidgetItem& insert_line(int place, const std::string& name);
    std::vector<QTreeWidgetItem*> open_lines() const;

    std::vector<Step> steps_;
    std::map<std::size_t, int> attempts_;  ///< by step
    QTreeWidgetItem* heading_ = nullptr;
    std::vector<QTreeWidgetItem*> measured_;  ///< by place in the attempt; null for what is not listed
    int table_ = 0;                           ///< the open one, or 0
    std::vector<std::string> rows_;           ///< of that table
    std::string repeated_row_;
    bool is_held_ = false;               ///< every row has had its turn, even one that gave no point
    QTreeWidgetItem* newest_ = nullptr;  ///< it stays the chosen line until the operator chooses another
};

}  // namespace calstation::console
