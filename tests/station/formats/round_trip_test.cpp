#include <rapidcheck.h>

#include <algorithm>
#include <cmath>
#include <random>
#include "station/formats/signal_file.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

/// What a format promises to keep.
struct Promise {
    std::string format;
    double largest;    ///< of the values that it takes as they are
    double tolerance;  ///< as a share of that
    bool keeps_names, keeps_rates, keeps_gaps;
};

SignalFile any_file(const Promise& promise) {
    SignalFile file;
    const int rate = *rc::gen::element(1, 15, 30, 250);
    const int seconds = *rc::gen::inRange(3, 6);
    std::mt19937 random(*rc::gen::arbitrary<unsigned>());
    for (int i = *rc::gen::inRange(1, 5); i > 0; --i) {
        auto& track = file.tracks.emplace_back(
            Track{"lead" + std::to_string(i), "",
                  1.0 * rate * (promise.keeps_rates ? *rc::gen::element(1, 2, 4) : 1)});
        std::vector<double> values;
        for (int k = 0; k < track.rate * seconds; ++k) {
            const bool is_gap = promise.keeps_gaps && k > 2 && random() % 50 == 0;
            values.push_back(is_gap ? NAN
                                    : promise.largest * std::uniform_real_distribution(
                                                            k == 0 ? 0.9 : 0.01, k == 1 ? 0.1 : 1.0)(random));
        }
        track.values = std::move(values);
    }
    return file;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(round_trip, Sandbox)

BOOST_AUTO_TEST_CASE(each_writer_gives_back_what_it_took) {
    for (const auto& promise : {Promise{"csv", 1e-3, 0, true, false, true},
                                {"ncca", 9e5, 0.06 / 9e5, true, true, true},
                                {"edf", 250, 1e-5, true, true, false},
                                {"bdf", 250, 1e-7, true, true, false},
                                {"xlsx", 1e-3, 1e-15, true, false, true},
                                {"wfdb", 1e-4, 1e-5, true, true, true},
                                {"wav", 1e4, 1e-7, false, false, false},
                                {"flac", 1, 3e-7, false, false, false}}) {
        BOOST_TEST(rc::check(promise.format, [&] {
            const auto file = any_file(promise);
            write_signals(file, promise.format, path("out." + promise.format),
                          [](const std::string& remark) { RC_FAIL(remark); });
            const auto back =
                read_signals(path(promise.format == "wfdb" ? "out.hea" : "out." + promise.format));
            RC_ASSERT(back.tracks.size() == file.tracks.size());
            for (std::size_t i = 0; i < file.tracks.size(); ++i) {
                RC_ASSERT(back.tracks[i].rate == file.tracks[i].rate);
                RC_ASSERT(!promise.keeps_names || back.tracks[i].name == file.tracks[i].name);
                RC_ASSERT(std::ranges::equal(
                    back.tracks[i].values.all(), file.tracks[i].values.all(), [&](double is, double was) {
                        return std::isnan(was) ? std::isnan(is)
                                               : std::abs(is - was) <= promise.tolerance * promise.largest;
                    }));
            }
        }));
    }
}

BOOST_AUTO_TEST_CASE(every_form_of_a_table_gives_the_same_fit_and_score) {
    struct Form {
        std::string head, separator, end;
        char decimal = '.';
        std::function<std::string(int)> time = [](int row) { return fmt::format("{:.1f}", row / 10.0); };
    };
    const auto results = [&](const Form& form) {
        auto text = form.head;
        for (int row = 0; row < 200; ++row) {
            auto line =
                fmt::format("{}|{:.2f}|{:.2f}", form.time(row), 1500 + 400 * std::sin(row * row / 900.0),
                            20 + 5 * std::sin(row * row / 900.0) + row % 3 / 10.0);
            for (const char letter : line)
                text +=
                    letter == '|' ? form.separator : std::string(1, letter == '.' ? form.decimal : letter);
            text += form.end;
        }
        write("form.txt", text);
        return json{
            calstation({"fit", "poly", "form.txt", "--x", "r", "--y", "y", "--json"}).json()["coefficients"],
            calstation({"score", "--reference", "clean.csv", "form.txt", "--json", "--align", "none",
                        "--scale", "none"})
                .json()["channels"]["y"]["e_ref"]};
    };
    const Form clean{"time,r,y\n", ",", "\n"};
    results(clean);
    std::filesystem::copy_file(path("form.txt"), path("clean.csv"));
    const auto expected = results(clean)[0];
    BOOST_TEST(near(expected[1], 5.0 / 400, 1e-4));
    for (const auto& form : std::vector<Form>{
             {"\xEF\xBB\xBFTIME;R;Y;\r\n", ";", ";\r\n;;;\r\n", ','},
             {"Logger 7\n# bay 2\n\nTime\tR (k\xCE\xA9)\tY [\xC2\xB0"
              "F]\n",
              "\t", "\n"},
             {"time   r   y\r", "   ", "\r"},
             {"time,r,y\ns,ohm,\xB0"
              "C\n",
              ",", "\n"},
             {"time (ms),r,y\n", ",", "\n", '.', [](int row) { return std::to_string(100 * row); }},
             {"timestamp;r;y\n", ";", "\n", ',',
              [](int row) { return fmt::format("2030-01-31 08:00:{:04.1f}", row / 10.0); }}}) {
        const auto found = results(form);
        BOOST_TEST(found[0] == expected, form.head);
        BOOST_TEST((found[1].is_number() && found[1] < 1e-6), form.head);
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
