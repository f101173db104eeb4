// The six shipped calibrations as found and as left, and the force cell's verified range.

#include <array>
#include <cmath>
#include <map>

#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"
#include "tests/support/virtual_run.hpp"

namespace calstation::test {
namespace {

/// Measurements that one step of release 1b4fe83 made, in one unit.
struct ReleasedMeasurements {
    std::string step;
    std::string unit;
    Words names;
};

template <typename Number>
Words released_names_at(const char* pattern, const std::vector<Number>& numbers) {
    Words names;
    names.reserve(numbers.size());
    for (const auto& number : numbers) names.push_back(fmt::format(fmt::runtime(pattern), number));
    return names;
}

std::vector<ReleasedMeasurements> released_by_gsr_ladder() {
    const auto errors =
        released_names_at<int>("error at {} ohm", {1000,   1549,   2400,    3719,    5761,    8925,   13828,
                                                   21422,  33189,  51418,   79660,   123415,  191201, 296220,
                                                   458922, 710989, 1101507, 1706521, 2643843, 4096000});
    std::vector<ReleasedMeasurements> all = {
        {"as found", "ohm", errors},      {"as left", "ohm", errors},
        {"weights", "ohm", {"r0"}},       {"linearity", "LSB", {"inl", "dnl"}},
        {"linearity", "", {"monotonic"}}, {"linearity", "ohm", {"widest gap"}}};
    for (int bit = 0; bit < 16; ++bit) {
        all.push_back({"weights", "ohm", {fmt::format("weight {}", bit)}});
        if (bit < 5) continue;
        all.push_back({"major carries", "ohm",
                       released_names_at<int>("error at code 0x{:04X}", {(1 << bit) - 1, (1 << bit) + 1})});
    }
    return all;
}

std::vector<ReleasedMeasurements> released_by_thermistor() {
    std::vector<ReleasedMeasurements> all = {
        {"neither open nor shorted", "", {"output over excitation"}},
        {"self-heating", "K", {"self-heating"}},
        {"r25 and beta", "ohm", {"r25"}},
        {"r25 and beta", "K", {"beta"}},
        {"time constant", "s", {"time constant"}},
        {"as found", "K", released_names_at<int>("as found at {} °C", {43, 35, 27})},
        {"as left", "K", released_names_at<int>("as left at {} °C", {43, 35, 27}) + Words{"residuals"}}};
    for (const auto& step : released_names_at<int>("point at {} °C", {25, 29, 33, 37, 41, 45}) +
                                released_names_at<int>("check at {} °C", {43, 35, 27})) {
        all.push_back({step, "degC", {"temperature"}});
        all.push_back({step, "ohm", {"resistance"}});
    }
    return all;
}

std::vector<ReleasedMeasurements> released_by_force_cell() {
    return {{"creep", "%", {"creep"}},
            {"sensitivity", "V/N", {"sensitivity"}},
            {"zero return", "%", {"zero return"}},
            {"repeatability", "%", {"repeatability"}},
            {"hysteresis", "%", {"hysteresis"}},
            {"non-linearity", "%", {"non-linearity"}},
            {"fresh loads", "%", released_names_at<int>("as found at {} N", {6, 14, 18, 10})},
            {"fresh loads", "%", released_names_at<int>("as left at {} N", {6, 14, 18, 10})}};
}

std::vector<ReleasedMeasurements> released_by_gsr_amplifier() {
    const Words checks = {"80", "30", "7", "1.5", "0.35", "0.15"};
    const Words fitted = {"100", "50", "20", "10", "5", "2", "1", "0.5", "0.25", "0.1"};
    return {{"noise", "uS", {"noise"}},
            {"noise", "dB", {"signal-to-noise ratio"}},
            {"reference resistances", "uS", released_names_at("indicated at {} µS", checks + fitted)},
            {"gain", "", {"gain"}},
            {"gain", "uS", {"offset"}},
            {"as found", "uS", released_names_at("as found at {} µS", checks)},
            {"as left", "% of limit", {"residuals"}},
            {"as left", "uS", released_names_at("as left at {} µS", checks)}};
}

std::vector<ReleasedMeasurements> released_by_cam() {
    const std::vector<ReleasedMeasurements> of_one = {
        {"encoder offset", "deg", {"angle at rest"}},
        {"rope slip", "mm", {"travel back at rest"}},
        {"spring and profile", "N", {"force at 90 deg"}},
        {"spring and profile", "mm", {"travel at 90 deg"}},
        {"spring and profile", "N/m", {"stiffness at 90 deg"}},
        {"repeatability and hysteresis", "N", {"repeatability", "hysteresis"}},
        {"fresh ramp", "N", {"force error as found", "force error as left"}},
        {"fresh ramp", "mm", {"travel error as left"}}};
    std::vector<ReleasedMeasurements> all;
    all.reserve(2 * of_one.size());
    for (const int cam : {1, 2}) {
        for (const auto& each : of_one)
            all.push_back({fmt::format("cam {}: {}", cam, each.step), each.unit, each.names});
    }
    return all;
}

std::vector<ReleasedMeasurements> released_by_motor_linearisation() {
    return {{"motor 1", "", {"gain"}},
            {"motor 1", "N", {"error as left"}},
            {"motor 2", "", {"gain"}},
            {"motor 2", "N", {"error as left"}},
            {"mechanism: inverse", "", {"least slope"}},
            {"mechanism: inverse", "N", {"dead zone", "hysteresis", "command for the top force"}},
            {"mechanism: as found", "N", {"worst error, raw"}},
            {"mechanism: as left", "N", {"worst error, linearised", "worst error, hysteresis corrected"}},
            {"mechanism: as left", "", {"as left over as found"}}};
}

/// Every point of that stage is judged, and its value is indication − reference. Returns how many are out.
std::size_t count_points_out_as(const std::string& stage, const json& record) {
    std::size_t count = 0;
    std::size_t out = 0;
    for (const auto& step : record["steps"]) {
        if (step.value("as", "") != stage) continue;
        for (const auto& each : step["measurements"]) {
            if (!each.contains("point")) continue;
            const double error = each["value"];
            const auto& point = each["point"];
            BOOST_TEST(
                near(error, point["indication"].get<double>() - point["reference"].get<double>(), 1e-6));
            BOOST_TEST((point["assumed"] == true && point.contains("group") && each.contains("uncertainty")));
            ++count;
            if (std::abs(error) <= each.at("max").get<double>()) continue;
            BOOST_TEST(step["verdict"] == "fail");
            ++out;
        }
    }
    BOOST_TEST(count >= 4U);
    return out;
}

json condition_of_adjusted_unit(const char* as_found, const char* as_left) {
    return {{"as_found", as_found}, {"adjusted", true}, {"as_left", as_left}};
}

/// The standard deviation of y about a quadratic in x, by Gram-Schmidt, which the station's fits do not use.
double deviation_about_quadratic(const std::vector<double>& x, std::vector<double> y) {
    const auto dot = [](const auto& a, const auto& b) {
        double sum = 0;
        for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
        return sum;
    };
    const auto take_out = [&](std::vector<double>& from, const std::vector<double>& direction) {
        const double share = dot(from, direction) / dot(direction, direction);
        for (std::size_t i = 0; i < from.size(); ++i) from[i] -= share * direction[i];
    };
    std::array<std::vector<double>, 3> powers;
    for (std::size_t power = 0; power < powers.size(); ++power) {
        powers[power] = x;
        for (double& each : powers[power]) each = std::pow(each, power);
        for (std::size_t lower = 0; lower < power; ++lower) take_out(powers[power], powers[lower]);
        take_out(y, powers[power]);
    }
    return std::sqrt(dot(y, y) / static_cast<double>(y.size() - 3));
}

/// Stores a calibration of the actuator 'A' whose mechanism needed that many newtons of command for each.
Words earlier_actuator_calibration(const Sandbox& sandbox, double command_a_newton) {
    return sandbox.procedure(fmt::format(R"(step('s', function()
        local function line(slope) return fit.poly({{ 0, 10, 20 }}, {{ 0, 10 * slope, 20 * slope }}, {{ x_unit = 'N', y_unit = 'N' }}) end
        calibration.save('motor 1', line(1))
        calibration.save('motor 2', line(1))
        calibration.save('inverse', line({}))
        calibration.save('hysteresis', {{ 0 }}, {{ names = {{ 'command' }}, range = {{ 0, 20 }} }})
        measure('x', 0, {{ max = 1 }})
    end))",
                                         command_a_newton)) +
           Words{"--serial", "A", "--fixture", "virtual"};
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(shipped_calibrations, Sandbox)

BOOST_AUTO_TEST_CASE(the_released_measurements_remain_and_every_point_is_judged) {
    const std::map<std::string, std::vector<ReleasedMeasurements>> released = {
        {"gsr-ladder", released_by_gsr_ladder()},
        {"thermistor", released_by_thermistor()},
        {"force-cell", released_by_force_cell()},
        {"gsr-amplifier", released_by_gsr_amplifier()},
        {"cam", released_by_cam()},
        {"motor-linearisation", released_by_motor_linearisation()}};
    for (const auto& [procedure, expected] : released) {
        BOOST_TEST_CONTEXT(procedure) {
            const auto record = run_virtual(procedure).json();
            BOOST_TEST(record["verdict"] == "pass");
            for (const auto& [step, unit, names] : expected) {
                for (const auto& name : names)
                    BOOST_TEST(measurement_in(record, step, name).value("unit", "") == unit, name);
            }
            if (count_points_out_as("found", record) > 0)
                BOOST_TEST(record["condition"]["as_found"] == "out");
            BOOST_TEST(count_points_out_as("left", record) == 0U);
            BOOST_TEST(record["condition"]["as_left"] == "in");
            BOOST_TEST(has(record["adjustment"]["text"], "so as found is by the"));
            BOOST_TEST((record["item"].contains("description") && record["procedure"].contains("method")));
            for (const auto& curve : record["calibrations"])
                BOOST_TEST((curve.contains("x_name") && curve.contains("y_name")));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_second_calibration_finds_the_same_unit_in_tolerance) {
    for (const std::string procedure :
         {"thermistor", "force-cell", "gsr-amplifier", "cam", "motor-linearisation"}) {
        BOOST_TEST_CONTEXT(procedure) {
            const auto unit =
                Words{"--serial", procedure} + (procedure == "cam" ? Words{"--set", "ramps=2"} : Words());
            BOOST_TEST(ended(run_virtual(procedure, unit), 0));
            const auto again = run_virtual(procedure, unit).json();
            BOOST_TEST(again["verdict"] == "pass");
            BOOST_TEST(again["condition"] == condition_of_adjusted_unit("in", "in"));
            BOOST_TEST(again["adjustment"]["text"] == "new coefficients");
        }
    }
    // The ladder's calibration is on its board, which lasts only as long as the virtual bench.
    VirtualStation station({{"tester", "tester"}, {"meter", "multimeter"}});
    BOOST_TEST((station.run("gsr-ladder").header.condition.value().as_found == Conformity::out));
    const auto again = station.run("gsr-ladder").header.condition.value();
    BOOST_TEST(describe(again) == "Found in tolerance; adjusted; left in tolerance.");
    BOOST_TEST(again.adjustment == "new weights were written to the board");
}

BOOST_AUTO_TEST_CASE(a_cell_that_has_drifted_is_found_out_and_passes_with_its_new_curve) {
    BOOST_TEST(ended(run_virtual("force-cell", {"--serial", "C"}), 0));
    const auto record = run_virtual("force-cell", {"--serial", "C", "--fault", "cell:weak=3"}).json();
    BOOST_TEST(record["verdict"] == "pass");
    BOOST_TEST(record["condition"] == condition_of_adjusted_unit("out", "in"));
    const auto found = measurement_in(record, "as found", "error at 18 N");
    BOOST_TEST(near(found["value"], -0.03 * found["point"]["reference"].get<double>(), 0.02));
    BOOST_TEST(near(value_of(record, "as found at 18 N"), 100 * found["value"].get<double>() / 20, 1e-9));
}

BOOST_AUTO_TEST_CASE(a_faulty_cell_is_not_said_to_be_in_tolerance_and_gets_no_range) {
    const auto record = run_virtual("force-cell", {"--fault", "cell:zero-shift"}).json();
    BOOST_TEST(record["verdict"] == "fail");
    BOOST_TEST(record["condition"] ==
               json({{"as_found", nullptr}, {"adjusted", false}, {"as_left", nullptr}}));
    BOOST_TEST(refuses([&] { measurement(record, "lower limit factor"); }, "no measurement"));
}

BOOST_AUTO_TEST_CASE(coefficients_that_fail_their_verification_are_said_not_to_be_in_force) {
    const auto record = run_virtual("gsr-amplifier", {"--fault", "amplifier:saturation"}).json();
    BOOST_TEST(record["verdict"] == "fail");
    BOOST_TEST(record["condition"]["as_left"] == "out");
    BOOST_TEST(has(record["adjustment"]["text"], "not in force"));
}

/// Followed to its end, the earlier calibration would ask for 50 N, past the command limit.
BOOST_AUTO_TEST_CASE(a_repaired_mechanism_is_found_out_without_meeting_a_safety_limit) {
    BOOST_TEST(ended(calstation(earlier_actuator_calibration(*this, 2.5)), 0));
    const auto record = run_virtual("motor-linearisation", {"--serial", "A"}).json();
    BOOST_TEST(record["verdict"] == "pass");
    BOOST_TEST(record["condition"] == condition_of_adjusted_unit("out", "in"));
}

BOOST_AUTO_TEST_CASE(a_safety_stop_while_the_mechanism_is_found_is_never_superseded) {
    BOOST_TEST(ended(calstation(earlier_actuator_calibration(*this, 30)), 0));
    const auto record = run_virtual("motor-linearisation", {"--serial", "A"}).json();
    BOOST_TEST(record["verdict"] == "fail");
    BOOST_TEST(first_bad_step(record) == "mechanism: before the correction");
    BOOST_TEST(record["calibrations"].empty());
}

/// The pattern 1, −4, 6, −4, 1 is orthogonal to every quadratic at five even steps. So e times it is left as
/// the residuals, whose standard deviation is e·√(70/2).
BOOST_AUTO_TEST_CASE(the_lower_limit_factor_has_its_closed_form) {
    const auto range_with = [&](double e, double resolution, double sign = 1) {
        return run(fmt::format(R"(step('s', function()
            local forces, volts = {{}}, {{}}
            for i, share in ipairs {{ 1, -4, 6, -4, 1 }} do
              forces[i], volts[i] = {} * 20 * i, 2 * i + {} * share
            end
            require('verified_range').record(forces, volts, {})
            measure('x', 0, {{ max = 1 }})
          end))",
                               sign, e, resolution))
            .json();
    };
    const auto range_of = [](const json& record, const char* name) {
        return measurement(record, fmt::format("verified range of class {}", name))["value"]
            .get<std::string>();
    };
    const char* a = "A (0.25 %)";
    const char* aa = "AA (0.05 %)";

    const double factor = 2.4 * 2e-4 * std::sqrt(35) * 10;  // 0.028397 N, at 10 N/V
    for (const double sign : {1, -1}) {
        const auto fine = range_with(2e-4, 0, sign);
        BOOST_TEST(near(value_of(fine, "lower limit factor"), factor, 1e-4 * factor));
        BOOST_TEST(range_of(fine, a) == "20.0 N to 100.0 N");  // 400 LLF is below the lowest force
        BOOST_TEST(range_of(fine, aa) == "56.8 N to 100.0 N");
    }
    const auto coarse = range_with(2e-4, 0.0151);
    BOOST_TEST(near(value_of(coarse, "lower limit factor"), 0.151, 1e-5));
    BOOST_TEST(range_of(coarse, aa) == "none");
    BOOST_TEST(near(value_of(coarse, fmt::format("lowest force of class {}", a)), 60.4, 0.01));
}

BOOST_AUTO_TEST_CASE(the_lower_limit_factor_follows_from_the_readings_in_the_record) {
    VirtualStation station(Needs{}, 3);
    std::map<std::string, Value> results;
    station.on_measurement = [&](const Measurement& each) { results[each.name] = each.value; };
    const auto record = station.run("force-cell");
    const auto series = std::ranges::find(record.steps, "series", &Step::name);
    const auto& rows = std::get<Table>(series->attempts.at(0).attachments.at(0).content).rows;
    std::vector<double> forces;
    std::vector<double> volts;
    double ratios = 0;
    for (const auto& row : rows) {
        if (std::get<double>(row[0].value) < 1) continue;  // no load
        forces.push_back(std::get<double>(row[0].value));
        volts.push_back(std::get<double>(row[1].value));
        ratios += forces.back() / volts.back();
    }
    BOOST_REQUIRE(forces.size() == 27U);
    const double factor = 2.4 * deviation_about_quadratic(forces, volts) * ratios / 27;
    BOOST_TEST(near(std::get<double>(results.at("lower limit factor")), factor, 1e-8 * factor));
    BOOST_TEST(near(std::get<double>(results.at("lowest force of class A (0.25 %)")),
                    std::max(400 * factor, std::ranges::min(forces)), 1e-6));
}

BOOST_AUTO_TEST_CASE(the_resolution_of_the_cells_gauge_bounds_the_lower_limit_factor) {
    auto fixture = read_file(SOURCE_FOLDER "/fixtures/virtual.toml");
    const std::string heading = "[instruments.cell]\n";
    write("coarse.toml", fixture.insert(fixture.find(heading) + heading.size(), "resolution = 0.003\n"));
    const auto record = calstation({"run", "force-cell", "--fixture", "coarse.toml", "--json", "--no-report",
                                    "--rule", "simple"})
                            .json();
    const double expected = 0.003 / value_of(record, "sensitivity");
    BOOST_TEST(near(value_of(record, "lower limit factor"), expected, 0.01 * expected));
    BOOST_TEST(has(measurement(record, "lower limit factor")["note"], "the resolution, which is more"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
