#include "station/metrology/strata.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_AUTO_TEST_SUITE(stratified_chance)

BOOST_AUTO_TEST_CASE(the_tea_taster_has_one_chance_in_seventy) {
    BOOST_TEST(near(stratified_chance_of_failing_as_often({{4, 4, 0, 4}}), 1 / 70.0, 1e-15));
    BOOST_TEST(near(stratified_chance_of_failing_as_often({{3, 4, 1, 4}}), 17 / 70.0, 1e-15));
    BOOST_TEST(near(stratified_chance_of_failing_as_often({{4, 4, 0, 4}, {4, 4, 0, 4}}), 1 / 4900.0, 1e-15));
}

// The expected values are from SciPy: its hypergeometric distributions, convolved, and their moments.
BOOST_AUTO_TEST_CASE(strata_add_up_as_scipy_has_it) {
    const std::vector<Stratum> small = {{9, 40, 11, 160}, {3, 25, 2, 300}, {30, 50, 41, 90}};
    BOOST_TEST(near(stratified_chance_of_failing_as_often(small), 0.0002891201126597914, 1e-13));
    BOOST_TEST(near(excess_of_failures(small), 3.6406527414830445, 1e-12));
    const std::vector<Stratum> large = {{1100, 25000, 3000, 75000}, {260, 5000, 800, 15000}};
    BOOST_TEST(near(stratified_chance_of_failing_as_often(large), 0.011472687284032043, 1e-10));
    BOOST_TEST(near(excess_of_failures(large), 2.301008424105947, 1e-10));
}

BOOST_AUTO_TEST_CASE(units_without_others_like_them_prove_nothing) {
    const std::vector<Stratum> apart = {{50, 50, 0, 0}, {0, 0, 0, 50}};
    BOOST_TEST(stratified_chance_of_failing_as_often(apart) == 1);
    BOOST_TEST(excess_of_failures(apart) == 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
