#include <QCheckBox>
#include <QFileDialog>

#include <QDate>
#include "station/app/configuration.hpp"
#include "station/app/laboratory_register.hpp"
#include "station/console/approval_panel.hpp"
#include "station/console/document_view.hpp"
#include "station/console/views.hpp"
#include "station/console/widgets.hpp"
#include "station/quality/studies.hpp"

namespace calstation::console {

namespace {

/// The History tab: finds stored runs, shows their reports and statistics, and approves and exports them.
class HistoryView final : public QWidget {
public:
    explicit HistoryView(ViewHost& host) : host_(host) {
        verdict_->addItems({"any", "pass", "fail", "error", "aborted", "interrupted"});
        since_->setPlaceholderText("2030-01-31");
        measurement_->setPlaceholderText("for a control chart");
        for (auto* field : {serial_, procedure_, since_, part_, revision_, lot_, work_order_})
            connect(field, &QLineEdit::returnPressed, this, [this] { search(); });
        connect(verdict_, &QComboBox::currentTextChanged, this, [this] { search(); });
        connect(runs_, &QTreeWidget::currentItemChanged, this, [this] { open(); });
        shown_->setObjectName("document");
        auto* layout = new QVBoxLayout(this);
        layout->addLayout(row({{serial_, "&Unit", 1},
                               {procedure_, "&Procedure", 1},
                               {verdict_, "&Verdict"},
                               {since_, "S&ince", 1},
                               {button("search", "&Search", [this] { search(); })}}));
        layout->addLayout(row({{part_, "Part &number", 1},
                               {revision_, "Revision", 1},
                               {lot_, "Lot", 1},
                               {work_order_, "Wor&k order", 1}}));
        layout->addLayout(row({{button("trend", "&Trend of the unit", [this] { trend(); })},
                               {button("due", "What is &due", [this] { due(); })},
                               {button("statistics", "Yield and &charts", [this] { statistics(); })},
                               {measurement_, "&Measurement", 1},
                               {simulated_},
                               {}}));
        layout->addLayout(row({{runs_, nullptr, 5}, {shown_, nullptr, 6}}), 1);
        layout->addWidget(approval_);
    }

private:
    void showEvent(QShowEvent* /*event*/) override { search(); }

    RunFilter filter() const {
        const auto text = [](const QLineEdit* field) { return field->text().trimmed().toStdString(); };
        return {.serial = text(serial_),
                .procedure = text(procedure_),
                .since = text(since_),
                .unit = {text(part_), text(revision_), text(lot_), text(work_order_)}};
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
        if (!wanted.since.empty() && !QDate::fromString(qt(wanted.since), Qt::ISODate).isValid())
            return host_.say("Write the date as 2030-01-31.");
        wanted.limit = most;
        wanted.verdict = verdict_->currentIndex() > 0 ? verdict_->currentText().toStdString() : "";
        host_.in_background([=, this, database = host_.places().database, number = ++searches_] {
            Store store(database);
            return [=, this, found = store.runs(wanted), unsafe = store.unsafe_runs()] {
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

    void present(const std::function<report::Document(Store&)>& make) {
        host_.in_background([=, this, database = host_.places().database, number = ++documents_] {
            Store store(database);
            return [=, this, document = make(store)] {
                if (number == documents_) shown_->present(document);
            };
        });
    }

    void open() {
        approval_->take_up(runs_->currentItem() != nullptr ? chosen() : "");
        if (runs_->currentItem() == nullptr) return;
        present([id = chosen(), config = host_.places().config](Store& store) {
            return report::run_report(store.load(id), load_laboratory(config));
        });
    }

    void study(const std::function<Study(Store&, const RunFilter&)>& ask) {
        host_.say("");
        present([ask, wanted = filter(), simulated = simulated_->isChecked()](Store& store) {
            return ask(store, of_one_kind(store, wanted, simulated)).document;
        });
    }

    void due() {
        study([config = host_.places().config](Store& store, const RunFilter& wanted) {
            Results results(store.path());
            return due_study(results, {.simulated = wanted.simulated}, 36500,
                             find_register({}, config).standards());
        });
    }

    void trend() {
        if (chosen().empty()) return;
        study([serial = runs_->currentItem()->text(2).toStdString(),
               name = measurement_->text().toStdString()](Store& store, RunFilter wanted) {
            if (serial.empty()) fail(Cause::input, "That run has no serial number.");
            wanted.serial = serial;
            Results results(store.path());
            return drift_study(results, wanted, name);
        });
    }

    void statistics() {
        study([name = measurement_->text().toStdString()](Store& store, const RunFilter& wanted) {
            auto found = begin_study("Statistics", wanted);
            if (!name.empty()) {
                const auto seen = observations_of(store, wanted, name, "");
                add_control_charts(found, seen, in_groups_of(seen.values, 1), seen.values.size());
            }
            add_yield(found, store, wanted);
            return found;
        });
    }

    void export_run() {
        const auto id = chosen();
        if (id.empty()) return;
        auto* dialog = new QFileDialog(this, "Export", qt(short_id(id)));
        dialog->setNameFilters({"PDF (*.pdf)", "Digital calibration certificate (*.dcc.xml)",
                                "Web page (*.html)", "Table (*.csv)", "JUnit (*.xml)", "Record (*.json)"});
        dialog->setAcceptMode(QFileDialog::AcceptSave);
        dialog->setDefaultSuffix("pdf");
        dialog->setAttribute(Qt::WA_DeleteOnClose);
        // The file's ending chooses the format, and Qt would keep only the "xml" of "dcc.xml".
        connect(dialog, &QFileDialog::filterSelected, this, [dialog](const QString& kind) {
            const auto ending = kind.section("*.", 1).chopped(1);
            dialog->setDefaultSuffix(ending);
            const auto name = QFileInfo(dialog->selectedFiles().value(0)).baseName();
            if (auto* field = dialog->findChild<QLineEdit*>("fileNameEdit"))
                field->setText(name + "." + ending);
        });
        connect(dialog, &QFileDialog::fileSelected, this, [=, this](const QString& path) {
            host_.in_background([=, this, places = host_.places()] {
                return
                    [this, said = qt(run_program(places, {"report", id, "--output", path.toStdString()}))] {
                        host_.say(said.trimmed().toStdString());
                    };
            });
        });
        dialog->open();
    }

    ViewHost& host_;
    QLineEdit* serial_ = named<QLineEdit>("unit");
    QLineEdit* procedure_ = named<QLineEdit>("procedure_filter");
    QComboBox* verdict_ = named<QComboBox>("verdict_filter");
    QLineEdit* since_ = named<QLineEdit>("since");
    QLineEdit* part_ = named<QLineEdit>("part_filter");
    QLineEdit* revision_ = named<QLineEdit>("revision_filter");
    QLineEdit* lot_ = named<QLineEdit>("lot_filter");
    QLineEdit* work_order_ = named<QLineEdit>("work_order_filter");
    QLineEdit* measurement_ = named<QLineEdit>("measurement");
    QCheckBox* simulated_ = new QCheckBox("Of simulated runs");
    QTreeWidget* runs_ = table("runs", {"Started (UTC)", "Procedure", "Unit", "Verdict"});
    DocumentView* shown_ = new DocumentView;
    ApprovalPanel* approval_ =
        new ApprovalPanel(host_, button("export", "E&xport…", [this] { export_run(); }), [this] { open(); });
    // These count the requests, so that an answer to an earlier one is dropped.
    int searches_ = 0;
    int documents_ = 0;
};

}  // namespace

QWidget* make_history_view(ViewHost& host) {
    return new HistoryView(host);
}

}  // namespace calstation::console
