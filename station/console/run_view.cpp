#include <QDesktopServices>
#include <QProcess>
#include <QProgressBar>
#include <QStackedWidget>
#include <QUrl>

#include <nlohmann/json.hpp>
#include "station/app/places.hpp"
#include "station/console/document_view.hpp"
#include "station/console/run_request.hpp"
#include "station/console/socket_list.hpp"
#include "station/console/step_list.hpp"
#include "station/console/strip_chart.hpp"
#include "station/console/views.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::console {

namespace {

/// The Run tab: takes the procedure and the serial numbers, follows the run, and shows its verdict.
class RunView final : public QWidget {
public:
    explicit RunView(ViewHost& host) : host_(host) {
        for (const auto& path : shipped_procedures()) procedure_->addItem(qt(path.stem()));
        choose(*procedure_, host.saved_choices().value("procedure").toString());
        settings_->setPlaceholderText("name=value …");
        serial_->setPlaceholderText("Scan or type it, then press Enter");
        serial_->setStyleSheet("font-size: 22px");
        for (auto* field : {operator_, settings_})
            field->setText(host.saved_choices().value(field->objectName()).toString());
        connect(procedure_, &QComboBox::currentTextChanged, settings_, &QLineEdit::clear);
        connect(serial_, &QLineEdit::returnPressed, this, [this] { start(); });
        auto* choices = new QVBoxLayout(choices_);
        choices->setContentsMargins({});
        choices->addLayout(row({{procedure_, "&Procedure", 2},
                                {button("browse_procedure", "Browse…",
                                        [this] { browse_for(*procedure_, "Procedures (*.lua)"); })},
                                {settings_, "Se&ttings", 3},
                                {operator_, "&Operator", 2}}));
        choices->addLayout(
            row({{serial_, "&Serial number", 1}, {button("start", "Start", [this] { start(); })}}));

        banner_->setLayout(row({{verdict_}, {reason_, nullptr, 1}, {open_}, {print_}}));
        verdict_->setWordWrap(false);
        picture_->setAlignment(Qt::AlignCenter);
        picture_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
        picture_->setStyleSheet("background: white; color: #616e7c");
        charts_->addWidget(picture_);
        charts_->addWidget(strip_chart_);
        auto* layout = new QVBoxLayout(this);
        layout->addWidget(choices_);
        layout->addWidget(banner_);
        layout->addWidget(progress_);
        layout->addLayout(row({{steps_, nullptr, 11}, {charts_, nullptr, 9}, {sockets_, nullptr, 20}}), 1);
        sockets_->hide();
        connect(sockets_, &QTreeWidget::currentItemChanged, this, [this] { offer_reports(); });
        host.on_fixture([this](const Fixture& fixture) { set_sockets(names_of(fixture.sockets)); });
        setFocusProxy(serial_);
        reset("READY", "Choose the fixture and the procedure, and give the unit's serial number.");
    }

private:
    void announce(Verdict verdict, const std::string& word, const std::string& reason) {
        const bool is_solid = verdict == Verdict::pass || verdict == Verdict::fail;
        const auto colour = colour_of(verdict).name();
        QString background = "white";
        if (is_solid) {
            background = colour;
        } else if (is_bad(verdict)) {
            background = "#fff8e6";
        }
        banner_->setStyleSheet(
            QString("#banner { border: 4px %1 %2; border-radius: 6px; background: %3 } QLabel { color: %4 } "
                    "#verdict { font-size: 44px; font-weight: bold; margin-right: 16px }")
                .arg(is_solid || !is_bad(verdict) ? "solid" : "dashed", colour, background,
                     is_solid ? "white" : "#1f2933"));
        verdict_->setText(qt(std::string(report::verdict_sign(verdict)) + " " + word).trimmed());
        reason_->setText(qt(reason.substr(0, 600)));
    }

    void set_sockets(const std::vector<std::string>& names) {
        if (names.empty() && !sockets_->has_sockets()) return;
        sockets_->set_sockets(names);
        sockets_->setVisible(!names.empty());
        for (auto* single : std::initializer_list<QWidget*>{steps_, charts_})
            single->setVisible(names.empty());
        reset("READY", names.empty() ? "Give the unit's serial number."
                                     : "Give the serial number of the unit in socket " + names[0] + ".");
    }

    /// Puts the unit in the next socket, and returns whether the batch is ready to start.
    bool load_socket(const std::string& serial) {
        if (!serial.empty()) sockets_->load(serial);
        serial_->clear();
        if (sockets_->is_full() && sockets_->units().empty()) sockets_->close_batch();
        if (!sockets_->units().empty() && (serial.empty() || sockets_->is_full())) return true;
        reset("LOADING", "Give the unit in socket " + sockets_->next_socket() +
                             ", or - if it is empty. Enter alone starts.");
        return false;
    }

    void reset(const std::string& word, const std::string& reason) {
        announce(Verdict::running, word, reason);
        steps_->clear();
        progress_->setValue(0);
        progress_->setFormat("%p %");
        picture_->setText("Waveforms and fits show here.");
        charts_->setCurrentWidget(picture_);
        reports_.clear();
        ++batches_;
        offer_reports();
    }

    void offer_reports() {
        const auto found = reports_.find(sockets_->chosen());
        std::tie(page_, pdf_) = found == reports_.end() ? std::pair<QString, QString>() : found->second;
        open_->setVisible(!page_.isEmpty());
        print_->setVisible(!pdf_.isEmpty());
    }

    void start() {
        RunRequest request{procedure_->currentText().toStdString(),
                           {},
                           host_.fixture(),
                           serial_->text().trimmed().toStdString(),
                           operator_->text().trimmed().toStdString()};
        if (request.fixture.empty()) return host_.say("Choose the fixture first.");
        if (sockets_->has_sockets() && !load_socket(request.serial)) return;
        request.units = sockets_->units();
        sockets_->close_batch();
        if (request.units.empty() && request.serial.empty())
            return host_.say("Scan or type the unit's serial number first.");
        for (const auto& word : QProcess::splitCommand(settings_->text()))
            request.settings[word.section('=', 0, 0).toStdString()] = word.section('=', 1).toStdString();
        const auto outcomes = std::make_shared<std::vector<UnitOutcome>>();
        const auto title =
            request.units.empty() ? "Unit " + request.serial : counted(request.units.size(), "unit");
        if (!host_.start([=, places = host_.places()](
                             BenchJob& job) { *outcomes = run_request(request, places, job); },
                         [=, this](const BenchJob::Updates& updates) { follow(updates, *outcomes, title); }))
            return;
        host_.saved_choices().setValue("procedure", procedure_->currentText());
        for (auto* field : {operator_, settings_})
            host_.saved_choices().setValue(field->objectName(), field->text());

        choices_->setEnabled(false);
        reset("RUNNING", title + ": " + request.procedure);
    }

    void follow(const BenchJob::Updates& updates, const std::vector<UnitOutcome>& outcomes,
                const std::string& title) {
        steps_->follow(updates);
        sockets_->follow(updates);
        if (const auto& progress = updates.progress) {
            progress_->setValue(static_cast<int>(100 * progress->fraction));
            progress_->setFormat(
                qt("%p %" + (progress->seconds_left
                                 ? ", about " + format_duration(*progress->seconds_left) + " left"
                                 : "")));
        }
        if (updates.plot) picture_->setPixmap(QPixmap::fromImage(picture_of(*updates.plot, charts_->size())));
        if (updates.playback) strip_chart_->show_recent(*updates.playback->signal, updates.playback->played);
        if (updates.plot || updates.playback) charts_->setCurrentIndex(updates.playback ? 1 : 0);
        if (!updates.has_ended) return;

        UnitOutcome outcome;
        if (sockets_->has_sockets()) {
            outcome = sum_up(outcomes);
        } else if (!outcomes.empty()) {
            outcome = outcomes[0];
        }
        announce(outcome.verdict, report::verdict_word(outcome.verdict),
                 title + ": " +
                     (updates.error_message.empty() ? outcome.text : "not run: " + updates.error_message));
        progress_->setFormat("Ended");
        if (outcome.verdict == Verdict::pass) progress_->setValue(100);
        choices_->setEnabled(true);
        if (updates.error_message.empty()) {
            serial_->clear();
        } else {
            serial_->selectAll();
        }
        serial_->setFocus();
        for (const auto& each : outcomes) {
            if (!each.id.empty()) file_reports(each);
        }
    }

    UnitOutcome sum_up(const std::vector<UnitOutcome>& outcomes) {
        UnitOutcome whole{outcomes.empty() ? Verdict::error : Verdict::pass};
        std::vector<std::string> bad;
        for (const auto& each : outcomes) {
            sockets_->end(each.socket, each.verdict, each.text);
            whole.verdict = worse(whole.verdict, each.verdict);
            if (each.verdict != Verdict::pass) bad.push_back(each.socket);
            if (const auto at = each.text.find("CHECK THE BENCH"); at != std::string::npos)
                whole.text = "\n" + split(each.text.substr(at), '\n')[0];
        }
        whole.text = (bad.empty() ? "all passed." : "not passed in socket " + join(bad) + ".") +
                     " Choose a row for its report." + whole.text;
        return whole;
    }

    void file_reports(const UnitOutcome& outcome) {
        host_.in_background([this, outcome, batch = batches_, places = host_.places()] {
            const auto files =
                Json::parse(run_program(places, {"report", outcome.id, "--json", "--out",
                                                 places.database.parent_path() / "reports"}))["reports"];
            return [=, this] {
                if (batch == batches_)
                    reports_[outcome.socket] = {qt(files.value("html", "")), qt(files.value("pdf", ""))};
                offer_reports();
            };
        });
    }

    void open() {
        if (!QDesktopServices::openUrl(QUrl::fromLocalFile(page_)))
            host_.say("No program could open " + page_.toStdString());
        serial_->setFocus();
    }

    void print() {
        host_.in_background([this, pdf = pdf_] {
            const bool sent = QProcess::execute("lp", {"--", pdf}) == 0;
            return [=, this] {
                host_.say((sent ? "Sent to the printer: " : "There is no default printer, or no 'lp', for ") +
                          pdf.toStdString());
            };
        });
        serial_->setFocus();
    }

    ViewHost& host_;
    QWidget* choices_ = new QWidget;
    QComboBox* procedure_ = named<QComboBox>("procedure");
    QLineEdit* settings_ = named<QLineEdit>("settings");
    QLineEdit* operator_ = named<QLineEdit>("operator");
    QLineEdit* serial_ = named<QLineEdit>("serial");
    QFrame* banner_ = named<QFrame>("banner");
    QLabel* verdict_ = plain_label("verdict");
    QLabel* reason_ = plain_label("reason");
    QPushButton* open_ = button("open", "Op&en report", [this] { open(); });
    QPushButton* print_ = button("print", "Pr&int", [this] { print(); });
    QProgressBar* progress_ = named<QProgressBar>("progress");
    StepList* steps_ = new StepList;
    QStackedWidget* charts_ = named<QStackedWidget>("charts");
    QLabel* picture_ = new QLabel;
    StripChart* strip_chart_ = new StripChart;
    SocketList* sockets_ = new SocketList;
    int batches_ = 0;  ///< so that a late report is not offered for the next unit
    std::map<std::string, std::pair<QString, QString>> reports_;  ///< page and PDF, by socket
    QString page_;
    QString pdf_;
};

}  // namespace

QWidget* make_run_view(ViewHost& host) {
    return new RunView(host);
}

}  // namespace calstation::console
