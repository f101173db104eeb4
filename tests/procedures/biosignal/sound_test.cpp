#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#include <boost/test/unit_test.hpp>
#include <numbers>

#include "fixtures/virtual/models/diode_detector.hpp"
#include "station/biosignal/beats.hpp"
#include "station/signal/filter.hpp"
#include "tests/support/record_100.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

/// An input that has only stereo at 44.1 kHz, behind the converter that ALSA puts before a real card.
struct StereoInput : Sandbox {
    /// A tone in shares of full scale, which the card clips.
    struct Tone {
        double amplitude = 0;
        double hertz = 0;
    };

    /// Records a second at 4 kHz, and measures the amplitude at 600 Hz.
    Ended listen(Tone left, Tone right, const std::string& keys = "") const {
        std::string frames;
        for (int i = 0; i < 3 * 44100; ++i) {
            for (const auto& [amplitude, hertz] : {left, right}) {
                const double value = amplitude * std::sin(2 * std::numbers::pi * hertz * i / 44100);
                const auto word = std::clamp(std::lround(32768 * value), -32768L, 32767L);
                frames += {static_cast<char>(word), static_cast<char>(word >> 8)};
            }
        }
        write("alsa.conf", fmt::format(R"(pcm.silent {{ type null }}
            pcm.card {{ type file slave.pcm silent file "/dev/null" infile "{}" format raw }}
            pcm.in {{ type plug slave {{ pcm card format S16_LE channels 2 rate 44100 }} }})",
                                       write("in.raw", frames)));
        write("bench.toml",
              "[instruments.sound]\ndriver = 'sound-card'\ndevice = 'silent'\ninput = 'in'\n" + keys);
        const auto words = procedure(R"(step("s", function()
            local sound = bench.sound:record { seconds = 1, rate = 4000 }.channels.sound
            measure("samples", #sound, { equals = 4000 })
            measure("at 600 Hz", (signal.lock_in(sound, 4000, 600))) end))",
                                     "needs = { sound = 'sound_card' }");
        return Process(Words{"env", "ALSA_CONFIG_PATH=" + path("alsa.conf"), PROGRAM} + words +
                           Words{"--fixture", "bench.toml"},
                       options())
            .wait();
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(sound, Sandbox)

BOOST_FIXTURE_TEST_CASE(a_tone_above_half_the_rate_is_taken_out_and_one_below_keeps_its_level, StereoInput) {
    BOOST_TEST(value_of(listen({0.5, 3400}, {0.5, 3400}).json(), "at 600 Hz") < 5e-4);
    BOOST_TEST(near(value_of(listen({0.5, 600}, {0.1, 600}).json(), "at 600 Hz"), 0.3, 5e-4));
    BOOST_TEST(
        near(value_of(listen({3, 600}, {0.1, 600}, "input_channel = 2").json(), "at 600 Hz"), 0.1, 5e-4));
    BOOST_TEST(ended(calstation({"replay", "last"}), 0, "went as that did"));
}

BOOST_FIXTURE_TEST_CASE(clipping_is_found_on_the_cards_own_channels_and_samples, StereoInput) {
    BOOST_TEST(ended(listen({3, 200}, {}), 3, "clipped on channel 1"));
    BOOST_TEST(ended(listen({}, {1.1, 9000}), 3, "clipped on channel 2"));
    BOOST_TEST(ended(listen({}, {}, "input_channel = 3"), 3, "has 2 channels"));
}

BOOST_AUTO_TEST_CASE(record_100_comes_through_the_detector_and_predistortion_straightens_it) {
    const auto result = run_virtual(
        "ecg-playback", {"--set", "record=" + shared_data("recordings/wfdb/100.hea"), "--set", "lead=MLII"});
    BOOST_REQUIRE(ended(result, 0));
    BOOST_TEST(value_of(result.json(), "correlation") >= 0.99);
    BOOST_TEST(value_of(result.json(), "non-linearity as found") >=
               5 * value_of(result.json(), "non-linearity as left"));
    BOOST_TEST(ended(calstation({"replay", "last"}), 0));
}

BOOST_AUTO_TEST_CASE(every_beat_of_five_minutes_survives_mp3) {
    const auto record = shared_data("recordings/wfdb/100.hea");
    BOOST_REQUIRE(
        ended(calstation({"modulate", record, "ecg.mp3", "--seconds", "300", "--audio-rate", "44100"}), 0));
    auto left = read_recording(path("ecg.mp3"), {.channels = {"1"}});
    BOOST_TEST(left.rate == 44100);
    sim::DiodeDetector detector;
    for (double& value : left.channels[0].values) value = detector.step(0.5 * value, 1 / left.rate);
    auto ecg = resample({left.channels[0].values, left.rate}, 360);
    std::fill_n(ecg.begin(), 30, ecg[30]);  // the capacitor charges
    ecg.resize(299.9 * 360);
    const auto expected = annotated_beats(read_signals(record), 299.9);
    const auto found = ecg_beats({ecg, 360});
    BOOST_TEST(matched_beats(expected, found, 0.15) == expected.size());
    BOOST_TEST(found.size() == expected.size());
}

BOOST_AUTO_TEST_CASE(wav_and_flac_carry_two_leads_and_refuse_what_would_clip) {
    std::string text = "time,a (mV),b (V)\n";
    for (int i = 0; i < 200; ++i) text += fmt::format("{},10,-0.01\n", i / 200.0);
    write("leads.csv", text);
    for (const auto* name : {"s.wav", "s.flac"}) {
        BOOST_REQUIRE(ended(calstation({"modulate", "leads.csv", name}), 0));
        const auto sound = read_signals(path(name));
        BOOST_TEST(sound.tracks[0].values.size() == 48000U);
        BOOST_TEST(near(sound.tracks[0].values.at(12), 1, 1e-3));  // a quarter of a cycle of 1 kHz
        BOOST_TEST(near(sound.tracks[1].values.at(40020), -0.5, 1e-3));
    }
    write("leads.csv", text + "1,11,0\n");
    BOOST_TEST(ended(calstation({"modulate", "leads.csv", "t.wav"}), 2, "11 mV at 1.000 s"));
    BOOST_TEST(!std::filesystem::exists(path("t.wav")));
}

BOOST_AUTO_TEST_CASE(alsa_plays_and_records_through_its_file_device) {
    std::string steady;
    while (steady.size() < 400000) steady += std::string("\0\x40", 2);
    write("in.raw", steady);
    write("alsa.conf",
          fmt::format("pcm.out {{ type file slave.pcm {{ type null }} file \"{}\" format wav }}\npcm.in {{ "
                      "type file slave.pcm {{ type null }} file \"/dev/null\" infile \"{}\" }}\n",
                      path("out.wav"), path("in.raw")));
    const auto on = [&](const std::string& device) {
        write(
            "bench.toml",
            fmt::format("[instruments.sound]\ndriver = 'sound-card'\ndevice = '{}'\ninput = 'in'\n", device));
        auto with_alsa = options();
        with_alsa.environment.push_back("ALSA_CONFIG_PATH=" + path("alsa.conf"));
        return Process(Words{PROGRAM} +
                           procedure(R"(step("s", function()
            bench.sound:play({ rate = 10, channels = { a = { 0, 0, 0, 0, 0 } } }, { carrier = 1000 })
            bench.sound:stop()
            measure("heard", bench.sound:record { seconds = 0.5 }.channels.sound, { min = 0.5, max = 0.5 }) end))",
                                     R"(needs = { sound = "sound_card" })") +
                           Words{"--fixture", "bench.toml"},
                       with_alsa)
            .wait();
    };
    BOOST_REQUIRE(ended(on("out"), 0));
    const auto played = read_signals(path("out.wav")).tracks.at(1).values.all();
    BOOST_TEST(near(played.at(12), 0.75, 1e-3));
    BOOST_TEST(played.at(24012) == 0);
    BOOST_TEST(ended(on("absent"), 3, "cannot use the sound device 'absent'"));
}

BOOST_AUTO_TEST_CASE(a_break_in_the_sound_is_an_error_of_its_step_with_no_further_call) {
    BOOST_REQUIRE(mkfifo(path("speaker").c_str(), 0600) == 0);
    std::optional<Descriptor> speaker(open(path("speaker").c_str(), O_RDWR | O_CLOEXEC));
    write("bench.toml", fmt::format("[instruments.sound]\ndriver = 'sound-card'\ndevice = 'file:{},raw'\n",
                                    path("speaker")));
    auto process = start(procedure(R"(
        setup(function() bench.sound:play({ rate = 10, channels = { a = { 0, 1, 0, 1, 0, 1, 0, 1 } } }, { carrier = 1000, loop = true }) end)
        step("listen", function() wait(1.5) measure("alarms", 0, { max = 0 }) end))",
                                   "needs = { sound = 'sound_card' }") +
                         Words{"--fixture", "bench.toml"});
    std::vector<char> heard(65536);
    for (long bytes = 0; bytes < 500000; bytes += read(speaker->get(), heard.data(), heard.size())) {
        pollfd input{speaker->get(), POLLIN, 0};
        BOOST_REQUIRE(poll(&input, 1, 30000) == 1);
    }
    speaker.reset();
    const auto result = process.wait();
    BOOST_TEST(ended(result, 3, "sound device"));
    BOOST_TEST(result.json()["steps"][0]["verdict"] == "error");
}

BOOST_AUTO_TEST_CASE(two_files_are_compared_with_no_bench) {
    const auto file = shared_data("recordings/text/bio_eventrelated_100hz.csv");
    const Words words = {"run",   "sensor-comparison", "--json", "--set",   "unit=" + file,
                         "--set", "reference=" + file, "--set",  "rate=100"};
    const auto same = calstation(words);
    BOOST_TEST(ended(same, 0));
    BOOST_TEST(times_logged(same.json(), "was not compared") == 2U);
    BOOST_TEST(ended(calstation(words + Words{"--set", "lag=17"}), 1));
    BOOST_TEST(ended(calstation(words + Words{"--set", "task_seconds=100"}), 3, "and 100 s of the task"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
