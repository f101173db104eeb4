#include <boost/test/unit_test.hpp>
#include <regex>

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
    BOOST_TEST(completed("run ten-run --fixture virtual-") == "virtual-line\n");
    BOOST_TEST(completed("sim serve --has") == "--haste\n");
    BOOST_TEST(completed("report last --format pd") == "pdf\n");
    BOOST_TEST(completed("report --paper le") == "letter\n");
}

BOOST_AUTO_TEST_CASE(the_annotations_name_every_function_of_the_libraries) {
    const auto result = run(R"(step("s", function()
        for _, library in ipairs { "attach", "calibration", "data", "fit", "ladder", "limits", "physiology", "prompt", "signal", "stats", "system", "trial", "uncertainty" } do
          for name in pairs(_ENV[library]) do log(library .. "." .. name) end end end))")
                            .json();
    const auto annotations = read_file(SOURCE_FOLDER "/packaging/annotations.lua");
    BOOST_TEST(result["log"].size() > 60U);
    for (const auto& entry : result["log"])
        BOOST_TEST(
            annotations.find("function " + entry["text"].get<std::string>() + "(") != std::string::npos,
            entry["text"]);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
