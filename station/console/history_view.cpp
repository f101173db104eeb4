#include <QCheckBox>
#include <QSplitter>
#include <algorithm>
#include <optional>

#include "station/app/configuration.hpp"
#include "station/app/laboratory_register.hpp"
#include "station/console/approval_panel.hpp"
#include "station/console/document_view.hpp"
#include "station/console/history_exports.hpp"
#include "station/console/history_filters.hpp"
#include "station/console/views.hpp"
#include "station/console/widgets.hpp"
#include "station/core/error.hpp"
#include "station/quality/line_studies.hpp"
#include "station/quality/studies.hpp"

namespace calstation::console {

namespace {

/// The History tab: finds stored runs, shows their reports and statistics, and approves and exports them.
class HistoryView final : public QWidget {
public:
    explicit HistoryView(ViewHost& host) : host_(host) {
        measurement_->setPlaceholderText("all");
        grouping_->addItem("nothing");
        for (const auto& each : run_fields()) grouping_->addItem(qt(each.label).toLower(), qt(each.name));
        attempts_->addItems({"usual", "first", "last", "all"});
        attempts_->setToolTip(
            "Usually a unit counts once, by its first attempt, and an export with a row for "
            "each measurement has them all.");
        connect(measurement_, &QLineEdit::returnPressed, this, [this] { statistics(); });
        for (auto* choice : {grouping_, attempts_})
            connect(choice, &QComboBox::activated, this, [this] { statistics(); });
        connect(runs_, &QTreeWidget::currentItemChanged, this, [this] { open(); });
        shown_->setObjectName("document");
        simulated_->setText("Of simulated runs");
        auto* layout = new QVBoxLayout(this);
        layout->addWidget(filters_);
        layout->addLayout(row({{button("trend", "&Trend of the unit", [this] { trend(); })},
                               {button("due", "What is &due", [this] { due(); })},
                               {button("statistics", "Yield and &charts", [this] { statistics(); })},
                               {measurement_, "&Measurement", 1},
                               {grouping_, "&Group by"},
                               {attempts_, "Attempts"},
                               {simulated_},
                               {button("export_selection", "Export all…", [this] { export_all(); })}}));
        // A study's tables are wide, so the list can be dragged out of their way.
        auto* panes = new QSplitter;
        panes->addWidget(runs_);
        panes->addWidget(shown_);
        panes->setSizes({530, 760});
        layout->addWidget(panes, 1);
        layout->addWidget(approval_);
    }

private:
    void showEvent(QShowEvent* /*event*/) override { search(); }

    /// Nothing, and a message, if a field cannot be read.
    std::optional<RunFilter> filter() {
        try {
            return filters_->filter();
        } catch (const Error& problem) {
            host_.say(problem.what());
            return {};
        }
    }

    std::optional<Attempts> attempts() const {
        if (attempts_->currentIndex() == 0) return {};
        return parse_attempts(attempts_->currentText().toStdString());
    }

    std::string chosen() {
        if (runs_->currentItem() == nullptr) host_.say("Choose a run first.");
        return runs_->currentItem() != nullptr
                   ? runs_->currentItem()->data(0, Qt::UserRole).toString().toStdString()
                   : "";
    }

    void search() {
        constexpr long most = 500;
        auto wanted = filter();
        if (!wanted) return;
        wanted->limit = most;
        host_.in_background([=, this, database = host_.places().database, number = ++searches_] {
            // This makes the store on a new station, and marks the runs of dead processes.
            const auto unsafe = Store(database).unsafe_runs();
            return [=, this, found = Results(database).runs(*wanted)] {
                if (number != searches_) return;
                runs_->clear();
                shown_->clear();
                for (const auto& run : found) {
                    auto* item =
                        new QTreeWidgetItem(runs_, {qt(report::readable_time(run.started).substr(0, 16)),
                                                    qt(run.procedure), qt(run.serial)});
                    item->setData(0, Qt::UserRole, qt(run.id));
                    show_verdict(*item, 3, run.verdict,
                                 report::verdict_word(run.verdict) + (run.simulated ? " (SIMULATED)" : ""));
                    if (std::ranges::count(unsafe, run.id, &UnsafeRun::id) > 0)
                        item->setText(3, "CHECK THE BENCH: " + item->text(3));
                }
                runs_->setCurrentItem(runs_->topLevelItem(0));
                if (std::ssize(found) == most) {
                    host_.say("These are the newest 500; narrow the search for older ones.");
                } else {
                    host_.say(found.empty() ? "No run matches." : "");
                }
            };
        });
    }

    void present(const std::function<report::Document(const std::filesystem::path& database)>& make) {
        host_.in_background([=, this, database = host_.places().database, number = ++documents_] {
            return [=, this, document = make(database)] {
                if (number == documents_) shown_->present(document);
            };
        });
    }

    void open() {
        approval_->take_up(runs_->currentItem() != nullptr ? chosen() : "");
        if (runs_->currentItem() == nullptr) return;
        present([id = chosen(), config = host_.places().config](const std::filesystem::path& database) {
            return report::run_report(Store(database).load(id), load_laboratory(config));
        });
    }

    void study(const std::function<Study(Results&, const RunFilter&)>& ask) {
        auto wanted = filter();
        if (!wanted) return;
        wanted->verdict.clear();  // the yield of the runs that passed would be 100 %
        host_.say("");
        present([=, simulated = simulated_->isChecked()](const std::filesystem::path& database) {
            Results results(database);
            return ask(results, of_one_kind(results, *wanted, simulated)).document;
        });
    }

    void due() {
        study([config = host_.places().config](Results& results, const RunFilter& wanted) {
            return due_study(results, {.simulated = wanted.simulated}, 36500,
                             find_register({}, config).standards());
        });
    }

    void trend() {
        if (chosen().empty()) return;
        study([serial = runs_->currentItem()->text(2).toStdString(), name = entered(*measurement_)](
                  Results& results, RunFilter wanted) {
            if (serial.empty()) fail(Cause::input, "That run has no serial number.");
            wanted.serial = serial;
            return drift_study(results, wanted, name);
        });
    }

    void statistics() {
        StudyScope scope{.attempts = attempts()};
        if (grouping_->currentIndex() > 0)
            scope.by = {parse_run_field(grouping_->currentData().toString().toStdString())};
        std::optional<MeasurementQuestion> question;
        if (const auto name = entered(*measurement_); !name.empty())
            question = MeasurementQuestion{.choice = {name}};
        study([scope, question](Results& results, const RunFilter& wanted) {
            return statistics_study(results, {wanted, scope.attempts, scope.by}, question);
        });
    }

    void export_chosen() {
        if (const auto id = chosen(); !id.empty()) export_run(host_, *this, id);
    }

    void export_all() {
        if (const auto wanted = filter())
            export_selection(host_, *this, {*wanted, attempts(), {entered(*measurement_)}},
                             simulated_->isChecked());
    }

    ViewHost& host_;
    HistoryFilters* filters_ = new HistoryFilters([this] { search(); });
    QLineEdit* measurement_ = named<QLineEdit>("measurement");
    QComboBox* grouping_ = named<QComboBox>("grouping");
    QComboBox* attempts_ = named<QComboBox>("attempts");
    QCheckBox* simulated_ = named<QCheckBox>("of_simulated");
    QTreeWidget* runs_ = table("runs", {"Started (UTC)", "Procedure", "Unit", "Verdict"});
    DocumentView* shown_ = new DocumentView;
    ApprovalPanel* approval_ = new ApprovalPanel(
        host_, button("export", "E&xport…", [this] { export_chosen(); }), [this] { open(); });
    // These count the requests, so that an answer to an earlier one is dropped.
    int searches_ = 0;
    int documents_ = 0;
};

}  // namespace

QWidget* make_history_view(ViewHost& host) {
    return new HistoryView(host);
}

}  // namespace calstation::console
