#pragma once

#include "instruments/kinds/gauge.hpp"
#include "instruments/protocols/line_reader.hpp"
#include "station/core/recording.hpp"

namespace calstation {

/// A unit that prints lines of delimited numbers without being asked. As a gauge it reads one column.
class SerialStream final : public Gauge {
public:
    explicit SerialStream(const DriverContext& context);

    Identity connect() override;
    void make_safe() override {}  // it takes no commands
    std::string unit() const override { return unit_; }
    double read() override { return read_many(1)[0]; }

    /// Every column, from now on. A spoilt line is an error, since it would leave a gap in time.
    Recording record(double seconds);

private:
    std::vector<double> read_many(std::size_t count) override;
    std::optional<std::vector<double>> parse(std::string line) const;
    void start_afresh();
    std::vector<double> next_row(bool skip_spoilt);

    Port port_;
    LineReader lines_;
    std::vector<std::string> columns_;
    std::size_t chosen_ = 0;
    std::string unit_;
    Scaling scaling_;
    double rate_;
    double patience_;
};

}  // namespace calstation
