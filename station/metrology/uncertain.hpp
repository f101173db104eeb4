#pragma once

// Numbers that carry their uncertainty through arithmetic, with their correlations.

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "station/core/measurement.hpp"

namespace calstation {

/// One independent cause of error, with mean 0 and variance 1. Values that share one are correlated.
struct Influence {
    /// The distribution of the error.
    enum class Shape { normal, rectangular, triangular, arcsine, unknown };

    std::string name;
    Shape shape = Shape::normal;  ///< unknown: nothing says how large it is, so no statement can be made
    double dof = std::numeric_limits<double>::infinity();
    std::string standard;  ///< the instrument or calibration that it comes from, if any
    /// Influences whose size is one estimate, such as a fit's residual scatter, share its degrees of freedom.
    std::uint64_t estimate = 0;
    std::uint64_t id = 0;

    /// Gives the influence a new id, and an `estimate` of its own unless it shares one.
    static std::shared_ptr<const Influence> make(Influence influence);
    static const std::vector<std::string>& shape_names();
    /// A half-width over this is the standard uncertainty.
    static double divisor(Shape shape);
};

/// A value with its first-order dependence on influences (JCGM 100).
class Uncertain {
public:
    /// One influence, and how far the value moves for one standard deviation of it.
    struct Term {
        std::shared_ptr<const Influence> influence;
        double weight;
    };
    using Operation = double (*)(double, double);

    /// The data behind a value. Where it is not linear it also keeps how it was computed, for Monte Carlo.
    struct Node {
        double value;
        std::vector<Term> terms;  ///< in the order of their ids
        Operation operation = nullptr;
        std::shared_ptr<const Node> first;
        std::shared_ptr<const Node> second;
        int depth = 0;
    };

    Uncertain(double exact = 0) : Uncertain(exact, {}) {}
    /// An influence may come more than once, in any order.
    Uncertain(double value, std::vector<Term> terms);

    /// `operation` of the two, whose partial derivatives there are the slopes.
    static Uncertain apply(Operation operation, const Uncertain& first, double first_slope,
                           const Uncertain& second = 0, double second_slope = 0);

    double value() const { return node_->value; }
    const std::vector<Term>& terms() const { return node_->terms; }
    const Node& node() const { return *node_; }

    /// The influence whose size is unknown, if there is one.
    const Influence* gap() const;
    double standard_uncertainty() const;
    /// The effective degrees of freedom, by Welch and Satterthwaite.
    double dof() const;
    std::vector<std::string> standards() const;

    friend Uncertain operator+(const Uncertain& first, const Uncertain& second);
    friend Uncertain operator-(const Uncertain& first, const Uncertain& second);
    friend Uncertain operator*(const Uncertain& first, const Uncertain& second);
    friend Uncertain operator/(const Uncertain& first, const Uncertain& second);

private:
    explicit Uncertain(Node node) : node_(std::make_shared<const Node>(std::move(node))) {}
    static Uncertain combine(Operation operation, const Uncertain& first, double first_slope,
                             const Uncertain& second, double second_slope, bool linear);

    std::shared_ptr<const Node> node_;
};

Uncertain log(const Uncertain& x);
Uncertain exp(const Uncertain& x);
Uncertain pow(const Uncertain& base, const Uncertain& exponent);
Uncertain atan2(const Uncertain& y, const Uncertain& x);
/// abs, sqrt, exp, sin, cos, tan, asin, acos, deg and rad, by their names in Lua.
const std::vector<std::pair<std::string, Uncertain (*)(const Uncertain&)>>& elementary_functions();

/// The arithmetic mean. Unlike `from_repeats`, it adds no uncertainty for the scatter of the values.
Uncertain mean_of(std::span<const Uncertain> values);
/// The mean of repeated readings, with its experimental standard deviation.
Uncertain from_repeats(std::span<const double> readings, Influence scatter);
double covariance(const Uncertain& first, const Uncertain& second);
std::vector<double> values_of(std::span<const Uncertain> values);

/// Two standard deviations of a normal distribution, "about 95 %". Method 6 keeps its 2 % only at k = 2.
constexpr double usual_coverage = 0.954499736103642;
/// Student's t, with the degrees of freedom rounded down.
double coverage_factor(double dof, double probability = usual_coverage);
/// The uncertainty as a record keeps it. Nothing for an exact value, or one with an influence of unknown
/// size.
std::optional<Uncertainty> statement_of(const Uncertain& value, double probability = usual_coverage);

}  // namespace calstation
