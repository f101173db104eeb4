#include <boost/test/unit_test.hpp>

#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(installed, Sandbox)

BOOST_AUTO_TEST_CASE(the_installed_program_finds_what_is_shipped_and_completes_in_bash) {
    BOOST_REQUIRE(ended(
        Process({"/usr/bin/env", "cmake", "--install", BUILD_FOLDER, "--prefix", path("usr")}, options())
            .wait(),
        0));
    const auto result =
        Process({path("usr/bin/calstation"), "run", "gsr-ladder", "--fixture", "virtual", "--json"},
                options())
            .wait();
    BOOST_REQUIRE(ended(result, 0));
    BOOST_TEST(read_file(result.json()["reports"]["pdf"].get<std::string>()).starts_with("%PDF"));
    // The paths of the first release.
    const auto released = path("usr/share/calstation");
    BOOST_TEST(ended(
        Process({path("usr/bin/calstation"), "check", released + "/procedures/cam.lua"}, options()).wait(),
        0));
    for (const auto* file : {"/procedures/limits/ten-run.csv", "/fixtures/definitions/example-meter.toml"})
        BOOST_TEST(std::filesystem::is_regular_file(released + file), file);

    const auto completed = [&](const std::string& words) {
        return Process(
                   {"/bin/bash", "-c",
                    ". usr/share/bash-completion/completions/calstation; COMP_WORDS=(calstation " + words +
                        "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _calstation usr/bin/calstation; echo "
                        "${COMPREPLY[*]}"},
                   options())
            .wait()
            .out;
    };
    BOOST_TEST(completed("sy") == "sync\n");
    BOOST_TEST(completed("run gsr-l") == "gsr-ladder\n");
    BOOST_TEST(completed("run ten-run --fix") == "--fixture\n");
    BOOST_TEST(completed("run ten-run --fixture virtual-l") == "virtual-line\n");
    BOOST_TEST(completed("sim serve --has") == "--haste\n");
    BOOST_TEST(completed("report last --format pd") == "pdf\n");
    BOOST_TEST(completed("report --paper le") == "letter\n");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
