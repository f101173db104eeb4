#pragma once

// The kind `gauge`, and those that only fix its unit, such as `thermometer`.

#include "instruments/kinds/kind.hpp"
#include "instruments/kinds/stated_error.hpp"

namespace calstation {

/// An instrument that gives one number at a time.
class Gauge : public Instrument {
public:
    explicit Gauge(const DriverContext& context);

    virtual std::string unit() const = 0;
    /// A new reading; ±9.9E37 on overload.
    virtual double read() = 0;
    /// Makes it read in a unit that converts to this one, or refuses.
    virtual void expect(const std::string& unit);

    /// The mean of new readings, with their scatter, the resolution and the instrument's accuracy.
    Uncertain reading(std::size_t samples);
    /// The same, but nothing on an overload.
    std::optional<Uncertain> reading_unless_overloaded(std::size_t samples);

    /// The unit of what `read` gives, which is none after a raw command has chosen another function.
    std::string unit_of_plain_values() const;
    const DriverContext& context() const { return context_; }

protected:
    virtual Conditions conditions(double /*value*/) { return {}; }
    virtual std::vector<double> read_many(std::size_t count);
    StatedError& stated_error() { return error_; }

private:
    DriverContext context_;
    StatedError error_;
    double resolution_;
};

/// The keys that any gauge has in a fixture, after a driver's `own`.
std::vector<std::string> gauge_keys(std::vector<std::string> own = {});

std::vector<InstrumentKind> gauge_kinds();

}  // namespace calstation
