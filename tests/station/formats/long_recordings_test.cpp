// Values are read as they are needed. The memory that this saves is measured by the benchmarks.

#include <cmath>
#include <numbers>

#include "station/formats/extents.hpp"
#include "station/formats/streams/filters.hpp"
#include "station/formats/streams/spool.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

Series worked_out(std::size_t size, const std::function<double(double)>& value) {
    return {size, [value](std::size_t first, std::span<double> into) {
                for (double& each : into) each = value(static_cast<double>(first++));
            }};
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(long_recordings, Sandbox)

BOOST_AUTO_TEST_CASE(rows_come_back_from_the_temporary_file) {
    RowSpool spool(3);
    for (double row = 0; row < 500000; ++row) spool.add(std::array{row, -row, 2 * row});
    const auto columns = spool.finish();
    for (const std::size_t first : {0, 4095, 262143, 499990}) {
        const auto values = columns[1].read(first, 5000);
        BOOST_TEST((values.front() == -1.0 * first && values.back() == -std::min(first + 4999.0, 499999.0)));
    }
}

BOOST_AUTO_TEST_CASE(a_part_of_each_format_has_the_values_of_that_part) {
    const SignalFile saw{
        .tracks = {{"a", "", 100, worked_out(60000, [](double i) { return std::fmod(i, 997) / 1000; })},
                   {"b", "", 100, worked_out(60000, [](double i) { return i / 1e5; })}}};
    for (const auto& [format, name] : {std::pair{"edf", "r.edf"},
                                       {"bdf", "r.bdf"},
                                       {"wfdb", "r.hea"},
                                       {"wav", "r.wav"},
                                       {"flac", "r.flac"},
                                       {"csv", "r.csv"}}) {
        write_signals(saw, format, path(name), [](const std::string&) {});
        const auto part = read_recording(path(name), {.from = 163.835, .to = 400});
        BOOST_TEST((near(part.start, 163.84, 1e-9) && part.size() == 23617), name);
        double worst = 0;
        for (std::size_t i = 0; i < part.size(); ++i)
            worst = std::max({worst, std::abs(part.channels[0].values[i] - (16384 + i) % 997 / 1000.0),
                              std::abs(part.channels[1].values[i] - (16384 + i) / 1e5)});
        BOOST_TEST(worst < 1e-5, name);
    }
    BOOST_TEST(refuses([&] { read_signals(path("r.edf"), {.from = 700}); }, "runs from 0 to 599.99"));
}

BOOST_AUTO_TEST_CASE(a_part_is_read_although_the_rest_has_gone) {
    write_signals(
        {.tracks = {{"a", "", 1000, worked_out(2000000, [](double i) { return std::fmod(i, 100); })}}}, "edf",
        path("r.edf"), nullptr);
    const auto whole = read_signals(path("r.edf"));
    const auto part = read_signals(path("r.edf"), {.from = 1, .to = 2});
    std::filesystem::resize_file(path("r.edf"), 10000);
    BOOST_TEST(near(extents_of(part.tracks)[0].high, 99, 0.001));
    BOOST_TEST(refuses([&] { extents_of(whole.tracks); }, "it became shorter"));
}

BOOST_AUTO_TEST_CASE(a_long_gap_takes_no_rows_and_is_bridged_in_pieces) {
    write("gap.csv", "time,v\n0,0\n0.001,1\n0.002,2\n1000,1000000\n1000.001,1000001\n");
    BOOST_TEST(ended(calstation({"convert", "gap.csv", "same.csv"}), 0, "999997 rows without any value"));
    BOOST_TEST(read_file(path("same.csv")).size() < 200);
    auto file = read_signals(path("same.csv"));
    BOOST_TEST((file.tracks[0].rate == 1000 && extents_of(file.tracks)[0].missing == 999997));
    const auto line = made_even(file, {.bridge = true}).tracks[0].values;
    for (const std::size_t index : {700000, 3, 999999}) BOOST_TEST(near(line.at(index), 1.0 * index, 1e-6));
}

BOOST_AUTO_TEST_CASE(a_sine_keeps_its_form_when_it_is_resampled_in_pieces) {
    for (const auto& [from, to] : {std::pair{360.0, 250.0}, {30.0, 200.0}, {5e9, 2e9}}) {
        const auto sine = [](double periods) { return std::sin(2 * std::numbers::pi * periods); };
        const auto size = static_cast<std::size_t>(50000 * to / from);
        const auto result =
            resampled(worked_out(50000, [&](double i) { return sine(i / 50); }), from, to, size);
        for (const auto index : {size / 2, size / 10, size - 2000})
            BOOST_TEST(near(result.at(index), sine(index * from / to / 50), 1e-6), from);
    }
}

BOOST_AUTO_TEST_CASE(progress_rises_through_a_long_table) {
    std::string text = "v\n";
    for (int row = 0; row < 200000; ++row) text += "1.25\n";
    std::vector<double> shares;
    read_signals(write("long.csv", text),
                 {.progress = [&](std::string_view, double share) { shares.push_back(share); }});
    BOOST_TEST((std::ranges::is_sorted(shares) && shares.at(0) < 0.5 && shares.back() > 0.9));
}

BOOST_AUTO_TEST_CASE(what_comes_after_the_head_still_counts) {
    const auto table = [&](const std::string& row, const std::string& last) {
        std::string text = "a\tb\n";
        for (int i = 0; i < 1500; ++i) text += row;
        return read_signals(write("late.txt", text + last), {.rate = 1});
    };
    BOOST_TEST(table("1,250\t1\n", "1,5\t1\n").tracks[0].values.at(0) == 1.25);
    BOOST_TEST(table("1,250\t1\n", "1\t1.5\n").tracks[0].values.at(0) == 1250);
    BOOST_TEST(table("1\t\n", "1\t7\n").tracks.at(1).values.at(1500) == 7);
    BOOST_TEST(table("1\t\n", "1\tdone\n").columns_without_numbers == Words{"b"});
    BOOST_TEST(refuses([&] { table("1\t2\n", "1\t2x\n"); }, "late.txt:1502: '2x'"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
