#include "station/console/prompt_panel.hpp"

#include <QFileDialog>

#include "station/core/error.hpp"
#include "station/core/units.hpp"

namespace calstation::console {

PromptPanel::PromptPanel(std::function<void(const Value&)> on_answer)
    : on_answer_(std::move(on_answer)),
      browse_(button("browse_answer", "Browse…",
                     [this] { typed_->setText(QFileDialog::getOpenFileName(this)); })),
      yes_(button("yes", "", [this] { give(entered_answer()); })),
      no_(button("no", "&No", [this] { give(false); })) {
    setObjectName("prompt");
    connect(typed_, &QLineEdit::returnPressed, yes_, &QPushButton::click);
    auto* words = new QVBoxLayout;
    words->addWidget(question_);
    words->addLayout(
        row({{typed_, nullptr, 1}, {chosen_}, {browse_}, {yes_}, {no_}, {complaint_, nullptr, 2}}));
    auto* layout = new QHBoxLayout(this);
    layout->addLayout(words, 1);
    layout->addWidget(picture_);
    hide();
}

void PromptPanel::ask(const Prompt& prompt) {
    using Kind = Prompt::Kind;
    prompt_ = prompt;
    setStyleSheet(
        QString("#prompt { background: %1; border: 3px solid %2; border-radius: 6px } #question { "
                "font-size: 19px; color: #1f2933 } #complaint { color: #b42318 }")
            .arg(prompt.is_hazard ? "#ffd23f" : "#e8f1fb", prompt.is_hazard ? "#b42318" : "#0072b2"));
    const bool is_typed = prompt.kind == Kind::number || prompt.kind == Kind::text;
    question_->setText(
        qt(prompt.addressed() + (prompt.unit.empty() ? "" : " (" + unit_symbol(prompt.unit) + ")")));
    const QPixmap picture(qt(prompt.picture));
    picture_->setPixmap(picture.height() > 170 || picture.width() > 520
                            ? picture.scaled(520, 170, Qt::KeepAspectRatio, Qt::SmoothTransformation)
                            : picture);
    complaint_->clear();
    typed_->clear();
    typed_->setVisible(is_typed);
    chosen_->clear();
    for (const auto& choice : prompt.choices) chosen_->addItem(qt(choice));
    chosen_->setVisible(prompt.kind == Kind::choice);
    browse_->setVisible(prompt.is_file);
    yes_->setText(prompt.kind == Kind::confirm ? "&Yes" : "O&K");
    if (prompt.is_hazard) yes_->setText("&Yes (Alt+Y)");
    yes_->setVisible(prompt.kind != Kind::notice);
    no_->setVisible(prompt.kind == Kind::confirm);
    keys_.begin(is_typed);
    show();
    take_focus();
}

void PromptPanel::take_focus() {
    if (isHidden()) return;
    if (prompt_.is_hazard) {
        question_->setFocus();  // where Enter does nothing
    } else if (!typed_->isHidden()) {
        typed_->setFocus();
    } else if (!chosen_->isHidden()) {
        chosen_->setFocus();
    } else {
        yes_->setFocus();
    }
}

Value PromptPanel::entered_answer() const {
    if (prompt_.kind == Prompt::Kind::confirm) return true;
    if (prompt_.kind == Prompt::Kind::choice) return chosen_->currentText().toStdString();
    return typed_->text().toStdString();
}

void PromptPanel::give(const Value& answer) {
    try {
        on_answer_(check_answer(prompt_, answer));
        hide();
    } catch (const Error& error) {
        complaint_->setText(error.what());
        typed_->selectAll();
    }
}

}  // namespace calstation::console
