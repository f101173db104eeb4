#pragma once

#include <map>
#include <utility>

#include "instruments/base/driver_context.hpp"
#include "instruments/kinds/accuracy.hpp"
#include "station/metrology/spread_error.hpp"

namespace calstation {

struct StandardCertificate;

/// What a driver knows of the value that it has read or set.
struct Conditions {
    std::string mode;
    std::optional<double> range;
    std::optional<Accuracy> accuracy;  ///< the maker's; the fixture's goes before it
    double resolution = 0;
    std::optional<double> frequency;  ///< of an AC signal, in Hz
    int channel = 1;
};

/// The error of what a gauge reads or a source gives, by the accuracy that is stated for it.
class StatedError {
public:
    /// Reads the fixture's `accuracy`.
    explicit StatedError(const DriverContext& context);
    /// For a wire, a carriage or the like. It takes only those of the register's corrections that name its
    /// mode.
    StatedError(const DriverContext& context, std::vector<Accuracy> accuracies)
        : context_(context), accuracies_(std::move(accuracies)), is_secondary_(true) {}

    /// Its mean is the register's correction, or else 0. Where no accuracy holds, its size is unknown.
    Uncertain at(double value, const std::string& unit, const Conditions& conditions);

private:
    Uncertain by_accuracy(double value, const std::string& unit, const Conditions& conditions);
    /// Nothing unless the standard's certificate covers this value.
    std::optional<Uncertain> by_certificate(double value, const std::string& unit,
                                            const Conditions& conditions);
    bool is_room_within(const StandardCertificate& certificate) const;
    /// Widened if the room is outside the accuracy's temperatures; nothing if it does not say by how much.
    std::optional<Accuracy> at_ambient(Accuracy accuracy) const;
    Uncertain unknown(const std::string& name);
    SpreadError& spread(const std::string& name, const Accuracy& accuracy);

    DriverContext context_;
    std::vector<Accuracy> accuracies_;
    bool is_secondary_ = false;
    /// By name, which tells the range, so that two readings on one range have their error in common.
    std::map<std::string, SpreadError> spreads_;
    std::map<std::string, Uncertain> unknowns_;
};

}  // namespace calstation
