#pragma once

// A measured value with its limits: how it is judged, and how it is shown.

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "station/core/test_point.hpp"
#include "station/core/uncertainty.hpp"
#include "station/core/verdict.hpp"

namespace calstation {

/// What a script can hand over as one value; `monostate` is nil. A whole number is a double too, unless it
/// is so large that a double could lose its last digits.
using Value = std::variant<std::monostate, double, bool, std::string, std::int64_t>;

Value whole_value(std::int64_t number);
/// Either kind of number, to the nearest double.
std::optional<double> number_in(const Value& value);
/// A number in the forms of `parse_whole` and `parse_prefixed`; nil if it is none.
Value parse_number_value(std::string_view text);

/// What a value must meet to pass: a range, of which either end may be open, or one exact value.
struct Limits {
    std::optional<double> min;
    std::optional<double> max;
    Value equals;
    /// Every digit of `min` and `max`, where they are whole numbers too large for a double.
    std::optional<std::int64_t> whole_min;
    std::optional<std::int64_t> whole_max;

    /// Each end is a number, or nil.
    static Limits between(const Value& min, const Value& max);
    Value exact_min() const;
    Value exact_max() const;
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
    /// Every digit of the series, where it holds a whole number too large for a double.
    std::vector<Value> exact_series;
    std::optional<TestPoint> point;
    /// Set if the operator had it measured again: the verdict that it had. It then counts as `recorded`.
    std::optional<Verdict> replaced;

    /// Puts a sentence after any that the note has.
    void add_note(const std::string& text) { note += (note.empty() ? "" : "; ") + text; }
};

/// How SCPI says that the input is beyond the range.
constexpr double overload_reading = 9.9e37;

/// False for NaN, infinity, and the 9.9E37 and 9.91E37 by which instruments say "no reading".
bool is_reading(double value);

/// True for those two, and for the 1E38 of some makers.
bool is_overload(double value);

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
