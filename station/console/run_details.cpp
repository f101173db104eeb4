#include "station/console/run_details.hpp"

#include <algorithm>
#include <utility>

#include "station/core/identifiers.hpp"
#include "station/core/units.hpp"

namespace calstation::console {

RunDetails::RunDetails(std::function<void()> after_last) : DetailsForm("details", 4, std::move(after_last)) {
    for (auto* room : {&add_field("temperature", "Room, °C", "The room's temperature"),
                       &add_field("humidity", "Humidity, %", "The room's relative humidity")})
        connect(room, &QLineEdit::textChanged, this, [this] { room_read_on_ = QDate::currentDate(); });
    origin_->setStyleSheet("color: #9a5b00");
    add_remainder(origin_);
}

void RunDetails::take_up(const std::string& serial, const std::optional<EarlierDetails>& earlier) {
    if (!unit_.empty()) leave_unit();
    unit_ = serial;
    is_from_store_ = earlier.has_value();
    if (room_read_on_ != QDate::currentDate()) {
        for (const auto* key : {"temperature", "humidity"}) field(key).clear();
    }
    bool keeps_any = false;
    for (const auto& [key, text] : texts_of(earlier ? earlier->details : UnitDetails())) {
        auto& own = field(key);
        if (own.isModified()) continue;
        if (earlier) own.setText(qt(text));
        own.setCursorPosition(0);
        keeps_any = keeps_any || !own.text().isEmpty();
    }
    if (!keeps_any) {
        origin_->clear();
    } else if (earlier) {
        origin_->setText(qt("These details are from this unit's run of " + earlier->day + "."));
    } else {
        origin_->setText("A new unit: these details are those of the unit before it.");
    }
}

void RunDetails::leave_unit() {
    // The station may have read these from that unit itself, and they would then hide what the next one says.
    if (std::exchange(is_from_store_, false)) forget_model();
    unit_.clear();
    origin_->clear();
    for (const auto* key : {"asset", "received"}) field(key).clear();
    for (auto* each : findChildren<QLineEdit*>()) each->setModified(false);
}

void RunDetails::forget_model() {
    for (const auto* key : {"description", "maker", "model"}) {
        if (!field(key).isModified()) field(key).clear();
    }
}

void RunDetails::set_for_sockets(bool has_sockets) {
    leave_unit();
    field("asset").setEnabled(!has_sockets);
}

std::optional<double> RunDetails::number_of(const std::string& key, double least, double most) const {
    const auto text = entered(field(key));
    if (text.empty()) return {};
    if (room_read_on_ != QDate::currentDate())
        fail(Cause::input, "the room's {} is that of an earlier day; type it again", key);
    const auto number = parse_number(text);
    if (!number || *number < least || *number > most)
        fail(Cause::input, "the room's {} must be a number from {} to {}, not '{}'", key, least, most, text);
    return number;
}

UnitDetails RunDetails::checked() const {
    auto details = typed();
    // East of Greenwich the operator's day begins before that of the record.
    const auto today = std::max(date_in_days(0), QDate::currentDate().toString(Qt::ISODate).toStdString());
    details.item = checked_item(details.item, today);
    details.temperature = number_of("temperature", -50, 100);
    details.humidity = number_of("humidity", 0, 100);
    return details;
}

}  // namespace calstation::console
