#include "station/console/details_form.hpp"

#include <utility>

namespace calstation::console {

DetailsForm::DetailsForm(const char* name, int columns, std::function<void()> after_last)
    : columns_(columns), after_last_(std::move(after_last)) {
    setObjectName(name);
    grid_->setContentsMargins({});
    for (int column = 0; column < columns; ++column) grid_->setColumnStretch(2 * column + 1, 1);
    for (const auto& each : item_fields()) {
        if (each.member == &ItemDetails::customer_address)
            add_field("customer", "Customer", "Whose unit it is");
        add_field(each.name, qt(each.label), qt(each.help));
    }
    field("received").setPlaceholderText("YYYY-MM-DD");
    setFocusProxy(&field(item_fields().front().name));
}

QLineEdit& DetailsForm::add_field(const std::string& key, const QString& label, const QString& help) {
    auto* added = new QLineEdit;
    added->setObjectName(objectName() + "_" + qt(key));
    added->setToolTip(help);
    connect(added, &QLineEdit::returnPressed, this, [this, added] {
        if (added == last_) return after_last_();
        focusNextChild();
    });
    auto* caption = new QLabel(label);
    caption->setBuddy(added);
    const int place = static_cast<int>(fields_.size());
    grid_->addWidget(caption, place / columns_, 2 * (place % columns_));
    grid_->addWidget(added, place / columns_, 2 * (place % columns_) + 1);
    fields_[key] = last_ = added;
    return *added;
}

void DetailsForm::add_remainder(QWidget* widget) {
    const int place = static_cast<int>(fields_.size());
    grid_->addWidget(widget, place / columns_, 2 * (place % columns_), 1, -1);
}

std::map<std::string, std::string> DetailsForm::texts_of(const UnitDetails& details) {
    std::map<std::string, std::string> texts = {{"customer", details.customer}};
    for (const auto& each : item_fields()) texts[each.name] = details.item.*each.member;
    return texts;
}

UnitDetails DetailsForm::typed() const {
    UnitDetails details{.customer = entered(field("customer"))};
    for (const auto& each : item_fields()) details.item.*each.member = entered(field(each.name));
    return details;
}

void DetailsForm::fill(const UnitDetails& details) {
    for (const auto& [key, text] : texts_of(details)) {
        field(key).setText(qt(text));
        field(key).setCursorPosition(0);
    }
}

}  // namespace calstation::console
