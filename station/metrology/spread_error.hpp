#pragma once

// An error of which only the limit is known, and not how it varies from one value to the next.

#include <map>
#include <tuple>

#include "station/metrology/uncertain.hpp"

namespace calstation {

/// The error of one range of an instrument, or the drift of one calibration. It may be a gain, an offset, or
/// vary across the range; each result is given whichever of those is the worst for it. So it neither cancels
/// from a ratio or a wide difference, nor averages out of a mean or a fit.
class SpreadError {
public:
    /// Standard deviations: `relative` · |value| + `constant`.
    struct Size {
        double relative = 0;
        double constant = 0;
    };

    /// `model` gives the name, the distribution and the standard.
    explicit SpreadError(Influence model);

    /// The error at this value, whose mean is 0. `range` is the full scale, if that is known.
    Uncertain at(double value, Size size, std::optional<double> range);
    /// The same, for an error that is known to be a straight line across the range.
    Uncertain straight_at(double value, Size size);

private:
    /// The parts of a varying error, each of which has its own knots along the range.
    enum class Part { whole, relative_above_zero, relative_below_zero, constant };

    std::shared_ptr<const Influence> influence(Influence::Spread spread, Part part = Part::whole,
                                               double knot = 0);
    void add_varying(std::vector<Uncertain::Term>& terms, Part part, double place, double size);

    Influence model_;
    std::map<std::tuple<Influence::Spread, Part, double>, std::shared_ptr<const Influence>> influences_;
};

}  // namespace calstation
