#pragma once

#include <QGridLayout>
#include <map>

#include "station/console/known_unit.hpp"
#include "station/console/widgets.hpp"

namespace calstation::console {

/// A field for each of the item's details and for the customer. Enter goes to the next field, so that an
/// asset tag can be scanned.
class DetailsForm : public QWidget {
public:
    /// The form is named `name`, and each field `name`, "_" and its key. `after_last` is called for Enter in
    /// the last field.
    DetailsForm(const char* name, int columns, std::function<void()> after_last);

    /// As they are typed, unchecked.
    UnitDetails typed() const;
    void fill(const UnitDetails& details);

protected:
    /// By key.
    static std::map<std::string, std::string> texts_of(const UnitDetails& details);
    QLineEdit& add_field(const std::string& key, const QString& label, const QString& help);
    /// Lets the widget fill the rest of the last row.
    void add_remainder(QWidget* widget);
    QLineEdit& field(const std::string& key) const { return *fields_.at(key); }

private:
    int columns_;
    std::function<void()> after_last_;
    QGridLayout* grid_ = new QGridLayout(this);
    std::map<std::string, QLineEdit*> fields_;
    QLineEdit* last_ = nullptr;
};

}  // namespace calstation::console
