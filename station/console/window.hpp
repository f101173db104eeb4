#pragma once

#include <QTabWidget>
#include <QTimer>

#include "station/console/view_host.hpp"
#include "station/console/prompt_panel.hpp"

namespace calstation::console {

class Window final : public QWidget, private ViewHost {
public:
    /// With no `fixture`, the one that was last chosen.
    Window(Places places, const QString& fixture);

    /// Closes without asking, once the bench is safe.
    void leave(const char* reason);

private:
    const Places& places() const override { return places_; }
    QSettings& memory() override { return memory_; }
    std::string fixture() const override { return fixture_->currentText().toStdString(); }
    bool start(std::function<void(BenchJob&)> work, Listener listener, bool paced) override;
    void stop(const char* reason) override;
    void say(const std::string& text) override { message_->setText(qt(text)); }
    QObject* anchor() override { return this; }

    void closeEvent(QCloseEvent* event) override;
    void look_at_fixture();
    void collect_news();

    Places places_;
    QSettings memory_;
    QComboBox* fixture_ = named<QComboBox>("fixture");
    QLabel* simulated_ = plain_label("simulated");
    QLabel* message_ = plain_label("message");
    QTabWidget* tabs_ = named<QTabWidget>("tabs");
    QPushButton* browse_;
    PromptPanel* prompt_;
    QTimer timer_;
    Listener listener_;
    bool is_leaving_ = false;
    std::unique_ptr<BenchJob> job_;
};

}  // namespace calstation::console
