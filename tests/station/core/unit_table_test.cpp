// Expected factors are those of NIST Special Publication 811, appendix B.

#include "station/core/unit_table.hpp"

#include <cmath>
#include <tuple>

#include "station/core/prompt.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_AUTO_TEST_SUITE(unit_table)

BOOST_AUTO_TEST_CASE(a_bench_s_spellings_convert) {
    using Row = std::tuple<const char*, const char*, double, double>;
    for (const auto& [from, to, given, wanted] : std::vector<Row>{
             {"k ohm", "Ω", 4.7, 4700},   {"MΩ", "kOhm", 1, 1000},     {"µV", "mV", 5, 0.005},
             {"mVrms", "V", 20, 0.02},    {"℃", "K", 25, 298.15},      {"deg.C", "°F", 100, 212},
             {"deg F", "C", -40, -40},    {"inH2O", "Pa", 1, 249.082}, {"mmHg", "Pa", 1, 133.3224},
             {"psi", "kPa", 1, 6.894757}, {"lbF", "N", 1, 4.448222},   {"deg", "rad", 180, 3.141593},
             {"rpm", "Hz", 60, 1},        {"rpm", "deg/s", 1, 6},      {"1/min", "Hz", 120, 2},
             {"mV/V", "%", 2, 0.2},       {"Nm", "N*mm", 1, 1000},     {"mAh", "A*s", 1, 3.6},
             {"ppm/degC", "ppm/K", 3, 3}, {"LSB", "LSB", 7, 7}}) {
        const auto conversion = find_conversion(from, to);
        BOOST_REQUIRE_MESSAGE(conversion, from << " to " << to);
        BOOST_TEST(near((*conversion)(given), wanted, 1e-6 * std::abs(wanted)), from << " to " << to);
    }
}

BOOST_AUTO_TEST_CASE(reciprocals_angles_logarithms_and_labels_do_not) {
    for (const auto& [from, to] :
         std::vector<std::pair<std::string, std::string>>{{"s", "Hz"},
                                                          {"ohm", "S"},
                                                          {"deg", "%"},
                                                          {"dBm", "mW"},
                                                          {"dB", "1"},
                                                          {"counts", "%"},
                                                          {"pH", "H"},
                                                          {"LSB", "V"},
                                                          {"V", ""},
                                                          {"mS", "ms"},
                                                          {"s since 1970", "s"},
                                                          {"0 V", "V"},
                                                          {"V^999", "V"},
                                                          {std::string(100000, '('), "V"}}) {
        BOOST_TEST(!find_conversion(from, to), from.substr(0, 20) << " to " << to);
    }
}

BOOST_AUTO_TEST_CASE(products_get_their_own_names) {
    BOOST_TEST(derive_unit("V", "mA", -1).value() == "kohm");
    BOOST_TEST(derive_unit("V", "mA", 1).value() == "mW");
    BOOST_TEST(derive_unit("V/N", "N", 1).value() == "V");
    BOOST_TEST(derive_unit("N", "mm", -2).value() == "MPa");
    BOOST_TEST(derive_unit("mV", "V", -1).value() == "mV/V");
    BOOST_TEST(derive_unit("N m", "N m", -1).value() == "1");
    BOOST_TEST(!derive_unit("V", "LSB", -1));
}

BOOST_AUTO_TEST_CASE(an_answer_takes_its_prefix_once) {
    const auto answer = [](const char* unit, const std::string& text) {
        return check_answer({.kind = Prompt::Kind::number, .unit = unit}, text);
    };
    using Row = std::tuple<const char*, const char*, double>;
    for (const auto& [unit, text, wanted] : std::vector<Row>{{"ohm", "4.7k", 4700},
                                                             {"kohm", "4.7k", 4.7},
                                                             {"kohm", "4.7", 4.7},
                                                             {"kohm", "1.2M", 1200},
                                                             {"kΩ", "4700 ohm", 4.7},
                                                             {"mV", "900m", 900},
                                                             {"mV", "0,9 V", 900},
                                                             {"V", "-1e-3", -0.001},
                                                             {"degC", "98.6 °F", 37},
                                                             {"", "2k", 2000}}) {
        BOOST_TEST(std::get<double>(answer(unit, text)) == wanted, text << " in " << unit);
    }
    BOOST_TEST(refuses([&] { answer("mm", "5m"); }, "milli or metres"));
    BOOST_TEST(refuses([&] { answer("mmHg", "120m"); }, "the number alone"));
    BOOST_TEST(refuses([&] { answer("degC", "300K"); }, "give it in °C"));
    BOOST_TEST(refuses([&] { answer("V", "5 A"); }, "not a number in V"));
    BOOST_TEST(refuses([&] { answer("V", "4.7kk"); }, "not a number"));
    BOOST_TEST(std::get<std::int64_t>(answer("", "9007199254740993")) == 9007199254740993);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
