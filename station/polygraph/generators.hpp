#pragma once

// Synthetic signals for the tester to play: sines, steps, sweeps, made-up physiology and straight-line paths.

#include <map>
#include <string>
#include <vector>

#include "station/core/recording.hpp"

namespace calstation {

/// A shape and its settings: `sine` with `frequency = 0.5`.
struct Generator {
    std::string shape;
    std::map<std::string, double> settings;
};

std::vector<std::string> generator_shapes();

/// Reads "sine" or "sine:frequency=0.5,amplitude=2000".
Generator parse_generator(std::string_view text);

/// Fills in the defaults for a channel, and refuses what the shape does not take.
Generator complete(Generator generator, std::string_view channel);

/// One of the chart's channels at the tester's rate.
Channel generate(const Generator& generator, std::string_view channel);

/// A corner of a path: a level in chart units, at a time in seconds.
struct Knot {
    double time;
    double level;
};

/// Straight lines between knots in rising order of time, at the tester's rate.
std::vector<double> polyline(const std::vector<Knot>& knots);

}  // namespace calstation
