#pragma once

// The kind `gauge`, and those that only fix its unit, such as `thermometer`.

#include <map>

#include "instruments/kinds/accuracy.hpp"
#include "instruments/kinds/kind.hpp"
#include "station/metrology/uncertain.hpp"

namespace calstation {

/// An instrument that gives one number at a time.
class Gauge : public Instrument {
public:
    explicit Gauge(const DriverContext& context);

    virtual std::string unit() const = 0;
    /// A new reading; ±9.9E37 on overload.
    virtual double read() = 0;
    /// Makes it read in this unit, or refuses.
    virtual void expect(const std::string& unit);

    /// The mean of new readings, with their scatter, the resolution and the instrument's accuracy.
    Uncertain reading(std::size_t samples);

    /// What the driver knows of its last reading.
    struct Conditions {
        std::string mode;
        std::optional<double> range;
        std::optional<Accuracy> accuracy;  ///< the maker's; the fixture's goes before it
        double resolution = 0;
    };

protected:
    virtual Conditions conditions(double /*value*/) { return {}; }
    virtual std::vector<double> read_many(std::size_t count);
    const DriverContext& context() const { return context_; }

private:
    Uncertain error_of(double value, const Conditions& conditions);
    std::shared_ptr<const Influence> influence(const std::string& name, Influence::Shape shape, double part);

    DriverContext context_;
    std::vector<Accuracy> accuracies_;
    double resolution_;
    /// Kept for each range, so that what two readings have in common cancels in their difference.
    std::map<std::pair<std::string, double>, std::shared_ptr<const Influence>> influences_;
};

/// The keys that any gauge has in a fixture, after a driver's `own`.
std::vector<std::string> gauge_keys(std::vector<std::string> own = {});

std::vector<InstrumentKind> gauge_kinds();

}  // namespace calstation
