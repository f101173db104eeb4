// The figures are those of chapter 1 of the 5520A's service manual, as a laboratory has transcribed them.
// Fluke states them at 99 % confidence. They are taken as the limits of a rectangle, which is the wider
// reading.

#include "instruments/drivers/calibrator/fluke_5520a_specification.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

namespace calstation {
namespace {

/// ±(ppm of the output + floor), up to and including a frequency.
struct FlukeBand {
    double up_to;
    double ppm;
    double floor;
};

/// One range, which ends just below `top` unless it is the last.
struct FlukeRange {
    double top;
    double lowest_frequency;
    std::vector<FlukeBand> bands;
};

// clang-format off
const std::vector<FlukeRange> fluke_dc_volts = {
    {0.33, 0, {{0, 20, 1e-6}}}, {3.3, 0, {{0, 11, 2e-6}}}, {33, 0, {{0, 12, 20e-6}}},
    {330, 0, {{0, 18, 150e-6}}}, {1000, 0, {{0, 18, 1.5e-3}}}};

const std::vector<FlukeRange> fluke_dc_current = {
    {330e-6, 0, {{0, 150, 20e-9}}}, {3.3e-3, 0, {{0, 100, 50e-9}}}, {33e-3, 0, {{0, 100, 250e-9}}},
    {0.33, 0, {{0, 100, 2.5e-6}}}, {1.1, 0, {{0, 200, 40e-6}}}, {3, 0, {{0, 380, 40e-6}}},
    {11, 0, {{0, 500, 500e-6}}}, {20.5, 0, {{0, 1000, 1.5e-3}}}};  // that floor halves after 30 s

const std::vector<FlukeRange> fluke_ac_volts = {
    {0.033, 10, {{45, 800, 6e-6}, {10e3, 150, 6e-6}, {20e3, 200, 6e-6}, {50e3, 1000, 6e-6}, {100e3, 3500, 12e-6}, {500e3, 8000, 50e-6}}},
    {0.33, 10, {{45, 300, 8e-6}, {10e3, 145, 8e-6}, {20e3, 160, 8e-6}, {50e3, 350, 8e-6}, {100e3, 800, 32e-6}, {500e3, 2000, 70e-6}}},
    {3.3, 10, {{45, 300, 50e-6}, {10e3, 150, 60e-6}, {20e3, 190, 60e-6}, {50e3, 300, 50e-6}, {100e3, 700, 125e-6}, {500e3, 2400, 600e-6}}},
    {33, 10, {{45, 300, 650e-6}, {10e3, 150, 600e-6}, {20e3, 240, 600e-6}, {50e3, 350, 600e-6}, {100e3, 900, 1.6e-3}}},
    {330, 45, {{1e3, 190, 2e-3}, {10e3, 200, 6e-3}, {20e3, 250, 6e-3}, {50e3, 300, 6e-3}, {100e3, 2000, 50e-3}}},
    {1020, 45, {{1e3, 300, 10e-3}, {5e3, 250, 10e-3}, {10e3, 300, 10e-3}}}};

/// With no compensation for an inductive load, as after a reset.
const std::vector<FlukeRange> fluke_ac_current = {
    {330e-6, 10, {{20, 2000, 0.1e-6}, {45, 1500, 0.1e-6}, {1e3, 1250, 0.1e-6}, {5e3, 3000, 0.15e-6}, {10e3, 8000, 0.2e-6}, {30e3, 16000, 0.4e-6}}},
    {3.3e-3, 10, {{20, 2000, 0.15e-6}, {45, 1250, 0.15e-6}, {1e3, 1000, 0.15e-6}, {5e3, 2000, 0.2e-6}, {10e3, 5000, 0.3e-6}, {30e3, 10000, 0.6e-6}}},
    {33e-3, 10, {{20, 1800, 2e-6}, {45, 900, 2e-6}, {1e3, 400, 2e-6}, {5e3, 800, 2e-6}, {10e3, 2000, 3e-6}, {30e3, 4000, 4e-6}}},
    {0.33, 10, {{20, 1800, 20e-6}, {45, 900, 20e-6}, {1e3, 400, 20e-6}, {5e3, 1000, 50e-6}, {10e3, 2000, 100e-6}, {30e3, 4000, 200e-6}}},
    {1.1, 10, {{45, 1800, 100e-6}, {1e3, 500, 100e-6}, {5e3, 6000, 1e-3}, {10e3, 25000, 5e-3}}},
    {3, 10, {{45, 1800, 100e-6}, {1e3, 600, 100e-6}, {5e3, 6000, 1e-3}, {10e3, 25000, 5e-3}}},
    {11, 45, {{100, 600, 2e-3}, {1e3, 1000, 2e-3}, {5e3, 30000, 2e-3}}},
    {20.5, 45, {{100, 1200, 5e-3}, {1e3, 1500, 5e-3}, {5e3, 30000, 5e-3}}}};
// clang-format on

/// One range of resistance, with its floor within 12 hours and within 7 days of an ohms zero.
struct FlukeOhms {
    double top;
    double ppm;
    double fresh_floor;
    double floor;
};

const std::vector<FlukeOhms> fluke_ohms = {
    {11, 40, 0.001, 0.01},       {33, 30, 0.0015, 0.015},     {110, 28, 0.0014, 0.015},
    {330, 28, 0.002, 0.02},      {1.1e3, 28, 0.002, 0.02},    {3.3e3, 28, 0.02, 0.2},
    {11e3, 28, 0.02, 0.1},       {33e3, 28, 0.2, 1},          {110e3, 28, 0.2, 1},
    {330e3, 32, 2, 10},          {1.1e6, 32, 2, 10},          {3.3e6, 60, 30, 150},
    {11e6, 130, 50, 250},        {33e6, 250, 2500, 2500},     {110e6, 500, 3000, 3000},
    {330e6, 3000, 100e3, 100e3}, {1.1e9, 15000, 500e3, 500e3}};

/// The edges of a sensor's bands in °C, and the limit in K within each.
struct FlukeSensor {
    std::vector<double> edges;
    std::vector<double> limits;
};

const std::map<std::string, FlukeSensor> fluke_sensors = {
    // The transcription heads this one "Pt 395", which is no type of sensor.
    {Multimeter::pt100, {{-200, 0, 100, 300, 400, 630, 800}, {0.05, 0.07, 0.09, 0.10, 0.12, 0.23}}},
    {"B", {{600, 800, 1000, 1550, 1820}, {0.44, 0.34, 0.30, 0.33}}},
    {"E", {{-250, -100, -25, 350, 650, 1000}, {0.50, 0.16, 0.14, 0.16, 0.21}}},
    {"J", {{-210, -100, -30, 150, 760, 1200}, {0.27, 0.16, 0.14, 0.17, 0.23}}},
    {"K", {{-200, -100, -25, 120, 1000, 1372}, {0.33, 0.18, 0.16, 0.26, 0.40}}},
    {"N", {{-200, -100, -25, 120, 410, 1300}, {0.40, 0.22, 0.19, 0.18, 0.27}}},
    {"R", {{0, 250, 400, 1000, 1767}, {0.57, 0.35, 0.33, 0.40}}},
    {"S", {{0, 250, 1000, 1400, 1767}, {0.47, 0.36, 0.37, 0.46}}},
    {"T", {{-250, -150, 0, 120, 400}, {0.63, 0.24, 0.16, 0.14}}}};

template <typename Range>
const Range* fluke_range_of(const std::vector<Range>& ranges, double size) {
    if (size == ranges.back().top) return &ranges.back();
    const auto found = std::ranges::upper_bound(ranges, size, {}, &Range::top);
    return found == ranges.end() ? nullptr : &*found;
}

std::optional<Accuracy> fluke_level_accuracy(const std::vector<FlukeRange>& ranges,
                                             const Calibrator::Output& output) {
    const auto* range = fluke_range_of(ranges, std::abs(output.value));
    const double frequency = output.frequency.value_or(0);
    if (range == nullptr || frequency < range->lowest_frequency) return {};
    const auto band = std::ranges::lower_bound(range->bands, frequency, {}, &FlukeBand::up_to);
    if (band == range->bands.end()) return {};
    return Accuracy{.limit = {.percent = band->ppm * 1e-4, .offset = band->floor}, .range = range->top};
}

std::optional<Accuracy> fluke_resistance_accuracy(const Calibrator::Output& output, bool has_fresh_zero) {
    const auto* range = fluke_range_of(fluke_ohms, output.value);
    if (range == nullptr) return {};
    double floor = has_fresh_zero ? range->fresh_floor : range->floor;
    if (output.mode == Calibrator::Mode::resistance) {
        // Two wires add 5 µV over the meter's test current. That is not known, and is assumed to be 1 mA, or
        // as little as puts 0.33 V across the top of the range.
        floor += 5e-6 / std::min(1e-3, 0.33 / range->top);
    }
    return Accuracy{.limit = {.percent = range->ppm * 1e-4, .offset = floor}, .range = range->top};
}

/// On an edge, the wider of the two bands holds.
std::optional<Accuracy> fluke_temperature_accuracy(const Calibrator::Output& output) {
    const auto& [edges, limits] = fluke_sensors.at(output.sensor);
    double limit = 0;
    for (std::size_t i = 0; i < limits.size(); ++i) {
        if (output.value >= edges[i] && output.value <= edges[i + 1]) limit = std::max(limit, limits[i]);
    }
    if (limit == 0) return {};
    return Accuracy{.limit = {.offset = limit}};
}

}  // namespace

std::optional<Accuracy> fluke_5520a_accuracy(const Calibrator::Output& output, bool has_fresh_ohms_zero) {
    using enum Calibrator::Mode;
    switch (output.mode) {
        case dc_volts: return fluke_level_accuracy(fluke_dc_volts, output);
        case ac_volts: return fluke_level_accuracy(fluke_ac_volts, output);
        case dc_current: return fluke_level_accuracy(fluke_dc_current, output);
        case ac_current: return fluke_level_accuracy(fluke_ac_current, output);
        case resistance:
        case resistance_4w: return fluke_resistance_accuracy(output, has_fresh_ohms_zero);
        case frequency: return Accuracy{.limit = {.percent = 2.5e-4, .offset = 5e-6}};
        case temperature: return fluke_temperature_accuracy(output);
    }
    return {};
}

}  // namespace calstation
