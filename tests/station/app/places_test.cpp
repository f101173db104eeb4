#include <boost/test/unit_test.hpp>

#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(places, Sandbox)

BOOST_AUTO_TEST_CASE(a_shipped_procedure_is_found_by_its_bare_name_and_its_path_without_the_group) {
    std::filesystem::create_directory_symlink(SOURCE_FOLDER "/procedures", path("procedures"));
    const auto* full_path = SOURCE_FOLDER "/procedures/force-cell.lua";
    for (const std::string name : {"force-cell", "procedures/force-cell.lua", "procedures/force-cell",
                                   "procedures/sensors/force-cell.lua", full_path}) {
        BOOST_TEST(ended(calstation({"check", name}), 0, "force-cell"), name);
        write("own.lua", "procedure { name = 'own' } include('" + name + "')");
        BOOST_TEST(ended(calstation({"check", "own.lua"}), 0, "force-cell: "), name);
    }
}

BOOST_AUTO_TEST_CASE(a_users_own_file_goes_before_a_shipped_one_and_is_never_replaced_by_it) {
    write("mine/cam.lua", "procedure { name = 'cam' } step('my own step', function() end)");
    write("mine/all.lua", "procedure { name = 'all' } require('series') include('cam')");
    BOOST_TEST(ended(calstation({"check", "mine/all.lua"}), 0, "cam: my own step"));
    BOOST_TEST(ended(calstation({"check", "mine/cam.lua"}), 0, "my own step"));
    // A slip in a path must not run the shipped procedure of that name, with its other limits.
    BOOST_TEST(ended(calstation({"check", "mine/thermistor.lua"}), 2, "mine/thermistor.lua"));
}

BOOST_AUTO_TEST_CASE(a_misspelt_module_gets_the_name_of_the_shipped_one) {
    write("own.lua", "procedure { name = 'own' } require('bench_maths')");
    BOOST_TEST(ended(calstation({"check", "own.lua"}), 2, "did you mean 'bench_math'?"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
