#pragma once

#include <optional>

#include "instruments/kinds/gauge.hpp"

namespace calstation {

class Multimeter : public Gauge {
public:
    enum class Mode { dc_volts, ac_volts, resistance, resistance_4w };
    /// Their names, in that order.
    static const std::vector<std::string>& modes();

    struct Configuration {
        Mode mode = Mode::dc_volts;
        std::optional<double> range;      ///< the largest value expected; automatic if absent
        double nplc = 10;                 ///< mains cycles to integrate over
        std::optional<double> frequency;  ///< Hz, on which the accuracy of AC volts depends

        bool operator==(const Configuration&) const = default;
        bool is_resistance() const { return mode == Mode::resistance || mode == Mode::resistance_4w; }
        const std::string& name() const { return modes()[static_cast<std::size_t>(mode)]; }
        /// As SCPI spells it.
        const char* function() const;
    };

    using Gauge::Gauge;

    void configure(const Configuration& configuration);
    std::string unit() const override;
    void expect(const std::string& unit) override;
    std::function<void()> restorer() override;

protected:
    virtual void apply(const Configuration& configuration) = 0;
    /// Refuses if there is none.
    const Configuration& configuration() const;
    void forget_configuration() { configuration_.reset(); }

private:
    std::optional<Configuration> configuration_;
};

}  // namespace calstation
