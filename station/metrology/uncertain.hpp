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
    /// Where its size comes from: a data sheet or the like, the procedure's own word, or observed scatter.
    enum class Origin { specified, stated, scatter };
    /// How an error may lie across a range, where only its limit is known; see spread_error.hpp.
    enum class Spread { gain, offset, varying };

    std::string name;
    Shape shape = Shape::normal;  ///< unknown: nothing says how large it is, so no statement can be made
    double dof = std::numeric_limits<double>::infinity();
    std::string standard;  ///< the instrument or calibration that it comes from, if any
    /// Influences whose size is one estimate, such as a fit's residual scatter, share its degrees of freedom.
    std::uint64_t estimate = 0;
    std::uint64_t id = 0;
    Origin origin = Origin::specified;
    /// Unless 0, it names one error, and of that error's influences only those of one spread count at a time.
    std::uint64_t spread_of = 0;
    Spread spread = Spread::gain;

    /// Gives the influence a new id, and an `estimate` of its own unless it shares one.
    static std::shared_ptr<const Influence> make(Influence influence);
    static const std::vector<std::string>& shape_names();
    /// A half-width over this is the standard uncertainty.
    static double divisor(Shape shape);
};

/// A value with its dependence on influences (JCGM 100). budget.hpp turns that into an uncertainty.
class Uncertain {
public:
    /// One influence, and how far the value moves for one standard deviation of it.
    struct Term {
        std::shared_ptr<const Influence> influence;
        double weight;
    };
    using Operation = double (*)(double, double);
    /// The partial derivatives of an operation, by its two operands.
    struct Derivatives {
        double first = 0;
        double second = 0;
        double first_twice = 0;
        double both = 0;
        double second_twice = 0;
    };

    /// The data behind a value. Where it is not linear it also keeps how it was computed, for second-order
    /// terms and Monte Carlo.
    struct Node {
        double value;
        std::vector<Term> terms;  ///< in the order of their ids
        Operation operation = nullptr;
        std::shared_ptr<const Node> first;
        std::shared_ptr<const Node> second;
        Derivatives derivatives;
        int depth = 0;
    };

    Uncertain(double exact = 0) : Uncertain(exact, {}) {}
    /// An influence may come more than once, in any order.
    Uncertain(double value, std::vector<Term> terms);

    /// `operation` of the two, which has those derivatives there.
    static Uncertain apply(Operation operation, const Uncertain& first, const Uncertain& second,
                           const Derivatives& derivatives);

    double value() const { return node_->value; }
    const std::vector<Term>& terms() const { return node_->terms; }
    const Node& node() const { return *node_; }

    /// The influence whose size is unknown, if there is one.
    const Influence* gap() const;
    std::vector<std::string> standards() const;

    friend Uncertain operator+(const Uncertain& first, const Uncertain& second);
    friend Uncertain operator-(const Uncertain& first, const Uncertain& second);
    friend Uncertain operator*(const Uncertain& first, const Uncertain& second);
    friend Uncertain operator/(const Uncertain& first, const Uncertain& second);

private:
    explicit Uncertain(Node node) : node_(std::make_shared<const Node>(std::move(node))) {}
    static Uncertain combine(Operation operation, const Uncertain& first, const Uncertain& second,
                             const Derivatives& derivatives, bool linear);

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
/// The sum of the products of their weights. Unlike `covariance`, it chooses among no spreads.
double shared_variance(const Uncertain& first, const Uncertain& second);
std::vector<double> values_of(std::span<const Uncertain> values);

}  // namespace calstation
