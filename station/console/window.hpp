#pragma once

#include <QTabWidget>
#include <QTimer>

#include "station/app/station_lock.hpp"
#include "station/console/delivery_line.hpp"
#include "station/console/next_units.hpp"
#include "station/console/prompt_panel.hpp"
#include "station/console/report_line.hpp"
#include "station/console/sign_in.hpp"
#include "station/console/view_host.hpp"

namespace calstation::console {

/// The console's main window: the choice of fixture, the Stop button, the prompts and the tabs. It owns the
/// one job that may use the bench.
class Window final : public QWidget, private ViewHost {
public:
    /// With no `fixture`, it opens the one that was last chosen. A locked station has its own, and a
    /// damaged lock is an `Error`.
    Window(Places places, const QString& fixture);

    /// A locked station's window fills the screen.
    void open() { lock_ ? showMaximized() : show(); }
    /// Closes without asking, once the bench is safe.
    void leave(const char* reason);

private:
    const Places& places() const override { return places_; }
    QSettings& saved_choices() override { return saved_choices_; }
    std::string fixture() const override { return fixture_->currentText().toStdString(); }
    const StationLock* lock() const override { return lock_ ? &*lock_ : nullptr; }
    SignIn* sign_in() override { return sign_in_ ? &*sign_in_ : nullptr; }
    NextUnits& next_units() override { return *next_units_; }
    void file_reports(const std::string& run) override;
    ReportLine& reports() override { return *reports_; }
    bool start(std::function<void(BenchJob&)> work, Listener listener, bool real_time) override;
    void stop(const char* reason) override;
    BenchJob* job() override { return job_.get(); }
    void focus_prompt() override { prompt_->take_focus(); }
    void bring_forward(QWidget& view) override { tabs_->setCurrentWidget(&view); }
    void say(const std::string& text) override { message_->setText(qt(text)); }
    QObject* lifetime_object() override { return this; }

    void closeEvent(QCloseEvent* event) override;
    /// Closes once they are written. Asked again meanwhile, it closes at once, and they stay owed.
    void close_after_reports();
    void lay_out_unlocked(const QString& fixture, QPushButton* stop_button);
    void add_other_views();
    // In window_locked.cpp.
    void lay_out_locked(QPushButton* stop_button);
    /// Says who has signed in, and leaves them only their own tabs.
    void follow_sign_in();

    void read_chosen_fixture();
    void poke_deliveries();
    void collect_updates();
    /// Shows or hides CHECK THE BENCH, as the store says of the chosen fixture.
    void look_for_unsafe_runs();
    /// Other work is stopped first.
    void make_safe();

    Places places_;
    QSettings saved_choices_;
    std::optional<StationLock> lock_;
    std::optional<SignIn> sign_in_;
    QComboBox* fixture_ = named<QComboBox>("fixture");
    QLabel* simulated_ = plain_label("simulated");
    QLabel* message_ = plain_label("message");
    QFrame* warning_ = named<QFrame>("warning");
    QLabel* warning_text_ = plain_label("warning_text");
    QTabWidget* tabs_ = named<QTabWidget>("tabs");
    QPushButton* browse_;
    PromptPanel* prompt_;
    NextUnits* next_units_;  ///< after the prompt, so that it sees each key before the prompt's guard does
    DeliveryLine* deliveries_;
    ReportLine* reports_;
    QLabel* person_ = nullptr;
    std::vector<std::pair<QWidget*, QString>> other_views_;  ///< with their titles, on a locked station
    QTimer timer_;
    Listener listener_;
    int looks_ = 0;  ///< for unsafe runs, so that a late answer is dropped
    bool is_leaving_ = false;
    bool is_closing_ = false;  ///< it waits only for reports
    bool is_making_safe_ = false;
    bool makes_safe_next_ = false;  ///< once the job has stopped
    std::unique_ptr<BenchJob> job_;
};

}  // namespace calstation::console
