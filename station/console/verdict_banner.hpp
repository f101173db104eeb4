#pragma once

#include <QFrame>

#include "station/console/widgets.hpp"

namespace calstation::console {

/// The state of the run in one large word, with the reasons and the unit's condition beside it.
class VerdictBanner final : public QFrame {
public:
    /// `buttons` stand at its right.
    explicit VerdictBanner(std::initializer_list<QWidget*> buttons);

    /// Also takes the condition away.
    void announce(Verdict verdict, const std::string& word, const std::string& reason);
    /// While the run lasts: whether it waits at the end of a table.
    void show_waiting(bool is_waiting) { verdict_->setText(is_waiting ? "WAITING" : "RUNNING"); }
    /// A unit that was found out of tolerance stands out, even beside a PASS.
    void show_condition(const std::string& sentence, bool is_found_out);

private:
    QLabel* verdict_ = plain_label("verdict");
    QLabel* condition_ = plain_label("condition");
    QLabel* reason_ = plain_label("reason");
};

}  // namespace calstation::console
