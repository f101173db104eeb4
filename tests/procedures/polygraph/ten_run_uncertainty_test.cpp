// Whether the uncertainties of the ten-run figures are honest, and what rests on them.

#include <cmath>
#include <map>
#include <numbers>
#include <sstream>

#include "fixtures/virtual/models/polygraph.hpp"
#include "station/metrology/budget.hpp"
#include "station/polygraph/playback_source.hpp"
#include "station/polygraph/ten_run.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {
namespace {

/// How often the intervals of each figure cover its true value, and how large its errors are beside them.
class FigureCoverage {
public:
    void add(const std::string& figure, double error, const Uncertainty& stated) {
        auto& own = by_figure_[figure];
        own.covered += std::abs(error) <= stated.expanded ? 1 : 0;
        own.sum += error / stated.standard;
        own.squares += std::pow(error / stated.standard, 2);
        ++own.count;
    }

    void print() const {
        for (const auto& [figure, own] : by_figure_) {
            fmt::print(
                "{}: {:.1f} % of {} covered; errors are {:.2f} standard uncertainties, with a mean of "
                "{:.2f}\n",
                figure, 100 * own.covered / own.count, own.count, std::sqrt(own.squares / own.count),
                own.sum / own.count);
        }
    }

    void check() const {
        print();
        for (const auto& [figure, own] : by_figure_) {
            BOOST_TEST(own.covered / own.count >= 0.9, figure << " is covered too seldom");
            BOOST_TEST(std::sqrt(own.squares / own.count) >= 0.6, figure << " is padded");
        }
    }

private:
    struct Sums {
        double covered = 0;
        double sum = 0;
        double squares = 0;
        double count = 0;
    };
    std::map<std::string, Sums> by_figure_;
};

/// The chart that the twin makes of a faultless tester: one with a true clock, true screws and a true ladder,
/// whose carriages go straight from sample to sample, in time with the middle of each of the ladder's steps.
Recording chart_of_a_faultless_tester(sim::Polygraph& polygraph, const Recording& playback) {
    const auto level_at = [&](std::size_t channel, double time) {
        const auto& values = playback.channels[channel].values;
        const double place =
            std::clamp(time * playback.rate, 0.0, static_cast<double>(values.size()) - 1.001);
        const auto before = static_cast<std::size_t>(place);
        if (channel == chart::gsr) return values[std::lround(place)];
        return std::lerp(values[before], values[before + 1], place - static_cast<double>(before));
    };
    constexpr double step = 0.00025;
    polygraph.rest_at({level_at(0, 0), level_at(1, 0), level_at(2, 0), level_at(3, 0)});
    polygraph.start_chart();
    for (long i = 0; static_cast<double>(i) * step < playback.duration() + 1; ++i) {
        const double time = static_cast<double>(i) * step - 0.5;
        polygraph.step({level_at(0, time), level_at(1, time), level_at(2, time), level_at(3, time)}, step);
    }

    Recording chart{.rate = 30};
    for (const auto name : chart::channels) chart.channels.push_back({std::string(name)});
    auto text = polygraph.export_chart();
    std::ranges::replace(text, ',', ' ');
    std::istringstream rows(text.substr(text.find("gsr") + 3));
    for (double time = 0; rows >> time;) {
        for (auto& channel : chart.channels) rows >> channel.values.emplace_back();
    }
    return chart;
}

/// By the name of each measurement: its mean over many sets of ten runs on this seed's polygraph.
std::map<std::string, double> long_run_figures(std::uint32_t seed, const Recording& signal) {
    const TransferFunction bellows{{454.9, 1.705e4, 1.529e5, 5.37e5, 6.63e5},
                                   {1, 112.8, 3311, 3.912e4, 2.198e5, 6.08e5, 6.962e5}};
    const auto cuff = series({{23.42, 319.6, 549.1}, {1, 33.70, 358.6, 544.2}},
                             {{32.56, 803.7, 4.456e4}, {1, 69.81, 3092, 4.836e4}});
    constexpr int sets = 12;
    sim::Polygraph polygraph(sim::World(seed, {}));
    std::map<std::string, double> figures;
    for (int set = -1; set < sets; ++set) {
        TenRun trial(signal, chart::reach,
                     {{"thoracic", bellows}, {"abdominal", bellows}, {"cardio", cuff}, {"gsr", {}}});
        for (int run = 0; run < 10; ++run)
            trial.add(chart_of_a_faultless_tester(polygraph, trial.playback()));
        if (set < 0) continue;  // it may have drawn the same noise as the run that is judged
        for (const auto channel : chart::channels) {
            const auto found = trial.assess(channel, Scale::shared, true);
            const auto add = [&](const char* figure, double value) {
                figures[fmt::format("{}.{}", channel, figure)] += value / sets;
            };
            add("e_ref", found.score.e_ref / 100);
            add("e_mean", found.score.e_mean / 100);
            add("std_mean", found.score.std_mean / 100);
            add("gain", found.score.gain);
            add("clock_ratio", found.clock_ratio);
            add("mean_lag", 1000 * mean(found.lag_errors));
        }
    }
    return figures;
}

json budget_line(const json& result, const std::string& part) {
    for (const auto& line : result["uncertainty"]["budget"]) {
        if (line["source"].get<std::string>().find(part) != std::string::npos) return line;
    }
    return {};
}

const Words short_ten_run = {"--set", "runs=3", "--set", "seconds=8"};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(ten_run_uncertainty, Sandbox)

/// With white noise of deviation s, N runs have an E_REF of s·√(2/π), and an E_MEAN of that times √(1 − 1/N).
BOOST_AUTO_TEST_CASE(the_intervals_cover_the_closed_forms_of_white_noise) {
    std::vector<double> reference(600);
    for (std::size_t k = 0; k < reference.size(); ++k)
        reference[k] = 5000 + 2000 * std::sin(0.05 * static_cast<double>(k));
    for (const int count : {2, 10, 40}) {
        FigureCoverage coverage;
        for (std::uint32_t seed = 1; seed <= 200; ++seed) {
            sim::Random random(seed, "white noise");
            Runs runs(count, reference);
            for (auto& run : runs) {
                for (double& value : run) value = 0.8 * (value + random.normal(20)) + 300;
            }
            const auto found = with_uncertainty(score_aligned(reference, runs, Scale::shared),
                                                {reference, 60}, Scale::shared, 0, {});
            const auto add = [&](const char* figure, const Uncertain& value, double truth) {
                coverage.add(fmt::format("{} of {} runs", figure, count), value.value() - truth,
                             statement_of(value).value());
            };
            const double from_mean = 20 * std::sqrt(1 - 1.0 / count);
            add("e_ref", found.e_ref, 20 * std::sqrt(2 / std::numbers::pi));
            add("e_mean", found.e_mean, from_mean * std::sqrt(2 / std::numbers::pi));
            add("std_mean", found.std_mean, from_mean * std::sqrt(1 - 2 / std::numbers::pi));
            add("gain", found.gain, 0.8);
        }
        coverage.check();
    }
}

BOOST_AUTO_TEST_CASE(a_known_error_of_the_tester_is_taken_out) {
    std::vector<double> reference(1000);
    Runs runs(3, reference);
    // The tester plays 1 % too much, and 20 units of a bow. The unit adds 60 units of the same bow, and no
    // other error.
    const auto bow = [](double level) { return 1.5 * std::pow(level / 2000 - 2.5, 2) - 0.5; };
    for (std::size_t k = 0; k < reference.size(); ++k) {
        reference[k] = 3000 + 4000 * static_cast<double>(k) / 999;
        for (auto& run : runs) run[k] = 1.01 * reference[k] + 80 * bow(reference[k]);
    }
    const PlaybackError error{
        .at_level = [&](double level) { return Uncertain(0.01 * level + 20 * bow(level)); }};
    const auto found = with_uncertainty(score_aligned(reference, runs, Scale::shared), {reference, 60},
                                        Scale::shared, 0, error);
    BOOST_TEST(near(found.gain.value(), 1, 1e-4));
    BOOST_TEST(near(found.e_ref.value(), 60 * 2 / (3 * std::sqrt(3)), 0.5));  // the mean of |bow| is 2/(3√3)
}

BOOST_AUTO_TEST_CASE(each_figure_names_the_tester_and_takes_a_decision_rule) {
    const auto record = run_virtual("ten-run", short_ten_run + Words{"--rule", "guard-band"}).json();
    BOOST_TEST(record["verdict"] == "pass");
    for (const std::string figure :
         {"e_ref", "e_mean", "std_mean", "gain", "lag", "mean_lag", "clock_ratio"}) {
        const auto result = measurement(record, "cardio." + figure);
        BOOST_TEST(result["standards"] == json({"tester"}), figure);
        BOOST_TEST(!budget_line(result, "of tester").is_null(), figure);
        BOOST_TEST(result["decision"]["guard_band"] > 0, figure);
    }
    const auto e_ref = measurement(record, "cardio.e_ref");
    BOOST_TEST(!budget_line(e_ref, "scatter between runs").is_null());
    BOOST_TEST(!budget_line(e_ref, "alignment").is_null());

    // A clock that is inside its limit by less than the tester's own uncertainty passes only by the simple
    // rule.
    const auto fast = short_ten_run + Words{"--fault", "recorder:clock=0.55"};
    BOOST_TEST(ended(run_virtual("ten-run", fast), 0));
    BOOST_TEST(
        has(first_bad_step(run_virtual("ten-run", fast + Words{"--rule", "guard-band"}).json()), "timing"));
}

BOOST_AUTO_TEST_CASE(a_tester_that_remembers_is_calibrated_used_and_recalled) {
    const auto run_on_it = [&](const std::string& procedure, const Words& more = {}) {
        return calstation(Words{"run", procedure, "--fixture", "virtual-polygraph", "--json", "--no-report"} +
                          more);
    };
    const auto check_polygraph = short_ten_run + Words{"--serial", "P1"};
    const std::string complaint = "ladder has no calibration";
    BOOST_REQUIRE(ended(run_on_it("gsr-ladder"), 0));
    BOOST_REQUIRE(ended(run_on_it("tester-check"), 0));
    const auto record = run_on_it("ten-run", check_polygraph).json();
    BOOST_TEST(record["verdict"] == "pass");
    BOOST_TEST(times_logged(record, complaint) == 0U);
    BOOST_TEST(!budget_line(measurement(record, "thoracic.gain"), "TESTER-DEMO").is_null());
    // Another seed is another board.
    BOOST_TEST(times_logged(run_on_it("ten-run", short_ten_run + Words{"--seed", "2"}).json(), complaint) >
               0U);

    // The ladder says nothing of the carriages.
    BOOST_REQUIRE(ended(run_on_it("gsr-ladder"), 0));
    BOOST_TEST(has(calstation({"recall", "TESTER-DEMO", "--simulated", "--json"}).out,
                   record["id"].get<std::string>()));

    BOOST_REQUIRE(ended(run_on_it("tester-check", {"--fault", "tester:wrong-lead"}), 1));
    const auto recalled = calstation({"recall", "TESTER-DEMO", "--simulated", "--json"});
    BOOST_TEST(has(recalled.out, record["id"].get<std::string>()));
    BOOST_TEST(ended(run_on_it("ten-run", check_polygraph), 3, "has failed run"));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)

BOOST_AUTO_TEST_CASE(coverage_of_ten_run) {
    const auto signal = open_source("physiological", {.seconds = 10}).signal;
    FigureCoverage by_figure;
    FigureCoverage by_channel;
    for (std::uint32_t seed = 1; seed <= 200; ++seed) {
        const auto truths = long_run_figures(seed, signal);
        VirtualStation station({{"tester", "tester"}, {"recorder", "recorder"}}, seed);
        station.on_measurement = [&](const Measurement& each) {
            const auto truth = truths.find(each.name);
            if (truth == truths.end()) return;
            const double error = std::get<double>(each.value) - truth->second;
            by_figure.add(each.name.substr(each.name.find('.') + 1), error, each.uncertainty.value());
            by_channel.add(each.name, error, each.uncertainty.value());
        };
        BOOST_TEST((station.run("ten-run", {{"seconds", "10"}}).outcome.verdict == Verdict::pass),
                   "seed " << seed);
    }
    by_channel.print();
    by_figure.check();
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
