#pragma once

// Numbers with their unit and uncertainty, as a dcc:quantity.

#include <optional>
#include <string>
#include <vector>

#include "reports/xml.hpp"
#include "station/core/uncertainty.hpp"

namespace calstation::report {

/// One value, or one column of a table. NaN stands for a value that is absent.
struct DccNumbers {
    std::vector<double> values;
    std::string unit;
    bool is_column = false;
    bool is_difference = false;  ///< so it goes from °C to K without the offset
    /// None, or one for each value. Null stands for one that is absent.
    std::vector<const Uncertainty*> uncertainties;
    std::optional<double> standard_uncertainty;  ///< of one value, in place of those
    std::string label;
};

/// A unit other than a product of base units gives a hybrid of both forms. A label gives text, which no
/// machine will take for SI.
Element add_dcc_quantity(const Element& parent, const std::string& name, const DccNumbers& numbers);

Element add_dcc_quantity(const Element& parent, const std::string& name, double value,
                         const std::string& unit);

/// A quantity that is not a number.
Element add_dcc_words(const Element& parent, const std::string& name, const std::string& text);

}  // namespace calstation::report
