#pragma once

// What the console's tabs may ask of the window that holds them.

#include <QSettings>
#include <QString>
#include <functional>

#include "station/console/bench_job.hpp"
#include "station/console/console.hpp"

class QObject;
class QWidget;

namespace calstation {
struct StationLock;
}

namespace calstation::console {

class NextUnits;
class ReportLine;
class SignIn;

/// What the window offers to its views.
class ViewHost {
public:
    using Listener = std::function<void(const BenchJob::Updates&)>;

    virtual ~ViewHost() = default;
    virtual const Places& places() const = 0;
    /// The operator's last choices, which are kept from one start of the console to the next.
    virtual QSettings& saved_choices() = 0;
    virtual std::string fixture() const = 0;
    /// Called with each fixture that is chosen, once it has been read.
    void on_fixture(std::function<void(const Fixture&)> listener) { fixture_listener_ = std::move(listener); }

    /// Called when Stop is pressed while the bench has no work.
    void on_idle_stop(std::function<void()> listener) { idle_stop_listener_ = std::move(listener); }

    /// Called with whether CHECK THE BENCH stands, each time that the store has been asked.
    void on_bench_warning(std::function<void(bool)> listener) { warning_listener_ = std::move(listener); }

    /// As it was when the console started. This and `sign_in` are null unless the station is locked.
    virtual const StationLock* lock() const = 0;
    virtual SignIn* sign_in() = 0;
    virtual NextUnits& next_units() = 0;
    /// Has the reports of a run that has just ended written, and does not wait for them.
    virtual void file_reports(const std::string& run) = 0;
    virtual ReportLine& reports() = 0;

    /// Starts `work` as a `BenchJob`, or returns false while other work has the bench. `listener` is called
    /// in the window's thread.
    virtual bool start(std::function<void(BenchJob&)> work, Listener listener, bool real_time = false) = 0;
    virtual void stop(const char* reason) = 0;
    /// Null unless the bench is at work.
    virtual BenchJob* job() = 0;
    /// Gives the cursor back to the prompt, if one is waiting.
    virtual void focus_prompt() = 0;
    virtual void bring_forward(QWidget& view) = 0;
    /// Shows the text in the line at the window's foot.
    virtual void say(const std::string& text) = 0;

    /// Does `work` in another thread, and then calls the function that it returns in the window's thread. If
    /// `work` throws, the message goes to `say`.
    void in_background(std::function<std::function<void()>()> work);

protected:
    /// Once this object is destroyed, the results of background work are dropped.
    virtual QObject* lifetime_object() = 0;

    std::function<void(const Fixture&)> fixture_listener_;
    std::function<void()> idle_stop_listener_ = [] {};
    std::function<void(bool)> warning_listener_ = [](bool) {};
};

/// Runs calstation on the same store, and returns its output. Charts can be drawn only in a main thread, and
/// the window's must not wait for them.
std::string run_program(const Places& places, const std::vector<std::string>& words);

}  // namespace calstation::console
