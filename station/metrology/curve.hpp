#pragma once

// Calibration curves: a model with uncertain coefficients, used forwards or backwards, and its stored form.

#include <functional>

#include "station/core/calibration.hpp"
#include "station/metrology/uncertain.hpp"

namespace calstation {

constexpr double ice_point = 273.15;  ///< K

/// A model's formula: y from x and the coefficients.
using Shape = std::function<Uncertain(const Uncertain& x, std::span<const Uncertain> coefficients)>;

/// The formula of "poly", "beta" or "steinhart-hart"; empty for any other model.
Shape shape_of(std::string_view model);

/// A model with its coefficients, and the range of x for which they hold.
struct Curve {
    std::string model;
    Shape shape;
    std::vector<std::string> names;
    std::vector<Uncertain> coefficients;
    double low = 0;
    double high = 0;
    std::string x_unit;
    std::string y_unit;
    /// The curve's name in the error when it is used outside its range. A fresh fit has none, and may be
    /// extrapolated.
    std::string guarded_as;
    std::optional<Calibration::Scatter> scatter;  ///< of the points about it, if any was spare
    /// Of a stored calibration: what one later reading at this y adds to the uncertainty of the coefficients.
    std::function<Uncertain(double y)> error_in_use;

    Uncertain predict(const Uncertain& x) const;
    /// The x that gives y. It is an error if there is none, or more than one.
    Uncertain invert(const Uncertain& y) const;
    bool is_monotonic() const;
    double slope(double x) const;

    /// Refuses an x outside the range of a guarded curve.
    void check_range(double x) const;
};

/// Of its coefficients; empty if the size of an influence is unknown.
std::vector<std::vector<double>> covariance_of(const Curve& curve);

/// The curve as a record keeps it, with its coefficients' covariance. The caller adds whose it is.
Calibration to_calibration(const Curve& curve);
/// A stored curve. Its coefficients are correlated as they were, and name `standard` as their source.
/// Its scatter and its drift come into each use.
Curve to_curve(const Calibration& calibration, const std::string& standard);

}  // namespace calstation
