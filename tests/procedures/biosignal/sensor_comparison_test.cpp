// `sensor-comparison` on two files, whose gain, offset and lag are known.

#include <cmath>

#include "fixtures/virtual/world/random.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// How a made-up system records a made-up person.
struct MadeUpSystem {
    double begins = 0;  ///< s
    double seconds = 150;
    double rate = 20;
    double eda_gain = 1;
    double eda_noise = 0;
    double kelvin = 0;
    bool in_fahrenheit = false;

    std::string file() const {
        sim::Random noise(1, "a made-up system");
        std::string text = in_fahrenheit ? "time,EDA (mS),Temperature (°F)\n" : "time,eda,temperature\n";
        for (int i = 0; i < seconds * rate; ++i) {
            const double time = begins + i / rate;
            double eda = 5 + time / 100;
            for (int k = 0; k < 30; ++k) {
                const double age = time - 7 * k - 3 * std::sin(k * k);
                if (age > 0) eda += (0.5 + 0.3 * std::cos(k)) * age * std::exp(-age / 2);
            }
            eda = eda_gain * eda + noise.normal(eda_noise);
            const double celsius = 33 + 0.5 * std::sin(time / 25) + kelvin;
            text += fmt::format("{:.4f},{:.7f},{:.4f}\n", i / rate, in_fahrenheit ? eda / 1000 : eda,
                                in_fahrenheit ? 32 + 1.8 * celsius : celsius);
        }
        return text;
    }
};

struct TwoSystems : Sandbox {
    json compare(const MadeUpSystem& unit, const MadeUpSystem& reference = {}) const {
        return calstation({"run", "sensor-comparison", "--json", "--no-report", "--set",
                           "unit=" + write("unit.csv", unit.file()), "--set",
                           "reference=" + write("reference.csv", reference.file())})
            .json();
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(sensor_comparison, TwoSystems)

BOOST_AUTO_TEST_CASE(the_lag_between_two_files_is_found_either_way) {
    for (const double lag : {13.37, -21.5, 0.0}) {
        const auto record = compare({.begins = 30 - lag, .rate = 32}, {.begins = 30});
        BOOST_TEST(record["verdict"] == "pass");
        BOOST_TEST(near(value_of(record, "lag"), lag, 0.02));
        BOOST_TEST(value_of(record, "r") > 0.999);
    }
    const auto just_long_enough = compare({.begins = 4, .seconds = 120}, {.seconds = 120});
    BOOST_TEST(just_long_enough["verdict"] == "pass");
    BOOST_TEST(times_logged(just_long_enough, "only 56 s of the task in common") == 1U);
}

BOOST_AUTO_TEST_CASE(a_tenth_of_the_conductance_or_eight_kelvin_too_hot_fails) {
    const auto weak = compare({.eda_gain = 0.1});
    BOOST_TEST(first_bad_step(weak) == "conductance");
    BOOST_TEST(measurement(weak, "r")["verdict"] == "pass");
    BOOST_TEST(near(value_of(weak, "gain"), 0.1, 1e-3));

    const auto hot = compare({.kelvin = 8});
    BOOST_TEST(first_bad_step(hot) == "temperature");
    BOOST_TEST(measurement_in(hot, "temperature", "r")["verdict"] == "pass");
    BOOST_TEST(near(measurement_in(hot, "temperature", "offset")["value"], 8, 1e-3));
}

/// White noise at 20 Hz keeps about a quarter of its power below the 3 Hz at which the curves are compared.
BOOST_AUTO_TEST_CASE(the_limits_of_agreement_hold_95_percent_of_the_differences) {
    const auto record = compare({.eda_noise = 0.02});
    const double half_width = 1.96 * 0.02 * std::sqrt(0.25);
    BOOST_TEST(near(value_of(record, "upper limit of agreement"), half_width, 0.15 * half_width));
    BOOST_TEST(near(value_of(record, "lower limit of agreement"), -half_width, 0.15 * half_width));
    BOOST_TEST(near(value_of(record, "offset"), 0,
                    2 * measurement(record, "offset")["uncertainty"]["expanded"].get<double>()));
    BOOST_TEST(has(record.dump(), "conductance: Bland-Altman plot"));
}

BOOST_AUTO_TEST_CASE(a_report_on_two_files_claims_no_traceability) {
    compare({.kelvin = 0.1});
    calstation({"report", "last", "--output", "files.html"});
    BOOST_TEST(has(read_file(path("files.html")), "does not show them to be traceable"));
}

BOOST_AUTO_TEST_CASE(a_dead_sensor_fails_and_a_dead_reference_is_an_error) {
    const auto dead = compare({.eda_gain = 0});
    BOOST_TEST(dead["verdict"] == "fail");
    BOOST_TEST(measurement_in(dead, "conductance", "the unit's signal changes")["verdict"] == "fail");
    BOOST_TEST(has(compare({}, {.eda_gain = 0})["message"].get<std::string>(), "the reference's eda never"));
}

BOOST_AUTO_TEST_CASE(a_sensor_that_gave_no_numbers_fails) {
    const auto unplugged = compare({.kelvin = std::nan("")});
    BOOST_TEST(unplugged["verdict"] == "fail");
    BOOST_TEST(first_bad_step(unplugged) == "temperature");
}

BOOST_AUTO_TEST_CASE(what_cannot_be_compared_is_named) {
    BOOST_TEST(times_logged(compare({}), "hold the same samples") == 1U);
    BOOST_TEST(has(compare({.seconds = 3})["message"].get<std::string>(), "has 3 s, but needs 60 s of rest"));
    BOOST_TEST(times_logged(compare({.kelvin = 0.1}), "The last 30 s that the files have in common") == 1U);
    const auto in_ohms = write("ohms.csv", "time,eda (kΩ)\n0,1\n1,2\n2,3\n");
    const Words files = {"--set", "unit=" + in_ohms, "--set", "reference=" + in_ohms};
    BOOST_TEST(ended(calstation(Words{"run", "sensor-comparison"} + files), 3, "ohms.csv is in k"));
}

BOOST_AUTO_TEST_CASE(files_in_other_units_are_converted) {
    const auto record = compare({.in_fahrenheit = true});
    BOOST_TEST(record["verdict"] == "pass");
    BOOST_TEST(near(value_of(record, "gain"), 1, 1e-3));
}

/// The twin's force is 4 N·sin, which is above 2 N for two thirds of the time.
BOOST_AUTO_TEST_CASE(motion_is_taken_live) {
    const auto record = run_virtual("sensor-comparison").json();
    BOOST_TEST(value_of(record, "rest: QOSS of force") == 0);
    BOOST_TEST(near(value_of(record, "task: QOSS of force"), 200.0 / 3, 1.5));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
