// Whether stated uncertainties are honest, by the true values that only a test may see.

#include "fixtures/virtual/models/force_cell.hpp"
#include "fixtures/virtual/models/pressure_rig.hpp"
#include "fixtures/virtual/models/temperature_probe.hpp"
#include "fixtures/virtual/models/thermistor.hpp"
#include "fixtures/virtual/twins/meters.hpp"
#include "fixtures/virtual/twins/tester_rig.hpp"
#include "station/core/text.hpp"
#include "station/core/unit_table.hpp"
#include "station/metrology/curve.hpp"
#include "station/metrology/platinum.hpp"
#include "station/metrology/thermocouple.hpp"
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
        const double agreement = stated.monte_carlo ? 0.01 : 1e-6;  // random trials scatter
        BOOST_TEST(
            near(stated.expanded, stated.coverage_factor * std::sqrt(variance), agreement * stated.expanded));
        const double error = std::get<double>(measurement.value) - truth;
        auto& [covered, count] =
            by_name_[measurement.name.substr(0, measurement.name.find_first_of("0123456789", 2))];
        covered += std::abs(error) <= stated.expanded ? 1 : 0;
        ++count;
        squares_ += std::pow(error / stated.standard, 2);
    }

    /// A few seeds leave more to chance than 200 do.
    void check(const std::string& procedure, std::uint32_t seeds) const {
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
        BOOST_TEST(covered / count >= (seeds >= 200 ? 0.94 : 0.92));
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
    tally.check("gsr-ladder", seeds);
}

void cover_multimeter(std::uint32_t seeds) {
    Tally tally;
    for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
        VirtualStation station(Needs{}, seed);
        station.on_measurement = [&](Measurement each) {
            each.name = each.point.value().group;
            const double to_own_unit = find_conversion(without_prefix(each.unit), each.unit).value().factor;
            tally.add(each, to_own_unit * station.world().part<sim::MeterUnderTest>().true_error());
        };
        BOOST_TEST((station.run("multimeter").outcome.verdict == Verdict::pass), "seed " << seed);
    }
    tally.check("multimeter", seeds);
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
            const auto own_ohms_at = [&](double celsius) {
                return bead.resistance_at(celsius + bead.self_heating());
            };
            if (each.name == "r25") tally.add(each, own_ohms_at(25));
            if (each.name == "beta")
                tally.add(each, std::log(own_ohms_at(25) / own_ohms_at(45)) / (1 / 298.15 - 1 / 318.15));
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
    tally.check("thermistor", seeds);
}

/// Runs `force-cell`, and then weighs other loads with the calibration that it has stored.
void cover_force_cell(std::uint32_t seeds) {
    const Sandbox sandbox;
    const auto weigh = sandbox.procedure(R"(step('s', function()
        local cell = calibration.load('force', { serial = 'CELL' })
        local function load(newtons)
          prompt.instruct('Load it.', { id = 'force.apply', values = { newtons = newtons } }) wait(5)
          return bench.cell:reading { samples = 3 }
        end
        prompt.instruct('Mount it.', { id = 'wiring.force-cell' }) bench.cell:expect('V')
        local zero = load(0)
        for _, newtons in ipairs { 3, 9, 15, 18, 13, 7, 2 } do measure('force', cell(load(newtons) - zero), { min = 0 }) end
    end))",
                                         "needs = { cell = 'gauge' }")[1];
    Tally calibrating;
    Tally using_it;
    for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
        Store store(sandbox.path(fmt::format("{}.db", seed)));
        VirtualStation station(Needs{}, seed);
        station.store = &store;
        station.serial = "CELL";
        auto& cell = station.world().part<sim::ForceCell>();
        double zero = 0;                                // V, before the present loads
        std::vector<std::pair<double, double>> rising;  // N, and V above that
        std::vector<std::tuple<Measurement, double, double>> as_left;
        bool is_in_series = false;
        station.on_log = [&](const std::string& text) {
            if (text.starts_with("Take the load off")) zero = cell.true_output();
            if (is_in_series && text.starts_with("Load the cell") && !cell.is_falling())
                rising.emplace_back(cell.load(), cell.true_output() - zero);
        };
        station.on_measurement = [&](const Measurement& each) {
            if (each.name == "creep") is_in_series = true;
            if (each.name.starts_with("as left"))
                as_left.emplace_back(each, cell.load(), cell.true_output() - zero);
            if (each.name != "sensitivity") return;
            double products = 0;
            double squares = 0;
            for (const auto& [newtons, volts] : rising) {
                products += newtons * volts;
                squares += newtons * newtons;
            }
            calibrating.add(each, products / squares);
        };
        const auto record = station.run("force-cell");
        BOOST_REQUIRE_MESSAGE(record.outcome.verdict == Verdict::pass, "seed " << seed);
        const auto& kept = record.calibrations.at(0).coefficients;
        for (const auto& [each, newtons, volts] : as_left)
            calibrating.add(each, 100 * (kept[1] * volts + kept[2] * volts * volts - newtons) / 20);

        station.serial = "OTHER";
        station.on_measurement = [&](const Measurement& each) { using_it.add(each, cell.load()); };
        const auto outcome = station.run(weigh).outcome;
        BOOST_REQUIRE_MESSAGE(outcome.verdict == Verdict::pass, outcome.message);
    }
    calibrating.check("force-cell", seeds);
    using_it.check("a stored calibration", seeds);
}

/// Pairs of the ladder's resistances on one range of the meter, from nearly equal to 8 to 1.
void cover_ratios(std::uint32_t seeds) {
    const Sandbox sandbox;
    const auto file = sandbox.procedure(R"(step('s', function()
        prompt.instruct('Connect it.', { id = 'wiring.ladder' })
        bench.meter:configure { mode = 'resistance_4w', range = 1e5 }
        local function read(code) bench.tester:set_code(code) wait(1) log('reading') return bench.meter:reading { samples = 5 } end
        for _, code in ipairs { 190, 375, 750, 1200, 1420 } do measure('ratio', read(code) / read(1500), { max = 1 }) end
    end))",
                                        "needs = { tester = 'tester', meter = 'multimeter' }")[1];
    Tally tally;
    for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
        VirtualStation station({{"tester", "tester"}, {"meter", "multimeter"}}, seed);
        std::vector<double> ohms;
        station.on_log = [&](const std::string& text) {
            if (text == "reading") ohms.push_back(station.world().part<sim::TesterRig>().resistance());
        };
        station.on_measurement = [&](const Measurement& each) {
            tally.add(each, ohms[ohms.size() - 2] / ohms.back());
        };
        BOOST_TEST((station.run(file).outcome.verdict == Verdict::pass), "seed " << seed);
    }
    tally.check("a ratio", seeds);
}

/// The temperature that a probe indicates when all of it is at `celsius`.
double true_indication(const sim::TemperatureProbe& probe, const std::string& sensor, double celsius) {
    if (sensor == "resistance") return Platinum().temperature(probe.ohms_at(celsius)).value();
    if (sensor == "indicating") return probe.indication_at(celsius);
    return find_named(thermocouples(), "K")->temperature(probe.millivolts_at(celsius)).value();
}

/// The kelvins by which a row of the table for use is wrong, as it is printed.
double error_of_row_for_use(const sim::TemperatureProbe& probe, const std::string& sensor,
                            const std::vector<Cell>& row) {
    const auto cell = [&](std::size_t column) { return std::stod(to_text(row.at(column).value)); };
    if (sensor == "indicating") return probe.indication_at(cell(2)) - cell(0);
    const auto converted = sensor == "resistance" ? Platinum().temperature(cell(1))
                                                  : find_named(thermocouples(), "K")->temperature(cell(1));
    return converted.value() - true_indication(probe, sensor, cell(0));
}

void cover_temperature_probe(const std::string& sensor, std::uint32_t seeds,
                             const std::string& table = "points/temperature-probe.csv") {
    Tally tally;
    double rows = 0;
    double rows_covered = 0;
    for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
        VirtualStation station(Needs{}, seed);
        const auto& probe = station.world().part<sim::TemperatureProbe>();
        station.on_measurement = [&](Measurement each) {
            const double water = station.world().part<sim::WaterBath>().temperature();
            each.name = "points";
            tally.add(each, true_indication(probe, sensor, water) - water);
        };
        const auto record = station.run("temperature-probe", {{"sensor", sensor}, {"points", table}});
        BOOST_REQUIRE_MESSAGE(record.outcome.verdict == Verdict::pass, "seed " << seed);
        for (const auto& row :
             std::get<Table>(record.steps.back().attempts.back().attachments.back().content).rows) {
            const double expanded = std::stod(to_text(row.back().value));
            rows_covered += std::abs(error_of_row_for_use(probe, sensor, row)) <= expanded ? 1 : 0;
            ++rows;
        }
    }
    tally.check("temperature-probe, " + sensor, seeds);
    fmt::print("  its table for use: {:.1f} % of {}\n", 100 * rows_covered / rows, rows);
    BOOST_TEST(rows_covered / rows >= (seeds >= 200 ? 0.94 : 0.92));
}

/// One deviation is stated for both directions, so it must cover the gauge's true error in each.
void cover_pressure_gauge(std::uint32_t seeds) {
    const std::vector<std::string> sequences = {"A", "B", "C"};
    Tally tally;
    for (std::uint32_t seed = 1; seed <= seeds; ++seed) {
        VirtualStation station(Needs{}, seed);
        std::map<std::string, std::string> settings = {{"sequence", sequences[seed % 3]}};
        if (seed % 2 == 0) settings.insert({{"height", "0.4"}, {"density", "860"}});
        station.on_measurement = [&](Measurement each) {
            if (!each.point) return;
            each.name = "sequence " + sequences[seed % 3];
            const auto& rig = station.world().part<sim::PressureRig>();
            for (const bool is_falling : {false, true})
                tally.add(each, rig.error_at(1e5 * each.point->nominal.value(), is_falling) / 1e5);
        };
        BOOST_TEST((station.run("pressure-gauge", settings).outcome.verdict == Verdict::pass),
                   "seed " << seed);
    }
    tally.check("pressure-gauge", seeds);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(coverage)
BOOST_AUTO_TEST_CASE(resistance_thermometers) {
    cover_temperature_probe("resistance", 20);
}
BOOST_AUTO_TEST_CASE(pressure_gauges) {
    cover_pressure_gauge(20);
}
BOOST_AUTO_TEST_CASE(gsr_ladder) {
    cover_ladder(20);
}
BOOST_AUTO_TEST_CASE(multimeter) {
    cover_multimeter(20);
}
BOOST_AUTO_TEST_CASE(thermistor) {
    cover_thermistor(20);
}
BOOST_AUTO_TEST_CASE(force_cell_and_its_stored_calibration) {
    cover_force_cell(20);
}
BOOST_AUTO_TEST_CASE(ratios) {
    cover_ratios(20);
}
BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)
BOOST_AUTO_TEST_CASE(coverage_of_resistance_thermometers) {
    cover_temperature_probe("resistance", 200);
}
BOOST_AUTO_TEST_CASE(coverage_of_thermocouples) {
    cover_temperature_probe("thermocouple", 200);
}
BOOST_AUTO_TEST_CASE(coverage_of_indicating_thermometers) {
    // Each of its points costs a Monte Carlo, so the many seeds get only two.
    const Sandbox sandbox;
    cover_temperature_probe("indicating", 200, sandbox.write("two.csv", "nominal,unit\n20,degC\n40,degC\n"));
}
BOOST_AUTO_TEST_CASE(coverage_of_indicating_thermometers_at_the_shipped_points) {
    cover_temperature_probe("indicating", 20);
}
BOOST_AUTO_TEST_CASE(coverage_of_pressure_gauges) {
    cover_pressure_gauge(200);
}
BOOST_AUTO_TEST_CASE(coverage_of_gsr_ladder) {
    cover_ladder(200);
}
BOOST_AUTO_TEST_CASE(coverage_of_multimeter) {
    cover_multimeter(200);
}
BOOST_AUTO_TEST_CASE(coverage_of_thermistor) {
    cover_thermistor(200);
}
BOOST_AUTO_TEST_CASE(coverage_of_force_cell_and_its_stored_calibration) {
    cover_force_cell(200);
}
BOOST_AUTO_TEST_CASE(coverage_of_ratios) {
    cover_ratios(200);
}
BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
