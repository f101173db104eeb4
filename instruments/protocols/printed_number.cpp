#include "instruments/protocols/printed_number.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/units.hpp"

namespace calstation {

double last_digit_of(std::string_view number) {
    const auto exponent = std::min(number.find_first_of("eE"), number.size());
    const auto point = std::min(number.find('.'), exponent - 1);
    const double power = exponent < number.size() ? parse_number(number.substr(exponent + 1)).value_or(0) : 0;
    return std::pow(10, power - static_cast<double>(exponent - point - 1));
}

}  // namespace calstation
