#include "station/console/window.hpp"

#include <QCloseEvent>
#include <QMessageBox>
#include <QShortcut>

#include "station/app/bench_safety.hpp"
#include "station/app/places.hpp"
#include "station/console/views.hpp"
#include "station/core/text.hpp"

namespace calstation::console {
namespace {

std::optional<StationLock> lock_for_window(const Places& places, const std::string& fixture) {
    auto lock = read_station_lock(places.config);
    std::error_code absent;
    if (lock && !fixture.empty() &&
        !std::filesystem::equivalent(find_fixture(fixture), lock->fixture.path, absent))
        fail(Cause::input, "this station is locked to the fixture {}; leave out --fixture",
             lock->fixture.path);
    return lock;
}

}  // namespace

Window::Window(Places places, const QString& fixture)
    : places_(std::move(places)),
      saved_choices_(qt(places_.saved_choices), QSettings::IniFormat),
      lock_(lock_for_window(places_, fixture.toStdString())),
      browse_(button("browse_fixture", "Browse…", [this] { browse_for(*fixture_, "Fixtures (*.toml)"); })),
      prompt_(new PromptPanel([this](const Value& answer) {
          if (job_) job_->reply(answer);
      })),
      next_units_(new NextUnits(*this, *prompt_)),
      deliveries_(new DeliveryLine(places_)),
      reports_(new ReportLine(places_)) {
    setWindowTitle("calstation");
    setStyleSheet(
        "QWidget { font-size: 14px } #simulated { background: #5b3fc4; color: white; font-size: 18px; "
        "font-weight: bold; padding: 6px }"
        "#warning { background: #ffd23f; border: 3px solid #1f2933; border-radius: 6px } "
        "#warning_text { color: #1f2933; font-size: 18px; font-weight: bold }"
        "#stop { background: #b42318; color: white; font-size: 18px; font-weight: bold; padding: 6px 24px; "
        "border-radius: 4px } #stop:focus { border: 2px solid black }");
    const auto halt = [this] { job_ ? stop("stopped by the operator") : idle_stop_listener_(); };
    auto* stop_button = button("stop", "■ Stop (Esc)", halt);
    new QShortcut(Qt::Key_Escape, this, halt, Qt::WindowShortcut);
    simulated_->setText("SIMULATED: no real unit is being tested");
    simulated_->setAlignment(Qt::AlignCenter);
    simulated_->hide();
    warning_->setLayout(row({{warning_text_, nullptr, 1}}));
    warning_->layout()->setContentsMargins(10, 6, 10, 6);
    warning_->hide();
    message_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);

    connect(fixture_, &QComboBox::currentTextChanged, this, [this] { read_chosen_fixture(); });
    new QVBoxLayout(this);
    if (lock_) {
        lay_out_locked(stop_button);
    } else {
        lay_out_unlocked(fixture, stop_button);
    }
    layout()->addWidget(reports_);
    layout()->addWidget(deliveries_);
    layout()->addWidget(message_);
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

void Window::lay_out_unlocked(const QString& fixture, QPushButton* stop_button) {
    fixture_->setPlaceholderText("Choose the bench");
    fixture_->setMinimumWidth(240);
    fixture_->addItems({"virtual", "virtual-line"});  // with a placeholder, that chooses none
    choose(*fixture_, fixture.isEmpty() ? saved_choices_.value("fixture").toString() : fixture);

    warning_->layout()->addWidget(button("make_safe", "Make safe", [this] { make_safe(); }));
    auto* box = qobject_cast<QBoxLayout*>(layout());
    box->addLayout(row({{fixture_, "&Fixture"}, {browse_}, {simulated_, nullptr, 100}, {}, {stop_button}}));
    for (auto* each : std::initializer_list<QWidget*>{warning_, prompt_, next_units_}) box->addWidget(each);
    box->addWidget(tabs_, 1);
    tabs_->addTab(make_run_view(*this), "&Run");
    add_other_views();
}

void Window::add_other_views() {
    tabs_->addTab(make_player_view(*this), "P&layer");
    tabs_->addTab(make_history_view(*this), "&History");
    tabs_->addTab(make_bench_view(*this), "&Bench");
}

void Window::read_chosen_fixture() {
    if (!lock_) saved_choices_.setValue("fixture", fixture_->currentText());
    in_background([this, name = fixture()] {
        const auto chosen = load_fixture(find_fixture(name));
        return [=, this] {
            if (name != fixture() || (job_ && !lock_)) return;
            simulated_->setVisible(chosen.is_simulated);
            fixture_listener_(chosen);
        };
    });
    look_for_unsafe_runs();
    poke_deliveries();
}

void Window::poke_deliveries() {
    in_background([this, name = fixture(), config = places_.config] {
        const auto chosen = load_fixture(find_fixture(name));
        // Its [[after]] entries name commands, and a locked station starts none that was not approved.
        const auto lock = read_station_lock(config);
        const bool is_approved = !lock || lock->fixture.sha256 == chosen.source.sha256;
        return [=, this] {
            if (is_approved) deliveries_->poke(chosen);
        };
    });
}

void Window::file_reports(const std::string& run) {
    reports_->expect(run, [this] { poke_deliveries(); });  // a command waits for them
}

void Window::look_for_unsafe_runs() {
    in_background([this, name = fixture(), database = places_.database, number = ++looks_] {
        std::vector<UnsafeRun> runs;
        if (std::filesystem::exists(database))
            runs = Store(database).unsafe_runs(load_fixture(find_fixture(name)).source.name);
        return [=, this] {
            if (number != looks_) return;
            warning_->setVisible(!runs.empty());
            warning_listener_(!runs.empty());
            if (runs.empty()) return;
            if (lock_) {
                return warning_text_->setText(
                    "⚠ CHECK THE BENCH: an output may still be on\nTouch no unit. Switch the instruments' "
                    "outputs off, and then press F12.");
            }
            warning_text_->setText(qt("CHECK THE BENCH: run " + short_id(runs[0].id) +
                                      " may have left an output on. See to it, and press Make safe."));
        };
    });
}

void Window::make_safe() {
    if (is_making_safe_) return;
    makes_safe_next_ = job_ != nullptr;
    if (job_) return stop("stopped by the operator");
    auto who = saved_choices_.value("operator").toString().toStdString();
    if (sign_in_) who = sign_in_->person().value_or(Person()).name;
    const auto work = [name = fixture(), database = places_.database, who](BenchJob& job) {
        LoadedBench bench({.fixture = name, .reads_register = false}, {});
        const Clock::Watch watch(bench.backend().clock(), [&] { job.throw_if_stopped(); });
        Store store(database);
        const auto warnings = safety_warnings(make_bench_safe(bench, &store, who, &job.person_at(bench)));
        if (!warnings.empty()) fail(Cause::instrument, "{}", join(warnings, "; "));
    };
    const auto follow = [this](const BenchJob::Updates& updates) {
        if (updates.has_ended && updates.error_message.empty()) say("The bench is safe.");
    };
    is_making_safe_ = start(work, follow, false);
    say("Making the bench safe…");
}

bool Window::start(std::function<void(BenchJob&)> work, Listener listener, bool real_time) {
    say(job_ ? "The bench is busy. Wait, or press Stop." : "");
    if (job_) return false;
    is_closing_ = false;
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
    // The operator of a line would take the log for instructions.
    if (updates.log && (!lock_ || tabs_->currentIndex() != 0)) say(*updates.log);
    if (!updates.lines.empty() || updates.has_ended) prompt_->hide();
    if (updates.has_ended) {
        timer_.stop();
        job_.reset();
        is_making_safe_ = false;
        fixture_->setEnabled(true);
        browse_->setEnabled(true);
        say(updates.error_message);
        look_for_unsafe_runs();
        if (!fixture().empty()) poke_deliveries();
    }
    listener_(updates);
    if (updates.prompt && !updates.has_ended) {
        next_units_->note_new_prompt();
        prompt_->ask(*updates.prompt);
    }
    if (updates.has_ended && makes_safe_next_) return make_safe();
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

void Window::close_after_reports() {
    constexpr int patience_ms = 10000;
    say("Writing the last reports. If you close again now, they are written at the next start.");
    reports_->after("", [this, before = reports_->warning()] {
        if (!is_closing_) return;
        if (is_leaving_ || reports_->warning().empty() || reports_->warning() == before) {
            close();
        } else {
            is_closing_ = false;
            say("Close again to leave. The next start tries those reports again.");
        }
    });
    // Whoever sent a signal is not there to close it again.
    QTimer::singleShot(patience_ms, this, [this] {
        if (is_closing_ && is_leaving_) close();
    });
}

void Window::closeEvent(QCloseEvent* event) {
    saved_choices_.setValue("geometry", saveGeometry());
    if (!job_ && !is_closing_ && reports_->has_pending()) {
        is_closing_ = true;
        event->ignore();
        // Later, since Qt passes over a close that comes from within this one.
        return QTimer::singleShot(0, this, [this] { close_after_reports(); });
    }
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
