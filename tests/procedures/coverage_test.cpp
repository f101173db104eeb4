// Whether stated uncertainties are honest, by the true values that only a test may see.

#include "fixtures/virtual/models/thermistor.hpp"
#include "fixtures/virtual/twins/tester_rig.hpp"
#include "station/metrology/curve.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {

namespace {

class Tally {
public:
    void add(const Measurement& measurement, double truth) {
        const auto& stated = measurement.uncertainty.value();
        double variance = 0;
        for (const auto& line : stated.budget) variance += line.contribution * line.contribution;
        BOOST_TEST(
            near(stated.expanded, stated.coverage_factor * std::sqrt(variance), 1e-6 * stated.expanded));
        const double error = std::get<double>(measurement.value) - truth;
        auto& [covered, count] =
            by_name_[measurement.name.substr(0, measurement.name.find_first_of("0123456789", 2))];
        covered += std::abs(error) <= stated.expanded ? 1 : 0;
        ++count;
        squares_ += std::pow(error / stated.standard, 2);
    }

    void check(const std::string& procedure) const {
        double covered = 0;
        double count = 0;
        for (const auto& [name, own] : by_name_) {
            fmt::print("  {}: {:.1f} % of {}\n", name, 100 * own.first / own.second, own.second);
            covered += own.first;
            count += own.second;
        }
        const double spread = std::sqrt(squares_ / count);
        fmt::print("{}: {:.1f} % of {} covered; errors are {:.2f} standard uncertainties\n", procedure,
                   100 * covered / count, count, spread);
        BOOST_TEST(covered / count >= 0.92);
        BOOST_TEST(spread > 0.5);  // or the intervals are padded
    }

private:
    std::map<std::string, std::pair<double, double>> by_name_;
    double squares_ = 0;
};

void cover_ladder(std::uint32_t seeds) {
    Tally tally;
    for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
        VirtualStation station({{"tester", "tester"}, {"meter", "multimeter"}}, seed);
        station.on_measurement = [&](const Measurement& each) {
            const auto& rig = station.world().part<sim::TesterRig>();
            if (each.name == "r0") tally.add(each, rig.resistance());
            if (each.name.starts_with("weight"))
                tally.add(each, rig.resistance() - rig.ladder().resistance(0));
            if (each.name.starts_with("error at code")) tally.add(each, 0);
            if (each.name.ends_with(" ohm"))
                tally.add(each, rig.resistance() - std::stod(each.name.substr(9)));
        };
        BOOST_TEST((station.run("gsr-ladder").outcome.verdict == Verdict::pass), "seed " << seed);
    }
    tally.check("gsr-ladder");
}

void cover_thermistor(std::uint32_t seeds) {
    Tally tally;
    for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
        VirtualStation station(Needs{}, seed);
        std::vector<Measurement> as_left;
        std::vector<std::pair<double, double>> points;  // ohm and °C
        station.on_measurement = [&](const Measurement& each) {
            const auto& bead = station.world().part<sim::Thermistor>();
            const double water = station.world().part<sim::WaterBath>().temperature();
            const auto ohms_at = [&](double celsius) {
                const double ratio = bead.ratio_at(celsius + bead.self_heating());
                return 10e3 * (0.5 + ratio) / (0.5 - ratio);
            };
            if (each.name == "temperature") tally.add(each, water);
            if (each.name == "resistance") tally.add(each, points.emplace_back(ohms_at(water), water).first);
            if (each.name == "self-heating") tally.add(each, bead.self_heating());
            if (each.name == "time constant") tally.add(each, bead.time_constant());
            if (each.name == "r25") tally.add(each, ohms_at(25));
            if (each.name == "beta")
                tally.add(each, std::log(ohms_at(25) / ohms_at(45)) / (1 / 298.15 - 1 / 318.15));
            if (each.name.starts_with("as left")) as_left.push_back(each);
        };
        const auto record = station.run("thermistor");
        BOOST_REQUIRE_MESSAGE(record.outcome.verdict == Verdict::pass, "seed " << seed);
        const auto& kept = record.calibrations.at(0).coefficients;
        for (std::size_t i = 0; i < 3; ++i) {
            const auto [ohms, celsius] = points.at(6 + i);
            tally.add(as_left.at(i),
                      1 / (kept[0] + kept[1] * std::log(ohms) + kept[2] * std::pow(std::log(ohms), 3)) -
                          273.15 - celsius);
        }
    }
    tally.check("thermistor");
}

}  // namespace

BOOST_AUTO_TEST_SUITE(coverage)
BOOST_AUTO_TEST_CASE(gsr_ladder) {
    cover_ladder(20);
}
BOOST_AUTO_TEST_CASE(thermistor) {
    cover_thermistor(20);
}
BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)
BOOST_AUTO_TEST_CASE(coverage_of_gsr_ladder) {
    cover_ladder(200);
}
BOOST_AUTO_TEST_CASE(coverage_of_thermistor) {
    cover_thermistor(200);
}
BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
