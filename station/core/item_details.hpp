#pragma once

#include <string>
#include <vector>

namespace calstation {

/// What a certificate says of the item and its owner, besides the serial number and the customer's name.
/// Each may be empty.
struct ItemDetails {
    std::string description;
    std::string maker;
    std::string model;
    std::string asset;     ///< the owner's number for it
    std::string received;  ///< YYYY-MM-DD
    std::string order;
    std::string customer_address;

    /// Takes from `other` each detail that is empty here.
    void fill_from(const ItemDetails& other);
};

/// One of those details, for the fronts and formats that treat them all alike.
struct ItemField {
    std::string name;  ///< its key in JSON; with hyphens, its option
    std::string label;
    std::string help;
    std::string ItemDetails::*member;
};
const std::vector<ItemField>& item_fields();

/// Without surrounding spaces or broken UTF-8. Refuses a date of receipt that is none, or is after `today`.
ItemDetails checked_item(ItemDetails item, const std::string& today);

}  // namespace calstation
