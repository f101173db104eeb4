#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace calstation {

/// What a run found of its unit, for later use. It counts only if the run passed.
struct Calibration {
    /// How far the points lay from the curve, and so how far one later reading will.
    struct Scatter {
        double standard = 0;  ///< in the unit of y
        double dof = 0;
    };
    /// The most that y may drift until the calibration is due: ±(percent of y + offset).
    struct Drift {
        double percent = 0;
        double offset = 0;
    };

    std::string name;
    std::string model;  ///< poly, beta, steinhart-hart, custom, or values where there is no formula
    std::vector<std::string> names;  ///< of the coefficients
    std::vector<double> coefficients;
    std::vector<std::vector<double>> covariance;  ///< empty if there is no uncertainty statement
    double dof = std::numeric_limits<double>::infinity();
    double low = 0;  ///< the range of x in which it may be used
    double high = 0;
    std::string x_unit;
    std::string y_unit;
    std::string date;                    ///< YYYY-MM-DD
    std::string due;                     ///< YYYY-MM-DD; empty if it never ends
    std::vector<std::string> standards;  ///< roles of the fixture, and stored calibrations
    std::optional<Scatter> scatter;      ///< a list of values has none, nor has what version 0.1.0 stored
    std::optional<Drift> drift;
    std::optional<std::size_t> step;  ///< the place of the step that saved it
    std::string equation;             ///< of a custom model, as the procedure writes it; may be empty
    std::string x_name;               ///< the symbol of x in the equation; may be empty
    std::string y_name;
    std::vector<std::string> units;  ///< of the coefficients, if the procedure gives them
};

}  // namespace calstation
