#include <QDesktopServices>
#include <QProcess>
#include <QProgressBar>
#include <QStackedWidget>
#include <QUrl>

#include "station/console/document_view.hpp"
#include "station/console/step_list.hpp"
#include "station/console/strips.hpp"
#include "station/console/views.hpp"
#include "station/core/files.hpp"
#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/front/filing.hpp"
#include "station/front/places.hpp"
#include "station/scripting/script.hpp"

namespace calstation::console {

namespace {

struct Order {
    std::string procedure;
    std::map<std::string, std::string> settings;
    std::string fixture;
    std::string serial;
    std::string operator_name;
};

struct Ending {
    Verdict verdict = Verdict::error;
    std::string id;
    std::string text;
};

std::string reasons_of(const Record& record) {
    constexpr std::size_t most_listed = 3;
    std::vector<std::string> lines = {report::summary_of(record)};
    for (const auto& step : record.steps) {
        if (step.verdict != Verdict::fail) continue;
        for (const auto& each : step.attempts.back().measurements) {
            if (is_bad(each.verdict) && lines.size() <= most_listed)
                lines.push_back(fmt::format("{}: {} is {}; the limit is {}", step.name, each.name,
                                            with_unit(show(each).value, each.unit), show(each).limits));
        }
    }
    for (const auto& entry : record.log) {
        if (entry.text.starts_with("CHECK THE BENCH") && entry.text != lines[0])
            lines.insert(lines.begin(), entry.text);
    }
    return join(lines, "\n");
}

Ending carry_out(const Order& order, const Places& places, Session& session) {
    const Script script(find_procedure(order.procedure), {procedure_folder(), order.settings});
    Workbench bench({order.fixture}, script.plan().needs);
    auto header = bench.header();
    header.serial = order.serial;
    header.operator_name = order.operator_name;
    Run run(script.plan(), header, session.surroundings(bench));
    Store store(places.database);
    const auto folder = places.database.parent_path() / "reports";
    prepare_report_folder(folder);
    const auto& record = run.execute(&store);
    if (run.is_stored()) return {record.outcome.verdict, record.header.id, reasons_of(record)};
    const auto rescued = folder / (record.header.id + ".json");
    try {
        write_file(rescued, dump(record_json(record, true)));
    } catch (const Error& error) {
        return {Verdict::error, "", reasons_of(record) + "\n" + error.what()};
    }
    return {Verdict::error, "", reasons_of(record) + "\nThe results are in " + rescued.string()};
}

class RunView final : public QWidget {
public:
    explicit RunView(Desk& desk) : desk_(desk) {
        for (const auto& path : shipped_procedures()) procedure_->addItem(qt(path.stem()));
        choose(*procedure_, desk.memory().value("procedure").toString());
        settings_->setPlaceholderText("name=value …");
        serial_->setPlaceholderText("Scan or type it, then press Enter");
        serial_->setStyleSheet("font-size: 22px");
        for (auto* field : {operator_, settings_})
            field->setText(desk.memory().value(field->objectName()).toString());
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
        charts_->addWidget(strips_);
        auto* layout = new QVBoxLayout(this);
        layout->addWidget(choices_);
        layout->addWidget(banner_);
        layout->addWidget(progress_);
        layout->addLayout(row({{steps_, nullptr, 11}, {charts_, nullptr, 9}}), 1);
        setFocusProxy(serial_);
        reset("READY", "Choose the fixture and the procedure, and give the unit's serial number.");
    }

private:
    void announce(Verdict verdict, const std::string& word, const std::string& reason) {
        const bool is_solid = verdict == Verdict::pass || verdict == Verdict::fail;
        const auto colour = colour_of(verdict).name();
        banner_->setStyleSheet(
            QString("#banner { border: 4px %1 %2; border-radius: 6px; background: %3 } QLabel { color: %4 } "
                    "#verdict { font-size: 44px; font-weight: bold; margin-right: 16px }")
                .arg(is_solid || !is_bad(verdict) ? "solid" : "dashed", colour,
                     is_solid          ? colour
                     : is_bad(verdict) ? "#fff8e6"
                                       : "white",
                     is_solid ? "white" : "#1f2933"));
        verdict_->setText(qt(std::string(report::verdict_sign(verdict)) + " " + word).trimmed());
        reason_->setText(qt(reason.substr(0, 600)));
    }

    void reset(const std::string& word, const std::string& reason) {
        announce(Verdict::running, word, reason);
        steps_->clear();
        progress_->setValue(0);
        progress_->setFormat("%p %");
        picture_->setText("Waveforms and fits show here.");
        charts_->setCurrentWidget(picture_);
        offer({}, {});
    }

    void offer(const QString& page, const QString& pdf) {
        page_ = page;
        pdf_ = pdf;
        open_->setVisible(!page.isEmpty());
        print_->setVisible(!pdf.isEmpty());
    }

    void start() {
        Order order{procedure_->currentText().toStdString(),
                    {},
                    desk_.fixture(),
                    serial_->text().trimmed().toStdString(),
                    operator_->text().trimmed().toStdString()};
        if (order.fixture.empty()) return desk_.say("Choose the fixture first.");
        if (order.serial.empty()) return desk_.say("Scan or type the unit's serial number first.");
        for (const auto& word : QProcess::splitCommand(settings_->text()))
            order.settings[word.section('=', 0, 0).toStdString()] = word.section('=', 1).toStdString();
        const auto ending = std::make_shared<Ending>();
        if (!desk_.start([=, places = desk_.places()](
                             Session& session) { *ending = carry_out(order, places, session); },
                         [=, this](const Session::News& news) { follow(news, *ending, order.serial); }))
            return;
        desk_.memory().setValue("procedure", procedure_->currentText());
        for (auto* field : {operator_, settings_})
            desk_.memory().setValue(field->objectName(), field->text());
        id_.clear();
        choices_->setEnabled(false);
        reset("RUNNING", order.procedure + " on unit " + order.serial);
    }

    void follow(const Session::News& news, const Ending& ending, const std::string& serial) {
        steps_->follow(news);
        if (const auto& progress = news.progress) {
            progress_->setValue(static_cast<int>(100 * progress->fraction));
            progress_->setFormat(
                qt("%p %" + (progress->seconds_left
                                 ? ", about " + format_duration(*progress->seconds_left) + " left"
                                 : "")));
        }
        if (news.plot) picture_->setPixmap(QPixmap::fromImage(picture_of(*news.plot, charts_->size())));
        if (news.playback) strips_->show_recent(*news.playback->signal, news.playback->played);
        if (news.plot || news.playback) charts_->setCurrentIndex(news.playback ? 1 : 0);
        if (!news.has_ended) return;

        announce(ending.verdict, report::verdict_word(ending.verdict),
                 "Unit " + serial + ": " + (news.trouble.empty() ? ending.text : "not run: " + news.trouble));
        progress_->setFormat("Ended");
        if (ending.verdict == Verdict::pass) progress_->setValue(100);
        choices_->setEnabled(true);
        news.trouble.empty() ? serial_->clear() : serial_->selectAll();
        serial_->setFocus();
        id_ = ending.id;
        if (id_.empty()) return;
        desk_.in_background([this, id = id_, places = desk_.places()] {
            const auto files =
                Json::parse(run_program(places, {"report", id, "--json", "--out",
                                                 places.database.parent_path() / "reports"}))["reports"];
            return [=, this] {
                if (id == id_) offer(qt(files.value("html", "")), qt(files.value("pdf", "")));
            };
        });
    }

    void open() {
        if (!QDesktopServices::openUrl(QUrl::fromLocalFile(page_)))
            desk_.say("No program could open " + page_.toStdString());
        serial_->setFocus();
    }

    void print() {
        desk_.in_background([this, pdf = pdf_] {
            const bool sent = QProcess::execute("lp", {"--", pdf}) == 0;
            return [=, this] {
                desk_.say((sent ? "Sent to the printer: " : "There is no default printer, or no 'lp', for ") +
                          pdf.toStdString());
            };
        });
        serial_->setFocus();
    }

    Desk& desk_;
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
    Strips* strips_ = new Strips;
    std::string id_;
    QString page_;
    QString pdf_;
};

}  // namespace

QWidget* make_run_view(Desk& desk) {
    return new RunView(desk);
}

}  // namespace calstation::console
