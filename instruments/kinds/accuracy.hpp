#pragma once

// An instrument's accuracy, as a fixture or a definition states it.

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "station/formats/toml_value.hpp"

namespace calstation {

/// ±(percent of the reading + percent of the range + offset + counts of the last digit), as data sheets give
/// it.
struct ErrorLimit {
    double percent = 0;
    double percent_of_range = 0;
    double offset = 0;
    double counts = 0;
};

/// A limit of error, and where it holds.
struct Accuracy {
    using Temperatures = std::array<double, 2>;  ///< the lowest and the highest, in °C

    ErrorLimit limit;
    std::optional<double> k;              ///< if given, it is an expanded uncertainty from a certificate
    std::optional<double> range;          ///< it holds up to here
    std::string mode;                     ///< it holds in this mode alone
    std::optional<ErrorLimit> linearity;  ///< how far the error may depart from a straight line
    std::optional<Temperatures> ambient;
    std::optional<ErrorLimit> per_kelvin;              ///< what is added outside `ambient`
    Temperatures operating = {-273.15, 1000};          ///< outside these, not even that holds
    std::optional<std::array<double, 2>> frequencies;  ///< it holds in this band alone, in Hz
    std::optional<double> resolution;                  ///< the size of one count
};

/// The part of one of its limits that does not grow with the value.
double constant_part(const Accuracy& accuracy, const ErrorLimit& limit);

/// From a fixture's `accuracy`: one table, or a list of them. `resolution` is the size of a count, where an
/// entry does not say.
std::vector<Accuracy> read_accuracies(const TomlValue& setting, std::optional<double> resolution = {});

/// The entry with the lowest range that reaches `reach`, or null. One for a band needs a frequency in it.
const Accuracy* find_accuracy(const std::vector<Accuracy>& entries, const std::string& mode, double reach,
                              std::optional<double> frequency = {});

}  // namespace calstation
