#include <cmath>
#include <numbers>
#include <random>

#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

json score_of(const Sandbox& sandbox, const std::string& set, Words words) {
    words = Words{"score", "--json", "--reference", shared_data("ten-run/" + set + "/reference.csv")} + words;
    for (int run = 1; run <= 10; ++run)
        words.push_back(shared_data(fmt::format("ten-run/{}/run{:02}.csv", set, run)));
    return sandbox.calstation(words).json()["channels"].front();
}

json expected(const std::string& set) {
    return json::parse(read_file(shared_data("ten-run/expected.json")))[set];
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(score, Sandbox)

BOOST_AUTO_TEST_CASE(the_exact_set_matches_to_nine_places) {
    const auto found = score_of(*this, "exact", {"--align", "none", "--scale", "none"});
    for (const auto* figure : {"e_ref", "e_mean", "std_mean"})
        BOOST_TEST(near(found[figure], expected("exact")[figure], 1e-9));
}

BOOST_AUTO_TEST_CASE(lags_and_drift_are_found) {
    for (const auto& [set, align] :
         {std::pair{"lagged", "lag"}, {"lagged", "drift"}, {"drifting", "drift"}}) {
        const auto found = score_of(*this, set, {"--align", align});
        const auto wanted = expected(set);
        for (const auto* figure : {"e_ref", "e_mean", "std_mean"})
            BOOST_TEST(near(found[figure], wanted[figure], 0.01 * wanted[figure].get<double>()));
        BOOST_TEST(near(found["gain"], wanted["gain"], 0.005 * wanted["gain"].get<double>()));
        BOOST_TEST(near(found["clock_ratio"], wanted["clock_ratio"], 5e-5));
        for (std::size_t run = 0; run < 10; ++run)
            BOOST_TEST(near(found["lags"][run], wanted["lags"][run], 0.002));
    }
}

BOOST_AUTO_TEST_CASE(the_uncertainties_cover_the_known_answers) {
    const auto found = score_of(*this, "drifting", {});
    auto wanted = expected("drifting");
    // The set was made with a gain of 1.28, and with a distortion that takes a little of that away. This is
    // what NumPy's polyfit finds at the set's true lags.
    wanted["gain"] = 1.27915;
    const auto expanded = [](const json& scored, const char* figure) {
        return scored["uncertainty"][figure]["expanded"].get<double>();
    };
    for (const auto* figure : {"e_ref", "e_mean", "std_mean", "gain", "clock_ratio"}) {
        BOOST_TEST(near(found[figure], wanted[figure], expanded(found, figure)), figure);
        BOOST_TEST(expanded(found, figure) < 0.5 * wanted[figure].get<double>(), figure);
    }
    int covered = 0;
    for (std::size_t run = 0; run < 10; ++run)
        covered += near(found["lags"][run], wanted["lags"][run], expanded(found, "lags")) ? 1 : 0;
    BOOST_TEST(covered >= 9);

    // A limit of 0.3 % is a rectangle, whose standard deviation is that over √3.
    const auto with_tester =
        score_of(*this, "drifting", {"--clock-accuracy", "0.3", "--tester-accuracy", "5"});
    BOOST_TEST(near(with_tester["uncertainty"]["clock_ratio"]["standard"], 0.003 / std::sqrt(3), 2e-5));
    BOOST_TEST(expanded(with_tester, "gain") > 0.05 * 1.28 * 0.9);
    BOOST_TEST(
        !score_of(*this, "exact", {"--align", "none", "--scale", "none"})["uncertainty"].contains("gain"));
}

BOOST_AUTO_TEST_CASE(noise_is_scored_in_full_wherever_the_samples_fall) {
    const auto file_of = [&](const std::string& name, double lag, double noise, std::uint32_t seed) {
        std::mt19937 random(seed);
        std::normal_distribution<double> normal;
        std::string text = "time,v\n";
        for (int i = 0; i < 9000; ++i) {
            const double time = i / 30.0 - lag;
            const double signal = 100 * std::sin(time + time * time / 150);
            text += fmt::format("{:.6f},{:.4f}\n", i / 30.0, signal + noise * normal(random));
        }
        return write(name, text);
    };
    // Normal noise of deviation 1 has a mean size of √(2/π), and that size has a deviation of √(1 - 2/π).
    const double size = std::sqrt(2 / std::numbers::pi);
    const double about_the_mean = std::sqrt(1 - 1 / 4.0);
    for (const double samples_late : {0.0, 0.25, 0.5}) {
        Words words = {"score", "--json", "--align", "lag", "--reference", file_of("r.csv", 0, 0, 0)};
        for (std::uint32_t run = 1; run <= 4; ++run)
            words.push_back(file_of(fmt::format("{}.csv", run), (run + samples_late) / 30, 1, run));
        const auto found = calstation(words).json()["channels"]["v"];
        BOOST_TEST(near(found["e_ref"].get<double>() / size, 1, 0.02));
        BOOST_TEST(near(found["e_mean"].get<double>() / (size * about_the_mean), 1, 0.02));
        BOOST_TEST(
            near(found["std_mean"].get<double>() / (std::sqrt(1 - size * size) * about_the_mean), 1, 0.02));
    }
}

BOOST_AUTO_TEST_CASE(a_small_case_matches_the_definitions) {
    // The mean is 2, 2, 4; so |x - m| is 1, 0, 2 in both runs, with mean 1 and deviation 1.
    const Words words = {"score",
                         "--json",
                         "--align",
                         "none",
                         "--scale",
                         "none",
                         "--rate",
                         "1",
                         "--reference",
                         write("r.csv", "v\n1\n2\n3\n"),
                         write("a.csv", "v\n1\n2\n6\n"),
                         write("b.csv", "v\n3\n2\n2\n")};
    const auto found = calstation(words).json()["channels"]["v"];
    BOOST_TEST(near(found["e_ref"], 1, 1e-12));
    BOOST_TEST(near(found["e_mean"], 1, 1e-12));
    BOOST_TEST(near(found["std_mean"], 1, 1e-12));
}

BOOST_AUTO_TEST_CASE(what_cannot_be_scored_or_checked_is_said) {
    std::string wave = "time,cardio\n";
    std::string flat = wave;
    for (int i = 0; i < 600; ++i) {
        wave += fmt::format("{},{}\n", i / 60.0, std::sin(i * i / 5000.0));
        flat += fmt::format("{},7\n", i / 60.0);
    }
    const Words score = {"score", "--reference", write("r.csv", wave)};
    BOOST_TEST(ended(calstation(score + Words{"r.csv", "--scale", "each"}), 0, "gain cannot be checked"));
    BOOST_TEST(ended(calstation(score + Words{"r.csv", "r.csv"}), 0, "same samples"));
    BOOST_TEST(ended(calstation(score + Words{write("flat.csv", flat)}), 2, "cardio"));
    BOOST_TEST(ended(calstation(score + Words{write("other.csv", "time,gsr\n0,1\n1,2\n")}), 2, "cardio"));
    BOOST_TEST(ended(calstation(score + Words{write("bad.csv", "time,cardio\n0,1\n1,2\n2,x\n3,1\n")}), 2,
                     "bad.csv:4"));
    BOOST_TEST(ended(calstation(score + Words{"absent.csv"}), 2, "absent.csv"));
}

BOOST_AUTO_TEST_CASE(files_are_spoken_of_in_their_order_though_a_later_one_is_read_sooner) {
    const auto table = [&](const std::string& name, int rows, const std::string& odd_cell) {
        std::string text = "time,cardio\n";
        for (int i = 0; i < rows; ++i)
            text += fmt::format("{},{}\n", i, i == rows - 5 ? odd_cell : std::to_string(i * i % 97));
        return write(name, text);
    };
    const Words score = {"score", "--bridge", "--align", "none", "--reference", table("r.csv", 50, "1")};
    const auto bridged = calstation(score + Words{table("long.csv", 20000, ""), table("short.csv", 50, "")});
    BOOST_TEST(ended(bridged, 0, "short.csv lacks"));
    BOOST_TEST(bridged.err.find("long.csv lacks") < bridged.err.find("short.csv lacks"));
    BOOST_TEST(
        ended(calstation(score + Words{table("bad.csv", 20000, "x"), "absent.csv"}), 2, "bad.csv:19997"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
