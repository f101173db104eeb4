#include <boost/test/unit_test.hpp>

#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(include_check, Sandbox)

BOOST_AUTO_TEST_CASE(an_include_must_be_on_the_link_line_of_its_folder) {
    write("links.txt", "low low fmt::fmt\nmiddle middle low\nhigh high middle\nhigh/inner inner high\n");
    const auto check = [&](const std::string& file, const std::string& header) {
        write(file, "// A file.\n#include " + header + "\n");
        return Process({SOURCE_FOLDER "/tools/check-includes", "links.txt", file}, options()).wait();
    };
    for (const auto* header : {"\"low/b.hpp\"", "<vector>", "<unistd.h>", "<fmt/format.h>"})
        BOOST_TEST(ended(check("low/a.cpp", header), 0), header);
    BOOST_TEST(ended(check("middle/part/a.cpp", "\"low/b.hpp\""), 0));

    BOOST_TEST(ended(check("low/a.cpp", "\"high/b.hpp\""), 1, "low/a.cpp:2: high/b.hpp belongs to high"));
    BOOST_TEST(ended(check("high/a.cpp", "\"low/b.hpp\""), 1, "not on the link line of high"));
    BOOST_TEST(ended(check("high/a.cpp", "\"high/inner/b.hpp\""), 1, "belongs to inner"));
    BOOST_TEST(ended(check("low/a.cpp", "<QString>"), 1, "Qt6"));
    BOOST_TEST(ended(check("low/a.cpp", "<high/b.hpp>"), 1, "no known library"));
    BOOST_TEST(ended(check("low/a.cpp", "\"low/../high/b.hpp\""), 1, "from the root"));
    BOOST_TEST(ended(check("elsewhere/a.cpp", "<vector>"), 1, "no library"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
