#pragma once

#include <QFrame>

#include "station/console/key_guard.hpp"
#include "station/console/widgets.hpp"
#include "station/core/prompt.hpp"

namespace calstation::console {

/// Asks one question at a time, and hands over only an answer that fits.
class PromptPanel final : public QFrame {
public:
    explicit PromptPanel(std::function<void(const Value&)> on_answer);
    void ask(const Prompt& prompt);
    /// Puts the cursor where the answer goes, if a prompt is shown.
    void take_focus();

private:
    /// What the Yes or OK button answers to the present prompt.
    Value entered_answer() const;
    void give(const Value& answer);

    std::function<void(const Value&)> on_answer_;
    Prompt prompt_;
    QLabel* picture_ = new QLabel;
    QLabel* question_ = plain_label("question");
    QLabel* complaint_ = plain_label("complaint");
    QLineEdit* typed_ = named<QLineEdit>("answer");
    QComboBox* chosen_ = named<QComboBox>("choice");
    QPushButton* browse_;
    QPushButton* yes_;
    QPushButton* no_;
    KeyGuard keys_{
        *this, [this] { complaint_->setText("Typing or a scan does not answer this; use its buttons."); }};
};

}  // namespace calstation::console
