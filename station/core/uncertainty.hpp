#pragma once

// What a record keeps of a value's uncertainty, and of the decision that was made with it.

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace calstation {

/// One source of uncertainty, and how much it contributes to a result.
struct BudgetLine {
    std::string source;
    std::string distribution;
    double contribution = 0;  ///< a standard uncertainty, in the result's unit
    double dof = 0;
};

/// The result of checking an uncertainty by Monte Carlo (JCGM 101).
struct MonteCarlo {
    std::size_t trials = 0;
    double mean = 0;
    double standard = 0;
    std::array<double, 2> interval{};  ///< with equal tails
    std::array<double, 2> shortest{};
    bool agrees = false;     ///< with the interval from the budget
    bool decides = false;    ///< the verdict is by this interval
    double conformance = 0;  ///< the share of the trials within the limits; not stored
};

/// The uncertainty statement of one value, with the budget behind it (JCGM 100).
struct Uncertainty {
    double standard = 0;
    double dof = 0;
    double probability = 0;
    double coverage_factor = 0;
    double expanded = 0;
    std::vector<BudgetLine> budget;  ///< the largest first
    std::optional<MonteCarlo> monte_carlo;
};

/// How a decision rule judged a value that has an uncertainty.
struct Decision {
    std::string rule;
    double guard_band = 0;  ///< from each limit to its acceptance limit
    bool conforms = false;
    bool conditional = false;
    std::optional<double> ratio;  ///< the test uncertainty ratio, where there are two limits
    double conformance = 0;       ///< the probability that the true value is within the limits

    /// "pass", "conditional pass", "conditional fail" or "fail".
    std::string statement() const {
        return std::string(conditional ? "conditional " : "") + (conforms ? "pass" : "fail");
    }
};

/// A value and its uncertainty as they are printed.
struct Rounded {
    std::string value;
    std::string uncertainty;
};
/// Rounds the uncertainty up to two digits, and the value to the same place or `more` places beyond it.
Rounded round_result(double value, double uncertainty, int more = 0);

}  // namespace calstation
