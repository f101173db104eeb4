#include "station/biosignal/physiology.hpp"

#include <boost/test/unit_test.hpp>
#include <numbers>

#include "station/biosignal/beats.hpp"
#include "station/formats/signal_file.hpp"
#include "station/polygraph/generators.hpp"
#include "tests/support/record_100.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

/// A track in memory, for the analyses, which take a view.
struct HeldTrack {
    std::vector<double> values;
    double rate;

    operator Samples() const { return {values, rate}; }
};

HeldTrack track(const SignalFile& file, std::size_t index) {
    return {file.tracks.at(index).values.all(), file.tracks.at(index).rate};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(physiology)

BOOST_AUTO_TEST_CASE(beats_of_record_100_match_its_annotations) {
    const auto file = read_signals(shared_data("recordings/wfdb/100.hea"));
    auto lead = track(file, 0);
    const auto expected = annotated_beats(file);
    BOOST_TEST(expected.size() == 2273U);
    for (const double gain : {1.0, -1000.0}) {
        for (double& value : lead.values) value *= gain;
        const auto found = ecg_beats(lead);
        const auto matched = static_cast<double>(matched_beats(expected, found, 0.15));
        BOOST_TEST_MESSAGE(matched << " of " << found.size());
        BOOST_TEST(matched / 2273 >= 0.998);
        BOOST_TEST(matched / static_cast<double>(found.size()) >= 0.998);
    }
}

BOOST_AUTO_TEST_CASE(other_recordings_give_plausible_and_agreeing_rates) {
    const auto patient = read_signals(shared_data("recordings/wfdb/03700181.hea"));
    const double from_ecg = variability(ecg_beats(track(patient, 0))).mean_rate;
    BOOST_TEST((from_ecg > 100 && from_ecg < 140), from_ecg);
    BOOST_TEST(near(variability(pulse_beats(track(patient, 1))).mean_rate, from_ecg, 0.01 * from_ecg));
    const auto student =
        read_signals(shared_data("recordings/text/bio_eventrelated_100hz.csv"), {.rate = 100});
    const auto beats = ecg_beats(track(student, 0));
    BOOST_TEST((variability(beats).mean_rate > 50 && variability(beats).mean_rate < 90));
    BOOST_TEST(detection_quality(flag_beats(beats, 150), {}).pdp > 95);
    BOOST_TEST((breathing_rate(track(student, 3)) > 8 && breathing_rate(track(student, 3)) < 25));
    BOOST_TEST(ecg_beats({std::vector<double>(1000, 3), 250}).empty());
}

BOOST_AUTO_TEST_CASE(figures_match_closed_forms) {
    const std::vector<double> beats = {0, 0.8, 1.7, 2.5, 3.4, 4.3};  // 800, 900, 800, 900 and 900 ms
    const auto found = variability(beats);
    BOOST_TEST(near(found.mean_rate, 60 / 0.86, 1e-9));
    BOOST_TEST(near(found.sdnn, std::sqrt(3000), 1e-6));
    BOOST_TEST(near(found.rmssd, std::sqrt(7500), 1e-6));
    BOOST_TEST(near(found.pnn50, 75, 1e-9));
    BOOST_TEST(near(heart_rate(beats, 10, 40)[25], 75, 1e-6));
    BOOST_TEST(mobd(std::vector<double>{0, 2, 6, 3})[3] == 3);

    std::vector<double> wave, skin, motion(1000), jumpy(1000);
    for (int i = 0; i < 6000; ++i) {
        const double time = i / 100.0;
        wave.push_back(9 + 2 * std::cos(2 * std::numbers::pi * 0.27 * time + 0.7));
        const auto response = [time](double onset) {
            return std::pow(std::sin(std::numbers::pi * std::clamp((time - onset) / 6, 0.0, 1.0)), 2);
        };
        skin.push_back(5 + 0.4 * response(10) + 0.03 * response(25) + 0.2 * response(40));
    }
    BOOST_TEST(std::abs(lock_in({Values(wave).first(500), 100}, 0.27) - std::polar(2.0, 0.7)) < 1e-9);
    BOOST_TEST(near(breathing_rate({wave, 100}), 16.2, 0.1));
    const auto responses = split_conductance({skin, 100}).responses;
    BOOST_REQUIRE(responses.size() == 2U);
    BOOST_TEST(near(responses[0].amplitude, 0.4, 0.005));
    BOOST_TEST(near(responses[1].peak, 43, 0.1));

    std::fill(motion.begin() + 200, motion.begin() + 300, -3);
    std::fill(motion.begin() + 700, motion.begin() + 800, 3);
    std::fill(jumpy.begin() + 260, jumpy.end(), 1);
    const auto quality =
        detection_quality(flag_jumps({jumpy, 100}, 0.25, 10), motion_share({motion, 100}, 2));
    BOOST_TEST(near(quality.pdp, 100.0 * 17 / 19, 1e-9));
    BOOST_TEST(near(quality.noe, 6, 1e-9));
    BOOST_TEST(near(quality.qoss, 100.0 * 4 / 19, 1e-9));
    BOOST_TEST(near(quality.qoso, 100 * 1.5 / 4, 1e-9));
}

BOOST_AUTO_TEST_CASE(the_paired_test_gives_students_result_on_his_sleep_data) {
    const std::vector<double> first = {0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2};
    const std::vector<double> second = {1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4};
    BOOST_TEST(near(paired_probability(first, second), 0.002833, 1e-6));
    BOOST_TEST(near(pearson(first, second), 0.7951702, 1e-7));
}

BOOST_AUTO_TEST_CASE(the_tester_plays_the_skin_response_and_the_twelve_pulses) {
    const auto skin = generate(parse_generator("skin-impedance"), "gsr").values;
    BOOST_TEST(near(skin[0] * 409.6, 343000, 1));
    BOOST_TEST(near(skin[60] * 409.6, 347598.5, 1));
    BOOST_TEST(std::ranges::count_if(generator_shapes(),
                                     [](const auto& name) { return name.starts_with("pulse-"); }) == 12);
    const auto slow = generate(parse_generator("pulse-deep-bradycardia:grip=1"), "cardio").values;
    BOOST_TEST(near(variability(pulse_beats({slow, 60})).mean_rate, 48, 0.1));
    BOOST_TEST(sample_deviation(generate(parse_generator("pulse-deep-bradycardia:grip=0"), "cardio").values) <
               sample_deviation(slow) / 2);
    BOOST_TEST(variability(
                   pulse_beats({generate(parse_generator("pulse-floating-arrhythmia"), "cardio").values, 60}))
                   .sdnn > 60);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
