#pragma once

// Linear systems: conversion between their forms, inversion, simulation and Kalman filtering.

#include <complex>
#include <vector>

#include "station/signal/response.hpp"

namespace calstation {

/// The roots of a polynomial whose coefficients are in falling powers.
std::vector<std::complex<double>> roots(std::vector<double> polynomial);
/// The monic polynomial with these roots. Complex roots must come in conjugate pairs.
std::vector<double> from_roots(const std::vector<std::complex<double>>& roots);

/// A system as x' = A x + B u and y = C x + D u. If it is discrete, x' is the next x.
struct StateSpace {
    std::vector<std::vector<double>> a;
    std::vector<double> b;
    std::vector<double> c;
    double d = 0;
};

/// Both conversions leave out the delay.
StateSpace to_state_space(const TransferFunction& system);
TransferFunction to_transfer_function(const StateSpace& system);

/// 1/G without its delay, made proper by poles at `added_pole` rad/s. A zero in the right half-plane is
/// mirrored, which keeps the magnitude and makes the inverse stable.
TransferFunction stable_inverse(const TransferFunction& system, double added_pole);

/// How a continuous system becomes a discrete one.
enum class Conversion { zero_order_hold, first_order_hold, bilinear };

/// A sampled system, as coefficients of 1, 1/z, 1/z², and so on.
struct DiscreteSystem {
    std::vector<double> numerator;
    std::vector<double> denominator;
};

DiscreteSystem discretise(const TransferFunction& system, double rate, Conversion conversion);

/// The output, computed sample by sample from rest at the first value. The delay is left out.
std::vector<double> simulate(const TransferFunction& system, Samples input, Conversion conversion);

/// The output as a Kalman filter estimates it, from the input and a noisy record of the output.
/// `input_noise` is the deviation of what else drives the system; at 0 the model is believed blindly.
std::vector<double> kalman_filter(const TransferFunction& system, Samples input, Values output,
                                  double input_noise, double output_noise);

}  // namespace calstation
