#include "station/console/history_filters.hpp"

#include <QDate>
#include <QVBoxLayout>

#include "station/core/error.hpp"
#include "station/query/selection.hpp"

namespace calstation::console {

HistoryFilters::HistoryFilters(const std::function<void()>& search) {
    verdict_->addItems({"any", "pass", "fail", "error", "aborted", "interrupted"});
    with_more_->setText("Filter b&y station and more");
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins({});
    layout->addLayout(row({{add_field("serial", "unit"), "&Unit", 3},
                           {add_field("procedure", "procedure_filter"), "&Procedure", 3},
                           {verdict_, "&Verdict"},
                           {add_field("since", "since"), "S&ince", 2},
                           {add_field("until", "until"), "Until", 2},
                           {button("search", "&Search", search)}}));
    layout->addLayout(row({{add_field("part", "part_filter"), "Part &number", 1},
                           {add_field("revision", "revision_filter"), "Revision", 1},
                           {add_field("lot", "lot_filter"), "Lot", 1},
                           {add_field("work_order", "work_order_filter"), "Wor&k order", 1},
                           {with_more_}}));
    more_->setLayout(row({{add_field("station", "station_filter"), "Station", 1},
                          {add_field("socket", "socket_filter"), "Socket", 1},
                          {add_field("fixture", "fixture_filter"), "Fixture name", 1},
                          {add_field("operator", "operator_filter"), "Operator", 1},
                          {add_field("version", "version_filter"), "Procedure's version", 1}}));
    more_->layout()->setContentsMargins({});
    layout->addWidget(more_);
    more_->hide();
    for (const auto* name : {"since", "until"}) fields_.at(name)->setPlaceholderText("2030-01-31");
    for (const auto& [name, field] : fields_) connect(field, &QLineEdit::returnPressed, this, search);
    connect(verdict_, &QComboBox::currentTextChanged, this, search);
    connect(with_more_, &QCheckBox::toggled, this, [this, search](bool is_ticked) {
        more_->setVisible(is_ticked);
        if (is_ticked) fields_.at("station")->setFocus();
        search();
    });
}

QLineEdit* HistoryFilters::add_field(const std::string& name, const char* object_name) {
    return fields_[name] = named<QLineEdit>(object_name);
}

RunFilter HistoryFilters::filter() const {
    for (const auto* name : {"since", "until"}) {
        const auto date = fields_.at(name)->text().trimmed();
        if (!date.isEmpty() && !QDate::fromString(date, Qt::ISODate).isValid())
            fail(Cause::input, "Write the date as 2030-01-31.");
    }
    return parse_filter([this](const std::string& name) -> std::string {
        if (name == "verdict")
            return verdict_->currentIndex() > 0 ? verdict_->currentText().toStdString() : "";
        const auto* field = fields_.at(name);
        return field->isVisibleTo(this) ? entered(*field) : "";
    });
}

}  // namespace calstation::console
