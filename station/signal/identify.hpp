#pragma once

// System identification: finds a transfer function with delay from a record of input and output.

#include <optional>
#include <vector>

#include "station/core/attachment.hpp"
#include "station/signal/filter.hpp"
#include "station/signal/response.hpp"

namespace calstation {

/// Which models `identify` tries, and how it treats the record.
struct IdentifyOptions {
    int fewest_poles = 1;
    int most_poles = 4;
    std::optional<int> zeros;          ///< otherwise up to as many as poles; one fewer if the input is held
    double least_delay = 0;            ///< s
    std::optional<double> most_delay;  ///< otherwise a tenth of the record
    Band band;
    bool held = false;      ///< the input stays at each sample until the next; otherwise it is smooth
    bool weighted = false;  ///< weight each frequency by its noise, which the residuals show
};

/// The model that `identify` chose, and the orders that it tried.
struct Identified {
    /// One order of model that was tried, and how well it did.
    struct Candidate {
        int poles = 0;
        int zeros = 0;
        bool has_delay = false;
        double error = 0;  ///< RMS, as a share of the output, at the frequencies that were not fitted
    };

    TransferFunction system;
    std::vector<Candidate> candidates;
    double error = 0;  ///< of `system`: RMS, as a share of the output, over the whole band
};

/// A continuous model with the least output error. Each order is fitted to two thirds of the record's
/// frequencies and tried on the rest; the simplest that is about as good as the best is then fitted to all.
Identified identify(Samples input, Values output, const IdentifyOptions& options);

/// Whether the input looks like a staircase, and so was probably held between samples.
bool looks_held(Values input);

/// The model's free response from sample `first` on, moved to the mean of `output` there.
std::vector<double> free_response(const TransferFunction& system, Samples input, Values output, bool held,
                                  std::size_t first = 0);

/// How well a model fits, as 100·(1 − ‖y − ŷ‖ / ‖y − ȳ‖).
double fit_percent(Values measured, Values modelled);

/// The model's magnitude and phase, over those that Welch's method finds where the coherence is good.
Plot bode_plot(const TransferFunction& system, Samples input, Values output, const IdentifyOptions& options);

}  // namespace calstation
