#pragma once

#include <QCheckBox>
#include <QWidget>
#include <functional>
#include <map>
#include <string>

#include "station/console/widgets.hpp"
#include "station/store/store.hpp"

namespace calstation::console {

/// The fields at the top of the History tab, which choose runs as the options of `calstation runs` do.
class HistoryFilters final : public QWidget {
public:
    /// `search` is called when the operator asks for the runs that the fields now choose.
    explicit HistoryFilters(const std::function<void()>& search);

    /// Fields that are out of sight choose nothing. It throws if a date is none.
    RunFilter filter() const;

private:
    /// `name` is the one that `parse_filter` asks for.
    QLineEdit* add_field(const std::string& name, const char* object_name);

    std::map<std::string, QLineEdit*> fields_;
    QComboBox* verdict_ = named<QComboBox>("verdict_filter");
    QCheckBox* with_more_ = named<QCheckBox>("more_filters");
    QWidget* more_ = new QWidget;
};

}  // namespace calstation::console
