#pragma once

// The ten-run test: one signal is played to a polygraph again and again, and its charts are scored.

#include <cmath>
#include <map>
#include <optional>

#include "station/core/attachment.hpp"
#include "station/polygraph/compensate.hpp"
#include "station/polygraph/marker.hpp"
#include "station/polygraph/score_uncertainty.hpp"
#include "station/signal/response.hpp"

namespace calstation {

/// How one channel of the polygraph did over all the runs.
struct ChannelResult {
    bool responded = false;  ///< every chart shows the markers on this channel; if not, the rest is empty
    bool scored_with_markers = false;  ///< the signal alone was too flat to fit a gain to
    Score score;
    double nominal_gain = 0;  ///< what a nominal unit scores on the same playback
    double clock_ratio = 0;
    std::vector<double> lag_errors;  ///< s for each run: the lag behind gsr, less the nominal lag
    AlignmentError alignment;
    bool has_fitted_ratio = false;  ///< the runs were compared at `clock_ratio`, and not at 1
    Scale scale = Scale::shared;
};

/// The figures of a `ChannelResult`, with their uncertainties.
struct UncertainChannelResult {
    UncertainScore score;
    Uncertain clock_ratio;
    std::vector<Uncertain> lag_errors;  ///< none unless gsr has responded
    Uncertain mean_lag_error;
};

/// What one round of refinement has found.
struct RefinementRound {
    std::map<std::string, double>
        e_ref;             ///< of the command that was played, for each channel that was being refined
    bool goes_on = false;  ///< some channel has a new command that is still to be tried
};

/// One signal, and the charts that a polygraph made of its repeated playback.
class TenRun {
public:
    /// `nominal` gives each channel's response from command to chart.
    TenRun(const Recording& signal, const chart::Ranges& travel,
           const std::map<std::string, TransferFunction>& nominal, const Compensation& compensation = {});

    /// What to play. The charts are compared with the signal as it was before any compensation.
    const Recording& playback() const { return played_.command; }
    const std::map<std::string, double>& amplitudes() const { return played_.amplitudes; }

    /// Refuses a chart that lacks a channel or the markers.
    void add(Recording recorded);
    /// Adds one chart that holds `count` playbacks, which is cut at their markers.
    void add_several(const Recording& recorded, std::size_t count);

    /// The last chart on the time base of the signal, unscaled.
    Recording last_chart_aligned() const;
    /// The last chart on the samples of the playback, so that the gsr channel has no lag.
    Recording last_chart_on_playback() const;

    /// Any other recording of the playback, such as of the carriages, on its samples. Each channel is placed
    /// by its own markers, so whatever delay it has is lost.
    Recording on_playback_by_markers(const Recording& recorded) const;

    /// Without `drift` the runs are compared at a clock ratio of 1; the true one is still reported.
    ChannelResult assess(std::string_view channel, Scale scale, bool drift) const;

    /// `result` is of this channel, and has responded.
    UncertainChannelResult with_uncertainty(std::string_view channel, const ChannelResult& result,
                                            const PlaybackError& playback) const;

    /// Corrects each compensated channel's command by the error of the charts so far, and forgets them. A
    /// channel whose E_REF has not fallen by the share `least_gain` goes back to its best command, and stays
    /// there.
    RefinementRound refine(double least_gain);

    /// The runs over the reference with the error beneath, around the place where the error is largest.
    Plot plot(std::string_view channel, const Score& score) const;

private:
    /// One chart, with the markers that were found on each of its channels.
    struct Chart {
        Recording recorded;
        std::array<std::optional<MarkerMatch>, chart::channels.size()> markers;
        MarkerMatch clearest;

        Samples samples(std::size_t channel) const;
    };

    /// The best command that refinement has found for a channel.
    struct BestCommand {
        std::vector<double> values;
        double e_ref = INFINITY;
        double first_gain = 0;  ///< before any refinement
        bool is_final = false;
    };

    void compute_nominal_charts();
    /// What the charts lack at each sample of the playback, in the command's units.
    std::vector<double> shortfall(const std::string& channel, const Score& score, double wanted_gain) const;
    std::vector<Samples> runs_of(std::size_t channel) const;
    std::optional<Timing> timing_against_nominal(std::size_t channel) const;

    MarkedSignal marked_;
    Compensated played_;
    chart::Ranges travel_;
    std::map<std::string, TransferFunction> nominal_responses_;
    std::map<std::string, TransferFunction> compensated_responses_;
    std::map<std::string, BestCommand> best_commands_;
    std::array<std::vector<double>, chart::channels.size()> nominal_;
    std::vector<Chart> charts_;
};

}  // namespace calstation
