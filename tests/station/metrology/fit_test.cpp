// `calstation fit` against certified and published answers.

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <regex>
#include <sstream>
#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

/// One of NIST's Statistical Reference Datasets.
struct Certified {
    std::vector<double> values;
    std::array<Words, 2> starts;
    std::string table = "y x\n";

    explicit Certified(const std::string& name) {
        const auto lines = split(read_file(shared_data("metrology/strd/" + name + ".dat")), '\n');
        const std::regex linear(R"(\s*B\d+\s+(\S+)\s+\S+\s*)");
        const std::regex other(R"(\s*b\d+\s*=\s*(\S+)\s+(\S+)\s+(\S+)\s+\S+\s*)");
        for (std::size_t i = 0; i < lines.size(); ++i) {
            std::smatch parts;
            if (i >= 60) {
                table += lines[i] + "\n";
            } else if (std::regex_match(lines[i], parts, linear)) {
                values.push_back(std::stod(parts[1]));
            } else if (std::regex_match(lines[i], parts, other)) {
                starts[0].push_back(parts[1]);
                starts[1].push_back(parts[2]);
                values.push_back(std::stod(parts[3]));
            }
        }
    }

    /// Of the worst coefficient.
    double digits(const std::vector<double>& found) const {
        BOOST_REQUIRE(found.size() == values.size());
        double least = 15;
        for (std::size_t i = 0; i < values.size(); ++i)
            least = std::min(least, -std::log10(std::abs(found[i] / values[i] - 1)));
        return least;
    }
};

struct Fitter : Sandbox {
    Ended fit(const std::string& model, const std::string& table, const Words& more = {}) const {
        return calstation(Words{"fit", model, write("points.txt", table), "--x", "x", "--y", "y", "--json"} +
                          more);
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(fits, Fitter)

BOOST_AUTO_TEST_CASE(nist_linear_sets_to_twelve_digits) {
    for (const std::string name : {"Norris", "Pontius", "NoInt1", "Filip", "Wampler1", "Wampler2", "Wampler3",
                                   "Wampler4", "Wampler5"}) {
        const Certified set("linear/" + name);
        const bool through_zero = name == "NoInt1";
        const auto options =
            through_zero ? Words{"--through-zero"} : Words{"--degree", std::to_string(set.values.size() - 1)};
        std::vector<double> found = fit("poly", set.table, options).json().at("coefficients");
        if (through_zero) found.erase(found.begin());
        BOOST_TEST(set.digits(found) >= 12, name << ": " << set.digits(found));
    }
}

BOOST_AUTO_TEST_CASE(nist_nonlinear_sets_to_eight_digits_from_both_starts) {
    const std::string rational = "(b1 + b2*x + b3*x^2 + b4*x^3) / (1 + b5*x + b6*x^2 + b7*x^3)";
    const std::map<std::string, std::string> models = {{"Misra1a", "b1*(1 - exp(-b2*x))"},
                                                       {"MGH10", "b1*exp(b2/(x + b3))"},
                                                       {"Thurber", rational},
                                                       {"Hahn1", rational}};
    for (const auto& [name, model] : models) {
        const Certified set("nonlinear/" + name);
        for (const auto& start : set.starts) {
            const auto result = fit(model, set.table, {"--start", join(start, ",")});
            BOOST_REQUIRE(ended(result, 0));
            const double digits = set.digits(result.json()["coefficients"]);
            BOOST_TEST(digits >= 8, name << ": " << digits);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_search_that_meets_a_plateau_is_made_again) {
    // NIST's BoxBOD. From its own far start the first step makes b2 so large that it no longer matters; from
    // the other start, it is so already.
    const std::string table = "x,y\n1,109\n2,149\n3,149\n5,191\n7,213\n10,224\n";
    for (const std::string start : {"1,1", "1,1000"}) {
        const auto result = fit("b1*(1 - exp(-b2*x))", table, {"--start", start});
        BOOST_REQUIRE(ended(result, 0));
        BOOST_TEST(near(result.json()["coefficients"][0], 213.80940889, 1e-7), start);
        BOOST_TEST(near(result.json()["coefficients"][1], 0.54723748542, 1e-10), start);
    }
}

BOOST_AUTO_TEST_CASE(a_sigmoid_from_a_start_on_the_wrong_scale) {
    std::string table = "x,y\n";
    for (int x = 20; x <= 200; x += 20) table += fmt::format("{},{}\n", x, 70 / (1 + std::exp(4 - 0.04 * x)));
    const auto result = fit("b1/(1 + exp(b2 - b3*x))", table, {"--start", "1,1,1"});
    BOOST_REQUIRE(ended(result, 0));
    BOOST_TEST(near(result.json()["coefficients"][2], 0.04, 1e-12));
}

BOOST_AUTO_TEST_CASE(four_makers_thermistor_tables) {
    const std::map<std::string, std::array<double, 4>> expected = {
        {"ysi_2252", {1.4741914e-3, 2.3702508e-4, 1.0868413e-7, 0.022}},
        {"murata_ncp18xh103", {8.8038429e-4, 2.5256293e-4, 1.8907509e-7, 0.086}},
        {"vishay_ntcalug01a103g", {1.1423452e-3, 2.3196202e-4, 9.6216742e-8, 0.013}},
        {"tdk_b57861s0103f045", {1.1249718e-3, 2.3479006e-4, 8.5225599e-8, 0.020}}};
    for (const auto& [name, figures] : expected) {
        std::string table = "y,x\n";
        for (const auto& line :
             split(read_file(shared_data("metrology/thermistor/" + name + ".csv")), '\n')) {
            if (!line.empty() && std::isdigit(line[0]) != 0 && std::stod(line) <= 100) table += line + "\n";
        }
        const auto found = fit("steinhart-hart", table).json();
        for (std::size_t i = 0; i < 3; ++i)
            BOOST_TEST(near(found["coefficients"][i], figures[i], 1e-7 * figures[i]), name);
        const auto [least, most] = std::ranges::minmax(found["residuals"].get<std::vector<double>>());
        BOOST_TEST(near(std::max(most, -least), figures[3], 0.0005), name);
    }
}

BOOST_AUTO_TEST_CASE(beta_of_an_ideal_thermistor_in_other_units) {
    std::string table = "x (kΩ);y [°F]\n";
    for (const double celsius : {0, 20, 50, 85})
        table += fmt::format("{};{}\n", 10 * std::exp(3434 * (1 / (celsius + 273.15) - 1 / 298.15)),
                             32 + 1.8 * celsius);
    const auto found = fit("beta", table, {"--invert", "25"}).json();
    BOOST_TEST(near(found["coefficients"][0], 3434, 1e-8));
    BOOST_TEST(near(found["predictions"][0]["x"], 10e3, 1e-6));
}

BOOST_AUTO_TEST_CASE(a_weight_counts_as_that_many_points) {
    const auto weighted = fit("poly", "x,y,w\n0,1,1\n1,2,3\n2,5,1\n", {"--weights", "w"}).json();
    // The weighted means are 1 and 2.4, and the outer points alone set the slope.
    BOOST_TEST(near(weighted["coefficients"][0], 0.4, 1e-14));
    BOOST_TEST(near(weighted["coefficients"][1], 2, 1e-14));
}

BOOST_AUTO_TEST_CASE(what_cannot_be_fitted_is_never_a_result) {
    const std::string line = "x,y\n1,1\n2,2\n3,3\n4,4\n";
    BOOST_TEST(ended(fit("poly", line, {"--degree", "4"}), 2, "points"));
    BOOST_TEST(ended(fit("poly", "x,y\n1,1\n1,2\n1,3\n"), 2, "singular"));
    BOOST_TEST(ended(fit("b1*b2*x", line, {"--start", "1,2"}), 2, "singular"));
    BOOST_TEST(ended(fit("b1*(1 - exp(-b2*x))", line, {"--start", "1,1"}), 2));
    BOOST_TEST(ended(fit("b1*(1 - exp(-b2*x))", "x,y\n1,5\n2,5\n3,5\n4,5\n", {"--start", "4,1"}), 2));
    BOOST_TEST(ended(fit("b1*exp(-x/b2)", "x,y\n1,5\n2,5\n3,5\n4,5\n", {"--start", "1,1"}), 2));
    BOOST_TEST(ended(fit("beta", "x,y\n-1,1\n2,2\n3,3\n"), 2, "resistance"));
    BOOST_TEST(ended(fit("poly", "x,y\n1,1\n2,\n3,3\n"), 0, "missing: 1 row"));
    BOOST_TEST(ended(fit("poly", "x,y\n1,1\n2,two\n3,3\n"), 2, "points.txt:3"));
    BOOST_TEST(ended(fit("b1*z", line, {"--start", "1"}), 2, "knows no 'z'"));
}

BOOST_AUTO_TEST_CASE(a_model_from_a_file_and_a_plot) {
    const auto model =
        write("decay.lua",
              "return { start = { 1, 1 }, model = function(x, b) return b[1] * math.exp(-x / b[2]) end }");
    std::string table = "x (s),y (V)\n";
    for (int i = 0; i < 8; ++i) table += fmt::format("{},{}\n", i, 5 * std::exp(-i / 3.0));
    BOOST_TEST(near(fit(model, table, {"--plot", "fit.svg"}).json()["coefficients"][1], 3, 1e-10));
    BOOST_TEST(has(read_file(path("fit.svg")), "Residual (V)"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
