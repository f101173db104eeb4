#include "station/console/verdict_banner.hpp"

#include "reports/document.hpp"

namespace calstation::console {

VerdictBanner::VerdictBanner(std::initializer_list<QWidget*> buttons) {
    setObjectName("banner");
    verdict_->setWordWrap(false);
    condition_->setWordWrap(false);
    auto* words = new QVBoxLayout;
    words->setSpacing(2);
    words->addWidget(condition_, 0, Qt::AlignLeft);
    words->addWidget(reason_);
    auto* layout = new QHBoxLayout(this);
    layout->addWidget(verdict_);
    layout->addLayout(words, 1);
    for (auto* each : buttons) layout->addWidget(each);
}

void VerdictBanner::announce(Verdict verdict, const std::string& word, const std::string& reason) {
    const bool is_solid = verdict == Verdict::pass || verdict == Verdict::fail;
    const auto colour = colour_of(verdict).name();
    QString background = "white";
    if (is_solid) {
        background = colour;
    } else if (is_bad(verdict)) {
        background = "#fff8e6";
    }
    setStyleSheet(
        QString("#banner { border: 4px %1 %2; border-radius: 6px; background: %3 } QLabel { color: %4 } "
                "#verdict { font-size: 44px; font-weight: bold; margin-right: 16px } "
                "#condition { font-size: 18px; font-weight: bold }")
            .arg(is_solid || !is_bad(verdict) ? "solid" : "dashed", colour, background,
                 is_solid ? "white" : "#1f2933"));
    verdict_->setText(qt(std::string(report::verdict_sign(verdict)) + " " + word).trimmed());
    reason_->setText(qt(reason).left(600));
    show_condition("", false);
}

void VerdictBanner::show_condition(const std::string& sentence, bool is_found_out) {
    condition_->setText(qt(sentence));
    condition_->setVisible(!sentence.empty());
    condition_->setStyleSheet(
        is_found_out ? "background: #ffd23f; color: #1f2933; border-radius: 4px; padding: 2px 6px" : "");
}

}  // namespace calstation::console
