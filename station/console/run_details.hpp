#pragma once

#include <QDate>

#include "station/console/details_form.hpp"

namespace calstation::console {

/// The details of the unit that is to be run next, with the room's. It knows whose they are, so that those of
/// one unit never pass unseen to another.
class RunDetails final : public DetailsForm {
public:
    explicit RunDetails(std::function<void()> after_last);

    /// The serial number that the details belong to; empty between units.
    const std::string& unit() const { return unit_; }
    /// Turns to a unit, with its earlier details if it has any. What was typed ahead of it stays.
    void take_up(const std::string& serial, const std::optional<EarlierDetails>& earlier);
    /// Clears what belongs to that unit alone.
    void leave_unit();
    /// Another procedure is for another sort of item.
    void forget_model();
    /// A batch has no one asset number.
    void set_for_sockets(bool has_sockets);

    /// Refuses a date or a number that is none.
    UnitDetails checked() const;

private:
    std::optional<double> number_of(const std::string& key, double least, double most) const;

    QLabel* origin_ = plain_label("details_origin");
    std::string unit_;
    bool is_from_store_ = false;
    QDate room_read_on_;
};

}  // namespace calstation::console
