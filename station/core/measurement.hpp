#pragma once

// A measured value with its limits: how it is judged, and how it is shown.

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "station/core/uncertainty.hpp"
#include "station/core/verdict.hpp"

namespace calstation {

/// What a script can hand over as one value; `monostate` is nil.
using Value = std::variant<std::monostate, double, bool, std::string>;

/// What a value must meet to pass: a range, of which either end may be open, or one exact value.
struct Limits {
    std::optional<double> min;
    std::optional<double> max;
    Value equals;

    bool any() const { return min || max || !std::holds_alternative<std::monostate>(equals); }
};

/// One named result of a step, with its limits and its verdict.
struct Measurement {
    std::string name;
    Value value;  ///< of a series, the element nearest to a limit or furthest past it
    std::optional<std::vector<double>> series;
    std::string unit;
    Limits limits;
    Verdict verdict = Verdict::error;
    std::string note;
    std::optional<Uncertainty> uncertainty;
    std::optional<Decision> decision;
    std::vector<std::string> standards;  ///< roles of the fixture, and stored calibrations
};

/// False for NaN, infinity, and the 9.9E37 and 9.91E37 by which instruments say "no reading".
bool is_reading(double value);

/// Sets the verdict. Limits that make no sense are refused.
void judge(Measurement& measurement);

/// The distance to the nearer limit; negative outside the limits.
std::optional<double> margin(const Measurement& measurement);

/// A measurement as people read it, without the unit. A value just past a limit gets the digits
/// that show it.
struct ShownMeasurement {
    std::string value;   ///< with its expanded uncertainty, if it has one
    std::string limits;  ///< "≤ 5", "9.9 to 10.1", "= true", or empty
    std::string margin;
};
ShownMeasurement show(const Measurement& measurement);

std::string to_text(const Value& value);

}  // namespace calstation
