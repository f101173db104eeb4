#include "station/core/unicode_text.hpp"

#include <boost/test/unit_test.hpp>

namespace calstation::test {

BOOST_AUTO_TEST_SUITE(unicode_texts)

BOOST_AUTO_TEST_CASE(the_first_letter_gives_a_line_its_direction) {
    BOOST_TEST(begins_leftward("12 \u05E9\u05DC volts"));
    BOOST_TEST(!begins_leftward("volts \u0645\u0642"));
    BOOST_TEST(has_leftward_letter("volts \u0645\u0642"));
    BOOST_TEST(!has_leftward_letter("12 \u03A9 \u6E29\u5EA6"));
    BOOST_TEST(!begins_leftward(""));
}

BOOST_AUTO_TEST_CASE(an_override_of_direction_is_spelled_out) {
    BOOST_TEST(with_controls_spelled_out("\u00E9\u202E\U0001F600") == "\u00E9[U+202E]\U0001F600");
}

BOOST_AUTO_TEST_CASE(names_are_compared_without_case_spacing_or_composition) {
    BOOST_TEST((comparable_name("Pru\u0308fer\u00A0\u200B\uFF11") == u"pr\u00FCfer1"));
    BOOST_TEST((comparable_name("\u03A3\u03C2") == u"\u03C3\u03C3"));
    BOOST_TEST(comparable_name(" \t\u3000\u200D").empty());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
