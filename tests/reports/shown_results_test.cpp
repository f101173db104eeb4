#include "reports/shown_results.hpp"

#include <random>

#include "reports/printed_unit.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

Measurement made_up_point(double reference, double indication, const std::string& unit, double expanded,
                          double tolerance) {
    Measurement measurement{
        .value = indication - reference,
        .unit = unit == "degC" ? "K" : unit,
        .limits = {-tolerance, tolerance},
        .point = TestPoint{.reference = reference, .indication = indication, .unit = unit}};
    if (expanded > 0) measurement.uncertainty = Uncertainty{.coverage_factor = 2, .expanded = expanded};
    return measurement;
}

std::string row_text(const report::ShownResult& shown) {
    return join({shown.reference, shown.indication, shown.value, shown.uncertainty, shown.limits}, " | ");
}

std::string row_text(const Measurement& measurement) {
    return row_text(report::show_result(measurement));
}

double printed_number(const std::string& text) {
    const auto start = text.find_first_of("+-0123456789");
    return parse_number(text.substr(start, text.find(' ') - start)).value();
}

}  // namespace

BOOST_AUTO_TEST_SUITE(shown_results)

BOOST_AUTO_TEST_CASE(a_point_has_prefixes_and_is_rounded_to_its_uncertainty) {
    BOOST_TEST(row_text(made_up_point(0.10000013, 0.1000057, "V", 2.41e-6, 8.5e-6)) ==
               "100.0001 mV | 100.0057 mV | +5.6 µV | 2.5 µV | ±8.5 µV");
    BOOST_TEST(row_text(made_up_point(1e7, 9998760, "ohm", 1234, 4100)) ==
               "10.0000 MΩ | 9.9988 MΩ | -1.2 kΩ | 1.3 kΩ | ±4.1 kΩ");
    BOOST_TEST(row_text(made_up_point(1000, 1000.02, "V", 0.025, 0.055)) ==
               "1000.000 V | 1000.020 V | +0.020 V | 0.025 V | ±0.055 V");
    BOOST_TEST(row_text(made_up_point(0.012, -0.066, "degC", 0.052, 0.3)) ==
               "0.012 °C | -0.066 °C | -0.078 K | 0.052 K | ±0.3 K");
    // EA-4/02 S10: the prefix that the procedure chose stays.
    BOOST_TEST(row_text(made_up_point(150, 150.1, "mm", 0.06, 0.2)) ==
               "150.000 mm | 150.100 mm | +0.100 mm | 0.060 mm | ±0.2 mm");
    BOOST_TEST(row_text(made_up_point(1, overload_reading, "A", 0, 0.5)) ==
               "1.000 A | overload | none |  | ±0.5 A");
}

BOOST_AUTO_TEST_CASE(only_units_that_take_a_prefix_get_one) {
    for (const auto& [unit, text] : {std::pair{"A", "2 mA"},
                                     {"S", "2 mS"},
                                     {"%", "0.002 %"},
                                     {"degC", "0.002 °C"},
                                     {"K", "0.002 K"},
                                     {"bar", "0.002 bar"},
                                     {"pH", "0.002 pH"},
                                     {"min", "0.002 min"},
                                     {"mV/V", "0.002 mV/V"},
                                     {"kohm", "0.002 kΩ"},
                                     {"counts", "0.002 counts"},
                                     {"", "0.002"}})
        BOOST_TEST(report::prefixed_text(0.002, unit) == text);
    BOOST_TEST(report::prefixed_text(7200, "s") == "7200 s");
}

BOOST_AUTO_TEST_CASE(a_table_shares_its_prefix_and_shows_a_display_as_it_was) {
    auto low = made_up_point(0.5, 0.5, "N", 0.012, 0.1);
    auto high = made_up_point(10, 10.1, "N", 0.012, 0.25);
    low.point->resolution = high.point->resolution = 0.1;
    const auto shown = report::show_points({&low, &high});
    BOOST_TEST(row_text(shown[0]) == "0.500 N | 0.5 N | 0.000 N | 0.012 N | ±0.1 N");
    BOOST_TEST(row_text(shown[1]) == "10.000 N | 10.1 N | +0.100 N | 0.012 N | ±0.25 N");
}

BOOST_AUTO_TEST_CASE(rounding_never_takes_a_value_across_a_limit_or_a_guard_band) {
    BOOST_TEST(report::show_result(made_up_point(0, 0.1004, "bar", 0.02, 0.1)).value == "+0.1004 bar");
    auto half_banded = made_up_point(0, 0.0903, "bar", 0.02, 0.1);
    half_banded.decision = Decision{"guard-band=0.5", 0.01};
    BOOST_TEST(report::show_result(half_banded).value == "+0.0903 bar");
    std::mt19937 random(1);
    std::uniform_real_distribution<double> between(-1, 1);
    for (int trial = 0; trial < 2000; ++trial) {
        const double tolerance = std::pow(10, 6 * between(random));
        const double expanded = tolerance * std::pow(10, between(random) - 1.1);
        const double edge = trial % 2 == 0 ? tolerance : tolerance - expanded;
        const double error = std::copysign(edge + expanded * std::pow(between(random), 7), between(random));
        auto point = made_up_point(0, error, "V", expanded, tolerance);
        point.decision = Decision{"guard-band", expanded};
        const auto shown = report::show_result(point);
        const double room = printed_number(shown.limits) - std::abs(printed_number(shown.value));
        if (std::abs(std::abs(error) - edge) < 1e-8 * expanded) continue;  // past what the sums here can tell
        BOOST_TEST((room >= 0) == (std::abs(error) <= tolerance), row_text(shown));
        BOOST_TEST((room >= printed_number(shown.uncertainty) * (1 - 1e-9)) ==
                       (std::abs(error) + expanded <= tolerance),
                   row_text(shown));
    }
}

BOOST_AUTO_TEST_CASE(other_results_have_prefixes_too) {
    const auto text = [](const Measurement& measurement) {
        const auto shown = report::show_result(measurement);
        return join({shown.value, shown.uncertainty, shown.limits}, " | ");
    };
    BOOST_TEST(text({.value = 2.5e-9, .unit = "A", .limits = {{}, 1e-8}}) == "2.5 nA |  | ≤ 10 nA");
    BOOST_TEST(text({.value = 10023.84,
                     .unit = "ohm",
                     .limits = {9700, 10300},
                     .uncertainty = Uncertainty{.expanded = 5.3}}) ==
               "10.0238 kΩ | 0.0053 kΩ | 9.7 to 10.3 kΩ");
    BOOST_TEST(text({.value = 1.0000001e-3, .unit = "V", .limits = {-1e-3, 1e-3}}) ==
               "1.0000001 mV |  | ±1 mV");
    BOOST_TEST(text({.value = true, .limits = {{}, {}, true}}) == "true |  | = true");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
