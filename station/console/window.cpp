#include "station/console/window.hpp"

#include <QCloseEvent>
#include <QMessageBox>
#include <QShortcut>

#include "station/app/bench_safety.hpp"
#include "station/app/places.hpp"
#include "station/console/views.hpp"
#include "station/core/text.hpp"

namespace calstation::console {

Window::Window(Places places, const QString& fixture)
    : places_(std::move(places)),
      saved_choices_(qt(places_.saved_choices), QSettings::IniFormat),
      browse_(button("browse_fixture", "Browse…", [this] { browse_for(*fixture_, "Fixtures (*.toml)"); })),
      prompt_(new PromptPanel([this](const Value& answer) {
          if (job_) job_->reply(answer);
      })) {
    setWindowTitle("calstation");
    setStyleSheet(
        "QWidget { font-size: 14px } #simulated { background: #5b3fc4; color: white; font-size: 18px; "
        "font-weight: bold; padding: 6px }"
        "#warning { background: #ffd23f; border: 3px solid #1f2933; border-radius: 6px } "
        "#warning_text { color: #1f2933; font-size: 18px; font-weight: bold }"
        "#stop { background: #b42318; color: white; font-size: 18px; font-weight: bold; padding: 6px 24px; "
        "border-radius: 4px } #stop:focus { border: 2px solid black }");
    const auto halt = [this] { stop("stopped by the operator"); };
    auto* stop_button = button("stop", "■ Stop (Esc)", halt);
    new QShortcut(Qt::Key_Escape, this, halt, Qt::WindowShortcut);
    simulated_->setText("SIMULATED: no real unit is being tested");
    simulated_->setAlignment(Qt::AlignCenter);
    simulated_->hide();
    warning_->setLayout(
        row({{warning_text_, nullptr, 1}, {button("make_safe", "Make safe", [this] { make_safe(); })}}));
    warning_->layout()->setContentsMargins(10, 6, 10, 6);
    warning_->hide();
    message_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);

    fixture_->setPlaceholderText("Choose the bench");
    fixture_->setMinimumWidth(240);
    fixture_->addItems({"virtual", "virtual-line"});
    fixture_->setCurrentIndex(-1);
    connect(fixture_, &QComboBox::currentTextChanged, this, [this] { read_chosen_fixture(); });
    choose(*fixture_, fixture.isEmpty() ? saved_choices_.value("fixture").toString() : fixture);

    auto* layout = new QVBoxLayout(this);
    layout->addLayout(
        row({{fixture_, "&Fixture"}, {browse_}, {simulated_, nullptr, 100}, {}, {stop_button}}));
    layout->addWidget(warning_);
    layout->addWidget(prompt_);
    layout->addWidget(tabs_, 1);
    layout->addWidget(message_);
    tabs_->addTab(make_run_view(*this), "&Run");
    tabs_->addTab(make_player_view(*this), "P&layer");
    tabs_->addTab(make_history_view(*this), "&History");
    tabs_->addTab(make_bench_view(*this), "&Bench");
    resize(1340, 700);
    restoreGeometry(saved_choices_.value("geometry").toByteArray());
    if (fixture_->currentIndex() < 0) {
        fixture_->setFocus();
    } else {
        tabs_->widget(0)->setFocus();
    }
    timer_.setTimerType(Qt::PreciseTimer);
    timer_.callOnTimeout(this, [this] { collect_updates(); });
}

void Window::read_chosen_fixture() {
    saved_choices_.setValue("fixture", fixture_->currentText());
    in_background([this, name = fixture()] {
        const auto chosen = load_fixture(find_fixture(name));
        return [=, this] {
            if (name != fixture() || job_) return;
            simulated_->setVisible(chosen.is_simulated);
            fixture_listener_(chosen);
        };
    });
    look_for_unsafe_runs();
}

void Window::look_for_unsafe_runs() {
    in_background([this, name = fixture(), database = places_.database, number = ++looks_] {
        std::vector<UnsafeRun> runs;
        if (std::filesystem::exists(database))
            runs = Store(database).unsafe_runs(load_fixture(find_fixture(name)).source.name);
        return [=, this] {
            if (number != looks_) return;
            warning_->setVisible(!runs.empty());
            if (runs.empty()) return;
            warning_text_->setText(qt("CHECK THE BENCH: run " + short_id(runs[0].id) +
                                      " may have left an output on. See to it, and press Make safe."));
        };
    });
}

void Window::make_safe() {
    const auto work = [name = fixture(), database = places_.database,
                       who = saved_choices_.value("operator").toString().toStdString()](BenchJob& job) {
        LoadedBench bench({.fixture = name, .reads_register = false}, {});
        const Clock::Watch watch(bench.backend().clock(), [&] { job.throw_if_stopped(); });
        Store store(database);
        const auto warnings = safety_warnings(make_bench_safe(bench, &store, who, &job.person_at(bench)));
        if (!warnings.empty()) fail(Cause::instrument, "{}", join(warnings, "; "));
    };
    const auto follow = [this](const BenchJob::Updates& updates) {
        if (updates.has_ended && updates.error_message.empty()) say("The bench is safe.");
    };
    if (start(work, follow, false)) say("Making the bench safe…");
}

bool Window::start(std::function<void(BenchJob&)> work, Listener listener, bool real_time) {
    say(job_ ? "The bench is busy. Wait, or press Stop." : "");
    if (job_) return false;
    listener_ = std::move(listener);
    job_ = std::make_unique<BenchJob>(std::move(work), real_time);
    fixture_->setEnabled(false);
    browse_->setEnabled(false);
    timer_.start(25);
    return true;
}

void Window::stop(const char* reason) {
    if (!job_) return;
    job_->stop(reason);
    prompt_->hide();
    say("Stopping, and making the bench safe…");
}

void Window::collect_updates() {
    const auto updates = job_->collect();
    if (updates.simulated) simulated_->setVisible(*updates.simulated);
    if (updates.log) say(*updates.log);
    if (!updates.lines.empty() || updates.has_ended) prompt_->hide();
    if (updates.has_ended) {
        timer_.stop();
        job_.reset();
        fixture_->setEnabled(true);
        browse_->setEnabled(true);
        say(updates.error_message);
        look_for_unsafe_runs();
    }
    listener_(updates);
    if (updates.prompt && !updates.has_ended) prompt_->ask(*updates.prompt);
    if (updates.has_ended && is_leaving_) close();
}

void Window::leave(const char* reason) {
    if (std::exchange(is_leaving_, true)) return;
    if (job_) {
        stop(reason);
    } else {
        close();
    }
}

void Window::closeEvent(QCloseEvent* event) {
    saved_choices_.setValue("geometry", saveGeometry());
    event->setAccepted(!job_);
    if (!job_ || is_leaving_) return;
    auto* box =
        new QMessageBox(QMessageBox::Question, "calstation", "The bench is at work. Stop it and close?",
                        QMessageBox::Yes | QMessageBox::No, this);
    box->setDefaultButton(QMessageBox::No);
    box->setAttribute(Qt::WA_DeleteOnClose);
    connect(box->button(QMessageBox::Yes), &QPushButton::clicked, this,
            [this] { leave("the console was closed"); });
    box->open();
}

}  // namespace calstation::console
