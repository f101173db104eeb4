#include "station/core/item_details.hpp"

#include "station/core/error.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"

namespace calstation {

const std::vector<ItemField>& item_fields() {
    static const std::vector<ItemField> fields = {
        {"description", "Description", "What the unit is, such as 'Digital multimeter'",
         &ItemDetails::description},
        {"maker", "Maker", "Who made the unit", &ItemDetails::maker},
        {"model", "Model", "The unit's model", &ItemDetails::model},
        {"asset", "Asset number", "The owner's number for the unit", &ItemDetails::asset},
        {"received", "Received", "The day on which it came in, as YYYY-MM-DD", &ItemDetails::received},
        {"order", "Order", "The number of the customer's order", &ItemDetails::order},
        {"customer_address", "Customer's address", "The customer's address", &ItemDetails::customer_address},
    };
    return fields;
}

void ItemDetails::fill_from(const ItemDetails& other) {
    for (const auto& field : item_fields()) {
        if ((this->*field.member).empty()) this->*field.member = other.*field.member;
    }
}

ItemDetails checked_item(ItemDetails item, const std::string& today) {
    for (const auto& field : item_fields()) item.*field.member = valid_utf8(trim(item.*field.member));
    if (item.received.empty()) return item;
    if (!is_date(item.received))
        fail(Cause::input, "the date of receipt must be a day such as 2030-01-31, not '{}'", item.received);
    if (item.received > today)
        fail(Cause::input, "the date of receipt, {}, is after the day of the calibration", item.received);
    return item;
}

}  // namespace calstation
