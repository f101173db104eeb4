// Files that others wrote, with the values that their formats' references give.

#include <edflib.h>

#include <algorithm>
#include <array>
#include <cmath>
#include "station/formats/signal_file.hpp"
#include "tests/support/bytes.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

SignalFile shared(const std::string& name) {
    return read_signals(shared_data(name));
}

long missing_in(const Track& track) {
    return std::ranges::count_if(track.values.all(), [](double value) { return std::isnan(value); });
}

const std::string chart_head =
    "Name of this file: D&-Doe (Jane)-1.01A\nSource file: Doe (Jane)\nFastest Sample Rate (Hz): 30\nNumber "
    "of samples: 4\nNumber of channels: 2\n"
    "Sample Rate (Hz) - Upneumo: 15\nSample Rate (Hz) - Cardio1: 30\n \n";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(recordings, Sandbox)

BOOST_AUTO_TEST_CASE(every_reference_file_is_inspected) {
    int count = 0;
    for (const auto* folder : {"recordings", "polygraph"}) {
        for (const auto& entry : std::filesystem::recursive_directory_iterator(shared_data(folder))) {
            if (!entry.is_regular_file() || entry.path().extension() == ".md" ||
                entry.path().parent_path().filename() == "licences")
                continue;
            BOOST_TEST(ended(calstation({"inspect", entry.path()}), 0, "channel"), entry.path());
            ++count;
        }
    }
    BOOST_TEST(count >= 17);
    const auto eda =
        calstation({"inspect", shared_data("recordings/text/biosppy_eda.txt"), "--json", "--plot", "eda.png"})
            .json()["channels"][0];
    BOOST_TEST((eda["name"] == "EDA" && eda["rate"] == 1000 && eda["samples"] == 150000));
    BOOST_TEST(read_file(path("eda.png")).starts_with("\x89PNG"));
}

BOOST_AUTO_TEST_CASE(wfdb_gives_the_check_values) {
    const auto mit = read_signals(shared_data("recordings/wfdb") + "/100");
    BOOST_TEST((mit.tracks[0].rate == 360 && mit.tracks[0].values.size() == 650000 &&
                mit.tracks[0].values.at(0) == -0.145 && mit.tracks[1].values.at(0) == -0.065));
    for (const auto& [label, count] : {std::pair{"N", 2239}, {"A", 33}, {"V", 1}, {"+", 1}})
        BOOST_TEST(std::ranges::count(mit.events, label, &Event::label) == count);
    BOOST_TEST((mit.events[0].note == "(N" && mit.events[1].time == 77 / 360.0 &&
                mit.events.back().time == 649991 / 360.0));
    const auto mimic = shared("recordings/wfdb/03700181.hea");
    BOOST_TEST((mimic.tracks[0].rate == 500 && mimic.tracks[0].values.size() == 300000 &&
                missing_in(mimic.tracks[2]) == 4));
    BOOST_TEST(near(mimic.tracks[1].values.at(0), 51.56, 0.005));
    const auto alarm = shared("recordings/wfdb/v102s.dat");
    const auto noisy = shared("recordings/wfdb/test01_00s.hea");
    for (std::size_t i = 0; i < 4; ++i) {
        BOOST_TEST(missing_in(alarm.tracks[i]) == (std::array{3, 2, 17, 1}[i]));
        BOOST_TEST(noisy.tracks[i].values.at(0) == (std::array{0.1, -0.08, -0.57, -0.66}[i]));
    }
    BOOST_TEST(
        refuses([] { read_recording(shared_data("recordings/wfdb/v102s.hea")); }, "'II' lacks 3 values"));
}

BOOST_AUTO_TEST_CASE(wfdb_formats_offsets_and_segments_are_read) {
    write("a.dat", from_hex("EE EE 81 7E"));
    write("b.dat", from_hex("FF FF FF 00 00 01"));
    write("c.dat", from_hex("00 00 00 80 FE FF FF FF"));
    const auto plain =
        read_signals(write("p.hea", "p 3 10 2\r\na.dat 80+2 1 8 0 0 -1 0 a\r\nb.dat 24 1\r\nc.dat 32 1\r\n"));
    BOOST_TEST(plain.tracks[0].values.all() == std::vector({1.0, -2.0}));
    BOOST_TEST(plain.tracks[1].values.all() == std::vector({-1.0, 65536.0}));
    BOOST_TEST((std::isnan(plain.tracks[2].values.at(0)) && plain.tracks[2].values.at(1) == -2));
    const auto joined = read_signals(write("m.hea", "m/4 3 10 7\nlayout 0\np 2\n~ 3\np 2\n")).tracks[0];
    BOOST_TEST((joined.values.size() == 7 && missing_in(joined) == 3 && joined.values.at(6) == -2));
    BOOST_TEST(ended(calstation({"inspect", write("f.hea", "f 1 10 2\na.dat 310\n")}), 2, "format 310"));
    BOOST_TEST(ended(calstation({"inspect", write("s.hea", "s 1 10 2\na.dat 80+2 1 8 0 0 5 0 a\n")}), 2,
                     "checksum"));
    BOOST_TEST(ended(calstation({"inspect", write("h.hea", "h 1 10 1000000000\na.dat 16\n")}), 2,
                     "at most 500000000"));
}

BOOST_AUTO_TEST_CASE(edf_gives_the_check_values_and_edflib_reads_ours) {
    const auto sleep = shared("recordings/edf/short_psg.edf");
    BOOST_TEST(
        (sleep.tracks.size() == 7 && sleep.tracks[0].values.size() == 30000 && sleep.tracks[6].rate == 1));
    BOOST_TEST(near(sleep.tracks[0].values.at(0), 5.017, 0.001));
    const auto stages = shared("recordings/edf/SC4001EC-Hypnogram.edf").events;
    BOOST_TEST((stages.size() == 154 && stages[0].label == "Sleep stage W" && stages[0].duration == 30630));

    BOOST_TEST(ended(
        calstation({"convert", shared_data("polygraph/made-up-chart.txt"), "chart.edf", "--channels", "gsr"}),
        0));
    const auto header = std::make_unique<edf_hdr_struct>();
    BOOST_REQUIRE(
        edfopen_file_readonly(path("chart.edf").c_str(), header.get(), EDFLIB_READ_ALL_ANNOTATIONS) == 0);
    double first = 0;
    edfread_physical_samples(header->handle, 0, 1, &first);
    BOOST_TEST((header->signalparam[0].smp_in_file == 1800 && header->annotations_in_file == 4));
    BOOST_TEST(near(first, 115515, 0.5));
}

BOOST_AUTO_TEST_CASE(edflib_and_we_read_each_others_bdf) {
    const std::vector<double> values = {-900.001, 0.002, 750.503, 1.004};
    const int handle = edfopen_file_writeonly(path("theirs.bdf").c_str(), EDFLIB_FILETYPE_BDFPLUS, 1);
    edf_set_samplefrequency(handle, 0, 4);
    edf_set_physical_minimum(handle, 0, -1000);
    edf_set_physical_maximum(handle, 0, 1000);
    edf_set_digital_minimum(handle, 0, -8388608);
    edf_set_digital_maximum(handle, 0, 8388607);
    edf_set_label(handle, 0, "Cz");
    edfwrite_physical_samples(handle, std::vector(values).data());
    edfwrite_annotation_utf8(handle, 5000, -1, "blink");
    edfclose_file(handle);
    const auto file = read_signals(path("theirs.bdf"));
    BOOST_TEST((file.format == "bdf+" && file.tracks.size() == 1 && file.events.at(0).time == 0.5));

    write_signals(file, "bdf", path("ours.bdf"), nullptr);
    const auto header = std::make_unique<edf_hdr_struct>();
    BOOST_REQUIRE(
        edfopen_file_readonly(path("ours.bdf").c_str(), header.get(), EDFLIB_READ_ALL_ANNOTATIONS) == 0);
    std::vector<double> back(4);
    edfread_physical_samples(header->handle, 0, 4, back.data());
    edfclose_file(header->handle);
    for (std::size_t i = 0; i < values.size(); ++i)
        BOOST_TEST((near(file.tracks[0].values.at(i), values[i], 1.2e-4) && near(back[i], values[i], 2e-4)));
}

BOOST_AUTO_TEST_CASE(a_wfdb_record_is_named_by_any_file_that_its_header_lists) {
    write("rec.hea", "rec 2 10 1\nrec.mat 16+2 1\nrec_b.bin 16 1\n");
    write("rec.mat", from_hex("00 00 07 00"));
    write("rec_b.bin", from_hex("09 00"));
    for (const auto* name : {"rec.mat", "rec_b.bin"})
        BOOST_TEST(read_signals(path(name)).tracks.at(1).values.at(0) == 9);
}

BOOST_AUTO_TEST_CASE(a_gap_in_edf_stays_a_gap) {
    write_signals({.tracks = {{"x", "", 2, std::vector<double>{1, 2, 3, 4}}}}, "edf", path("x.edf"), nullptr);
    auto bytes = read_file(path("x.edf"));
    bytes.replace(bytes.find("EDF+C"), 5, "EDF+D")
        .replace(bytes.rfind("+1\x14"), 2, "+4")
        .replace(236, 2, "-1");
    const auto track = read_signals(write("x.edf", bytes)).tracks[0];
    BOOST_TEST((track.values.size() == 10 && missing_in(track) == 6));
}

BOOST_AUTO_TEST_CASE(both_chart_layouts_are_read) {
    const auto chart = shared("polygraph/made-up-chart.txt");
    BOOST_TEST((chart.tracks[0].name == "thoracic" && chart.tracks[0].values.at(0) == 61008.3 &&
                chart.tracks[3].name == "cardio" && missing_in(chart.tracks[4]) == 1800));
    BOOST_TEST((chart.events[1].label == "1" && chart.events[1].time == 20 && chart.events[1].duration == 2));
    const auto second = read_signals(
        write("D&-x-1.01A", chart_head +
                                "Qs Label Statement\n01 R1 Did you take\n the money?\n \nQs Label Begin End "
                                "Answer\n01 R1 2 3 4\n \nSample        Time     Upneumo     Cardio1 Event\n"
                                "1 0:00.00 10.0 1.0 .\n2 0:00.03 -9.9 2.0 R1\n3 0:00.06 30.0 3.0 R1\n4 "
                                "0:00.10 -9.9 4.0 Ans\n"),
        {.names = {{"gsr", "cardio1"}}});
    BOOST_TEST((second.tracks[0].rate == 15 && second.tracks[0].values.all() == std::vector{10.0, 30.0} &&
                second.tracks[1].name == "gsr" && second.events.size() == 2));
}

BOOST_AUTO_TEST_CASE(a_truncated_file_is_named_with_its_place) {
    BOOST_TEST(ended(calstation({"convert", shared_data("recordings/wfdb/test01_00s.hea"), "whole.wav"}), 0));
    write("100.hea", read_file(shared_data("recordings/wfdb/100.hea")));
    for (const auto& [source, name, place] :
         {std::tuple{shared_data("polygraph/made-up-chart.txt"), "cut.txt", "cut.txt:"},
          {path("whole.wav"), "cut.wav", "cut.wav: it ends at byte"},
          {shared_data("recordings/edf/short_psg.edf"), "cut.edf", "cut.edf: it ends at byte"},
          {shared_data("recordings/wfdb/100.dat"), "100.dat", "100.dat ends at byte"}}) {
        const auto bytes = read_file(source);
        for (const auto size : {std::size_t{300}, bytes.size() / 2, bytes.size() - 8})
            BOOST_TEST(ended(calstation({"inspect", write(name, bytes.substr(0, size))}), 2, place));
    }
    BOOST_TEST(ended(calstation({"inspect", write("book.xlsx", "PK\x03\x04")}), 2, "as CSV"));
}

BOOST_AUTO_TEST_CASE(gaps_are_counted_and_bridged_only_when_asked) {
    write("gaps.csv", "time,gsr\n0,1\n1,NaN\n2,3\n5,6\n6,7\n");
    BOOST_TEST(calstation({"inspect", "gaps.csv", "--json"}).json()["channels"][0]["missing"] == 3);
    BOOST_TEST(
        ended(calstation({"score", "--reference", "gaps.csv", "gaps.csv"}), 2, "gaps.csv:5: there is a gap"));
    BOOST_TEST(ended(calstation({"convert", "gaps.csv", "whole.csv", "--bridge"}), 0, "lacks 3 values"));
    BOOST_TEST(read_recording(path("whole.csv")).channels[0].values ==
               std::vector({1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
