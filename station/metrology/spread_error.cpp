#include "station/metrology/spread_error.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace calstation {
namespace {

using Spread = Influence::Spread;

// A varying error is smooth: values two knots apart have nothing in common, and equal ones everything.
constexpr double knots_in_a_range = 8;
constexpr double limits_between_knots = 200;  // where the range is not known
constexpr double ratio_between_knots = 1.1;   // for the part that grows with the value

}  // namespace

SpreadError::SpreadError(Influence model) : model_(std::move(model)) {
    model_.spread_of = Influence::make({})->id;
}

std::shared_ptr<const Influence> SpreadError::influence(Spread spread, Part part, double knot) {
    auto& known = influences_[{spread, part, knot}];
    model_.spread = spread;
    if (!known) known = Influence::make(model_);
    return known;
}

void SpreadError::add_varying(std::vector<Uncertain::Term>& terms, Part part, double place, double size) {
    const double knot = std::floor(place);
    const double turn = (place - knot) * std::numbers::pi / 2;
    terms.push_back({influence(Spread::varying, part, knot), size * std::cos(turn)});
    terms.push_back({influence(Spread::varying, part, knot + 1), size * std::sin(turn)});
}

Uncertain SpreadError::at(double value, Size size, std::optional<double> range) {
    const double relative = size.relative * std::abs(value);
    const double whole = relative + size.constant;
    std::vector<Uncertain::Term> terms = {{influence(Spread::gain), std::copysign(whole, value)},
                                          {influence(Spread::offset), whole}};
    // Next to zero a change of sign is noise, and the gain alone may turn with it.
    if (std::abs(value) < limits_between_knots * size.constant) terms[0].weight = size.relative * value;
    if (relative > 0) {
        add_varying(terms, value > 0 ? Part::relative_above_zero : Part::relative_below_zero,
                    std::log(std::abs(value)) / std::log(ratio_between_knots), relative);
    }
    if (size.constant > 0) {
        const double limit =
            size.constant * (model_.shape == Influence::Shape::normal ? 2 : std::numbers::sqrt3);
        const double spacing = range > 0.0 ? *range / knots_in_a_range : limits_between_knots * limit;
        add_varying(terms, Part::constant, value / spacing, std::sqrt(whole * whole - relative * relative));
    }
    return {0, terms};
}

Uncertain SpreadError::straight_at(double value, Size size) {
    return {0,
            {{influence(Spread::gain), size.relative * value - size.constant},
             {influence(Spread::offset), size.relative * value + size.constant}}};
}

}  // namespace calstation
