#pragma once

#include <QSettings>
#include <QString>
#include <functional>

#include "station/console/console.hpp"
#include "station/console/bench_job.hpp"

class QObject;

namespace calstation::console {

/// What the window offers to its views.
class ViewHost {
public:
    using Listener = std::function<void(const BenchJob::Updates&)>;

    virtual ~ViewHost() = default;
    virtual const Places& places() const = 0;
    virtual QSettings& memory() = 0;
    virtual std::string fixture() const = 0;
    /// Called with each fixture that is chosen, once it has been read.
    void on_fixture(std::function<void(const Fixture&)> listener) { fixture_listener_ = std::move(listener); }

    /// False while other work has the bench. `listener` is called in the window's thread.
    virtual bool start(std::function<void(BenchJob&)> work, Listener listener, bool paced = false) = 0;
    virtual void stop(const char* reason) = 0;
    /// In the line at the window's foot.
    virtual void say(const std::string& text) = 0;

    /// Does `work` in another thread, and then what it returns in the window's. What it throws is said.
    void in_background(std::function<std::function<void()>()> work);

protected:
    virtual QObject* anchor() = 0;

    std::function<void(const Fixture&)> fixture_listener_;
};

/// Runs calstation on the same store, and returns its output. Charts can be drawn only in a main thread, and
/// the window's must not wait for them.
std::string run_program(const Places& places, const std::vector<std::string>& words);

}  // namespace calstation::console
