#include <QApplication>
#include <QCheckBox>
#include <QProcess>
#include <QProgressBar>
#include <utility>

#include "reports/document.hpp"
#include "station/app/places.hpp"
#include "station/app/station_lock.hpp"
#include "station/console/next_units.hpp"
#include "station/console/report_buttons.hpp"
#include "station/console/run_details.hpp"
#include "station/console/run_display.hpp"
#include "station/console/socket_loader.hpp"
#include "station/console/unit_fields_row.hpp"
#include "station/console/verdict_banner.hpp"
#include "station/console/views.hpp"
#include "station/core/text.hpp"

namespace calstation::console {

namespace {

/// What the job's thread leaves for the window: the outcomes, or a run to offer in place of starting.
struct RunAnswer {
    std::vector<UnitOutcome> outcomes;
    std::optional<UnfinishedRun> unfinished;
    std::optional<UnitRefusal> refusal;
};

constexpr const char* by_part = "by part";

/// The Run tab: takes the procedure and the units, starts their run, and shows its verdict.
class RunView final : public QWidget {
public:
    explicit RunView(ViewHost& host) : host_(host) {
        lay_out();
        for (const auto& path : shipped_procedures()) procedure_->addItem(qt(path.stem()));
        choose(*procedure_, host.saved_choices().value("procedure").toString());
        for (auto* field : {operator_, settings_})
            field->setText(host.saved_choices().value(field->objectName()).toString());
        with_details_->setChecked(host.saved_choices().value("details").toBool());
        details_->setVisible(with_details_->isChecked());
        connect_controls();
        setFocusProxy(serial_);
        withdraw_offers();
        reset("READY", "Choose the fixture and the procedure, and give the unit's serial number.");
    }

private:
    void lay_out() {
        settings_->setPlaceholderText("name=value …");
        serial_->setPlaceholderText("Scan or type it, then press Enter");
        serial_->setStyleSheet("font-size: 22px");
        with_details_->setText("&Details");
        auto* choices = new QVBoxLayout(choices_);
        choices->setContentsMargins({});
        choices->addLayout(row({{procedure_, "&Procedure", 2},
                                {button("browse_procedure", "Browse…",
                                        [this] { browse_for(*procedure_, "Procedures (*.lua)"); })},
                                {settings_, "Se&ttings", 3},
                                {operator_, "&Operator", 2},
                                {fields_->toggle()}}));
        choices->addWidget(fields_);
        choices->addLayout(row({{serial_, "&Serial number", 1},
                                {with_details_},
                                {button("start", "Start", [this] { start(); })}}));
        choices->addWidget(details_);
        override_reason_->setPlaceholderText("It holds for this one run, and the report states it");
        override_reason_->setStyleSheet("color: #1f2933; background: #ffe9a8");
        override_->setLayout(row({{override_reason_, "Reason to o&verride", 1},
                                  {button("override", "Override and run", [this] { override_refusal(); })}}));
        override_->layout()->setContentsMargins({});
        auto* layout = new QVBoxLayout(this);
        for (auto* each : std::initializer_list<QWidget*>{choices_, banner_, override_, progress_})
            layout->addWidget(each);
        layout->addWidget(display_, 1);
        layout->addWidget(sockets_, 1);
        sockets_->hide();
    }

    void connect_controls() {
        connect(procedure_, &QComboBox::currentTextChanged, this, [this] {
            settings_->clear();
            if (details_->unit().empty()) details_->forget_model();
            withdraw_offers();
        });
        connect(settings_, &QLineEdit::textEdited, this, [this] { withdraw_offers(); });
        connect(serial_, &QLineEdit::textEdited, this, [this] {
            withdraw_offers();
            if (!details_->unit().empty()) details_->leave_unit();
        });
        connect(serial_, &QLineEdit::returnPressed, this, [this] { start(); });
        connect(serial_, &QLineEdit::editingFinished, this, [this] {
            if (!serial_->hasFocus() && needs_look_up()) look_up_unit();
        });
        connect(with_details_, &QCheckBox::toggled, this, [this](bool is_on) {
            host_.saved_choices().setValue("details", is_on);
            details_->setVisible(is_on);
            if (needs_look_up()) look_up_unit();
            serial_->setFocus();
        });
        connect(override_reason_, &QLineEdit::returnPressed, this, [this] { override_refusal(); });
        connect(sockets_, &QTreeWidget::currentItemChanged, this,
                [this] { reports_->choose_socket(sockets_->chosen()); });
        host_.on_fixture([this](const Fixture& fixture) {
            set_sockets(names_of(fixture.sockets));
            offer_choice_by_part(fixture);
        });
        host_.next_units().set_runner(
            {.view = this,
             .start_next = [this] { start_kept_units(); },
             .take_scan = [this](const Scan& scan) { take_stray_scan(scan); },
             .is_for_field = [this](const Scan& scan) { return is_for_field(scan); }});
    }

    void offer_choice_by_part(const Fixture& fixture) {
        try {
            if (chooses_procedure_by_part(fixture)) return choose(*procedure_, by_part);
        } catch (const Error& error) {
            host_.say(error.what());
        }
        procedure_->removeItem(procedure_->findText(by_part));
    }

    bool is_for_field(const Scan& scan) const {
        if (operator_->hasFocus()) return entered(*operator_) == scan.text;  // a badge
        const auto* field = qobject_cast<QLineEdit*>(QApplication::focusWidget());
        return field != nullptr && field != settings_ && field != override_reason_;
    }

    void take_stray_scan(const Scan& scan) {
        if (override_reason_->hasFocus()) host_.say("That was taken for a unit's scan. Type the reason.");
        if (override_reason_->hasFocus() || host_.job() != nullptr) return host_.next_units().keep(scan.text);
        enter_serial(scan.text);
        if (scan.is_fast) start();
    }

    void enter_serial(const std::string& serial) {
        withdraw_offers();
        serial_->setText(qt(serial));
        details_->leave_unit();
        await_serial();
    }

    void start_kept_units() {
        host_.bring_forward(*this);
        while (host_.next_units().has_any() && !loader_.is_held() && host_.job() == nullptr) {
            enter_serial(host_.next_units().take());
            start_afresh(true);
            if (!sockets_->has_sockets() || !serial_->text().isEmpty()) return;
        }
    }

    void set_sockets(const std::vector<std::string>& names) {
        withdraw_offers();
        if (names.empty() && !sockets_->has_sockets()) return;
        sockets_->set_sockets(names);
        loader_.close_batch();
        sockets_->setVisible(!names.empty());
        display_->setVisible(names.empty());
        details_->set_for_sockets(!names.empty());
        reset("READY", names.empty() ? "Give the unit's serial number."
                                     : "Give the serial number of the unit in socket " + names[0] + ".");
    }

    void reset(const std::string& word, const std::string& reason) {
        banner_->announce(Verdict::running, word, reason);
        display_->forget();
        reports_->forget();
        progress_->setValue(0);
        progress_->setFormat("%p %");
    }

    void await_serial() {
        serial_->setFocus();
        serial_->selectAll();  // so that the scan of another unit takes its place
    }

    RunRequest entered_request() const {
        RunRequest request{procedure_->currentText().toStdString(),
                           {},
                           host_.fixture(),
                           entered(*serial_),
                           entered(*operator_)};
        if (request.procedure == by_part) request.procedure.clear();
        request.fields = fields_->fields();
        for (const auto& word : QProcess::splitCommand(settings_->text()))
            request.settings[word.section('=', 0, 0).toStdString()] = word.section('=', 1).toStdString();
        return request;
    }

    /// Nothing if the details do not fit. Details that are hidden are never recorded.
    std::optional<RunRequest> checked_request() {
        auto request = entered_request();
        try {
            if (with_details_->isChecked()) request.details = details_->checked();
        } catch (const Error& error) {
            host_.say(std::string("Not started: ") + error.what());
            return {};
        }
        return request;
    }

    bool needs_look_up() const {
        return with_details_->isChecked() && !sockets_->has_sockets() && !host_.fixture().empty() &&
               !entered(*serial_).empty() && entered(*serial_) != details_->unit();
    }

    void look_up_unit() {
        if (serial_->hasFocus()) serial_->selectAll();
        host_.in_background([this, request = entered_request(), places = host_.places(),
                             number = ++look_ups_] {
            return [=, this, earlier = find_earlier_details(request, places),
                    unfinished = find_unfinished_run(request, places)] {
                if (number != look_ups_) return;
                details_->take_up(request.serial, earlier);
                if (unfinished) return offer_to_resume(request, *unfinished);
                if (refused_) return;
                reset("READY", title_of(request) + ": check the details, and press Enter again to start.");
            };
        });
    }

    /// Each offer is for one unit, procedure and fixture.
    void withdraw_offers() {
        ++look_ups_;
        refused_.reset();
        is_resume_refused_ = false;
        override_->hide();
        override_reason_->clear();
        resume_->hide();
        afresh_->hide();
        if (std::exchange(unfinished_, std::nullopt)) reset("READY", "Give the unit's serial number.");
    }

    void offer_to_resume(const RunRequest& request, const UnfinishedRun& unfinished) {
        const auto* otherwise =
            unfinished.has_adjusted
                ? "That run ADJUSTED the unit, so only Resume can still certify how the unit was found."
                : "Enter starts afresh.";
        reset("RESUME?",
              fmt::format("{}: {}\nResume keeps its finished parts, its settings and its details. {}",
                          title_of(request), unfinished.description, otherwise));
        unfinished_ = unfinished;
        resume_->show();
        afresh_->setVisible(unfinished.has_adjusted);
    }

    void start() {
        if (unfinished_ && unfinished_->has_adjusted) return host_.say("Press Resume, or Start afresh.");
        start_afresh();
    }

    void start_afresh(bool was_kept = false) {
        if (host_.fixture().empty()) return host_.say("Choose the fixture first.");
        if (needs_look_up()) return look_up_unit();
        auto request = checked_request();
        if (!request) return;
        if (sockets_->has_sockets()) {
            serial_->clear();
            if (!loader_.load(*request, was_kept))
                return reset(loader_.is_held() ? "REFUSED" : "LOADING", loader_.instruction());
        }
        request->units = sockets_->units();
        loader_.close_batch();
        if (request->serial == serial_to_be_read) request->serial.clear();
        if (request->units.empty() && request->serial.empty()) return start_without_serial(*request);
        launch(*request, request->units.empty() && !unfinished_ && !is_resume_refused_);
    }

    void start_without_serial(const RunRequest& request) {
        host_.in_background([this, request, places = host_.places(), number = ++look_ups_] {
            return [=, this, is_read = reads_serial(request, places)] {
                if (number != look_ups_) return;
                if (is_read) return launch(request, false);
                host_.say("Scan or type the unit's serial number first.");
            };
        });
    }

    void resume() {
        auto request = checked_request();
        if (!request || !unfinished_) return;
        request->resumes = unfinished_->id;
        launch(*request, false);
    }

    void override_refusal() {
        if (entered(*override_reason_).empty()) return host_.say("An override needs a reason.");
        auto request = checked_request();
        if (!request || !refused_) return;
        if (request->fixture != refused_->fixture) return withdraw_offers();
        if (request->serial == serial_to_be_read) request->serial.clear();
        request->units = refused_->units;
        request->resumes = refused_->resumes;
        request->override_reason = entered(*override_reason_);
        launch(*request, false);
    }

    /// With `looks_for_unfinished`, a run that can be resumed is offered, and nothing is started.
    void launch(const RunRequest& request, bool looks_for_unfinished) {
        const auto answer = std::make_shared<RunAnswer>();
        const auto work = [=, places = host_.places()](BenchJob& job) {
            try {
                if (looks_for_unfinished) answer->unfinished = find_unfinished_run(request, places);
                if (!answer->unfinished) answer->outcomes = run_request(request, places, job);
            } catch (const UnitRefused& refused) {
                answer->refusal = refused.refusal();
                throw Error(Cause::refused, refused.refusal().message);
            }
        };
        if (!host_.start(work, [=, this](const BenchJob::Updates& updates) {
                follow(updates);
                if (updates.has_ended) end(request, *answer, updates.error_message);
            }))
            return;
        host_.saved_choices().setValue("procedure", procedure_->currentText());
        for (auto* field : {operator_, settings_})
            host_.saved_choices().setValue(field->objectName(), field->text());
        choices_->setEnabled(false);
        details_->hide();  // the points need the room
        withdraw_offers();
        reset("RUNNING", title_of(request) + ": " + procedure_->currentText().toStdString());
        host_.next_units().begin_run(serials_of(request));
        setFocusProxy(nullptr);
        setFocus();  // else the cursor goes on to a button, which a scan would press
    }

    void follow(const BenchJob::Updates& updates) {
        display_->follow(updates);
        sockets_->follow(updates);
        if (!updates.lines.empty()) banner_->show_waiting(updates.lines.back().kind == BenchJob::Line::held);
        if (updates.progress) show_progress(*progress_, *updates.progress);
    }

    void end(RunRequest request, const RunAnswer& answer, const std::string& error_message) {
        host_.next_units().end_run();
        setFocusProxy(serial_);
        choices_->setEnabled(true);
        details_->setVisible(with_details_->isChecked());
        await_serial();
        if (answer.unfinished) return offer_to_resume(request, *answer.unfinished);

        UnitOutcome outcome;
        if (sockets_->has_sockets()) {
            outcome = sockets_->sum_up(answer.outcomes);
        } else if (!answer.outcomes.empty()) {
            outcome = answer.outcomes[0];
            request.serial = outcome.serial;
            if (outcome.attempt > 1) outcome.text += fmt::format("\nRetest: attempt {}", outcome.attempt);
        }
        if (answer.refusal) outcome.can_be_overridden = answer.refusal->can_be_overridden();
        if (!error_message.empty()) outcome.text = "not run: " + error_message;
        if (!error_message.empty() && !request.resumes.empty()) {
            outcome.text += "\nEnter starts afresh.";
            is_resume_refused_ = true;
        }
        banner_->announce(outcome.verdict, answer.refusal ? "REFUSED" : report::verdict_word(outcome.verdict),
                          title_of(request) + ": " + outcome.text);
        banner_->show_condition(outcome.condition, outcome.is_found_out);
        progress_->setFormat("Ended");
        if (outcome.verdict == Verdict::pass) progress_->setValue(100);
        if (outcome.can_be_overridden) {
            refused_ = request;
            override_->show();
        } else if (error_message.empty()) {
            serial_->clear();
            details_->leave_unit();
        }
        for (const auto& each : answer.outcomes) {
            if (each.id.empty()) continue;
            host_.file_reports(each.id);
            reports_->add(each);
        }
    }

    ViewHost& host_;
    QWidget* choices_ = new QWidget;
    QComboBox* procedure_ = named<QComboBox>("procedure");
    QLineEdit* settings_ = named<QLineEdit>("settings");
    QLineEdit* operator_ = named<QLineEdit>("operator");
    QLineEdit* serial_ = named<QLineEdit>("serial");
    UnitFieldsRow* fields_ = new UnitFieldsRow([this] { withdraw_offers(); });
    QCheckBox* with_details_ = named<QCheckBox>("with_details");
    RunDetails* details_ = new RunDetails([this] { await_serial(); });
    QPushButton* resume_ = button("resume", "Resu&me", [this] { resume(); });
    QPushButton* afresh_ = button("afresh", "Start afr&esh", [this] { start_afresh(); });
    ReportButtons* reports_ = new ReportButtons(host_, *serial_);
    VerdictBanner* banner_ = new VerdictBanner({resume_, afresh_, reports_});
    QWidget* override_ = new QWidget;
    QLineEdit* override_reason_ = named<QLineEdit>("override_reason");
    QProgressBar* progress_ = named<QProgressBar>("progress");
    RunDisplay* display_ = new RunDisplay(host_, [this] { host_.bring_forward(*this); });
    SocketList* sockets_ = new SocketList;
    SocketLoader loader_{host_, *sockets_};
    std::optional<UnfinishedRun> unfinished_;  ///< while it is offered
    bool is_resume_refused_ = false;           ///< so that it is not offered again at once
    std::optional<RunRequest> refused_;        ///< while its override is offered
    int look_ups_ = 0;                         ///< so that a late answer is dropped
};

}  // namespace

QWidget* make_run_view(ViewHost& host) {
    return new RunView(host);
}

}  // namespace calstation::console
