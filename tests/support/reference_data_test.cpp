#include <boost/test/unit_test.hpp>

#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(reference_data, Sandbox)

BOOST_AUTO_TEST_CASE(only_the_absence_of_the_whole_folder_skips_a_test) {
    BOOST_TEST(!find_reference_file(path("data"), "a.csv", false).has_value());
    BOOST_TEST(refuses([&] { find_reference_file(path("data"), "a.csv", true); }, "a.csv is missing"));

    write("data/a.csv", "1");
    BOOST_TEST(find_reference_file(path("data"), "a.csv", false).value_or("") == path("data/a.csv"));
    BOOST_TEST(refuses([&] { find_reference_file(path("data"), "b.csv", false); }, "b.csv is missing"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
