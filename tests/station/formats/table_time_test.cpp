// Which column is the time, in what unit, and what is said about it.

#include "station/core/text.hpp"
#include "station/formats/signal_file.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

/// A table with these cells before a last column "v".
std::string timed_table(const std::string& heading, const Words& times) {
    auto text = heading + ",v\n";
    for (int row = 0; const auto& time : times) text += fmt::format("{},{}\n", time, 5 - row++ % 2);
    return text;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(table_time, Sandbox)

BOOST_AUTO_TEST_CASE(the_time_is_found_by_its_name_its_unit_or_its_form) {
    struct Case {
        std::string heading;
        Words times;
        double interval;
    };
    for (const auto& [heading, times, interval] : std::vector<Case>{
             {"Time (ns)", {"0", "2", "4"}, 2e-9},
             {"TIME (MS)", {"0", "2", "4"}, 2e-3},
             {"Dauer [min]", {"0", "2", "4"}, 120},
             {"age (days)", {"0", "2", "4"}, 172800},
             {"elapsed_hours", {"0", "0.5", "1"}, 1800},
             {"micros", {"100", "350", "600"}, 250e-6},
             {"timestamp", {"1900000000000000", "1900000000000500", "1900000000001000"}, 500e-6},
             {"date", {"47500.5", "47500.75", "47501"}, 21600},
             {"time (hh:mm)", {"10:05", "10:10", "10:15"}, 300},
             {"time", {"22:00", "23:00", "00:00"}, 3600},
             {"time", {"59:59.0", "59:59.5", "00:00.0"}, 0.5},
             {"clock", {"16:00:00", "00:00:00", "08:00:00"}, 28800},
             {"when", {"2030-01-31 23:00", "2030-02-01", "2030-02-01 01:00"}, 3600},
             {"Date", {"20300227", "20300228", "20300301"}, 86400},
             {"day", {"13/01/2030", "14/01/2030", "15/01/2030"}, 86400},
             {"Date,Time", {"2/1/2030,11:00 PM", "2/1/2030,11:30 PM", "2/2/2030,12:00 AM"}, 1800},
             {"Date,Time", {"47500,23:00:00", "47501,11:00:00", "47501,23:00:00"}, 43200},
             {"time", {"9:00\u202FAM", "9:10\u202FAM", "9:20\u202FAM"}, 600},
             {"time", {"2030-03-31T01:30+01:00", "2030-03-31T03:00+02:00", "2030-03-31T03:30+02:00"}, 1800},
             {"Time,Elapsed (s)", {"9:00:00,0", "9:00:00,0.4", "9:00:00,0.8"}, 0.4}}) {
        BOOST_TEST_CONTEXT(heading << " " << times[1]) {
            const auto file = read_signals(write("t.csv", timed_table(heading, times)));
            BOOST_TEST((file.tracks.size() == 1 && file.tracks[0].values.size() == 3));
            BOOST_TEST(near(file.tracks[0].rate * interval, 1, 1e-9));
        }
    }
}

BOOST_AUTO_TEST_CASE(without_headings_a_stamp_goes_before_a_counter) {
    for (const auto* text :
         {"1,5,8:00:00\n2,7,8:00:10\n3,6,8:00:20\n", "1,5,1900000000\n2,7,1900000010\n3,6,1900000020\n"}) {
        const auto tracks = read_signals(write("t.csv", text)).tracks;
        BOOST_TEST((tracks.size() == 1 && tracks[0].rate == 0.1 && tracks[0].values.at(1) == 7), text);
    }
}

BOOST_AUTO_TEST_CASE(two_readings_are_both_named_with_the_option_that_settles_them) {
    struct Case {
        std::string heading;
        Words times;
        int status;
        std::string message;
        Words option;
        double interval;
    };
    for (const auto& [heading, times, status, message, option, interval] : std::vector<Case>{
             {"time",
              {"10:05", "10:10", "10:15"},
              0,
              "hours and minutes, give --time-unit h",
              {"--time-unit", "h"},
              300},
             {"time", {"0", "20", "40"}, 0, "milliseconds", {"--time-unit", "ms"}, 0.02},
             {"axis",
              {"0.1", "0.2", "0.3"},
              0,
              "give --time 1",
              {"--time", "axis", "--time-unit", "us"},
              1e-7},
             {"time",
              {"47500.5", "47500.5003472222", "47500.5006944444"},
              2,
              "--time-unit s or --time-unit d",
              {"--time-unit", "d"},
              30},
             {"day",
              {"01/07/2030", "01/08/2030", "01/09/2030"},
              2,
              "--date-order mdy or --date-order dmy",
              {"--date-order", "dmy"},
              31 * 86400},
             {"time", {"3", "2", "1"}, 2, "--time none", {"--time", "none", "--rate", "8"}, 0.125}}) {
        write("t.csv", timed_table(heading, times));
        BOOST_TEST(ended(calstation({"inspect", "t.csv"}), status, message));
        const auto settled = calstation(Words{"inspect", "t.csv", "--json"} + option).json();
        BOOST_TEST(near(settled["channels"].back()["rate"].get<double>() * interval, 1, 1e-9), message);
        BOOST_TEST(settled["warnings"].empty(), message);
    }
}

BOOST_AUTO_TEST_CASE(inspect_says_what_it_decided) {
    write("log.csv",
          "Oven 2\n\nZeit (ms);T (\xB0"
          "C);note\n0;20,5;a\n# door\n500;OVLD;b\n1000;21,5;c\nMittelwert;21,0\n");
    const auto found = calstation({"inspect", "log.csv", "--json"}).json();
    const auto& how = found["read_as"];
    BOOST_TEST(
        (how["encoding"] == "Windows-1252" && how["separator"] == "semicolon" && how["decimal"] == "comma"));
    BOOST_TEST((how["header_row"] == 3 && how["time"] == "column 'Zeit'" && how["time_unit"] == "ms"));
    BOOST_TEST(how["skipped"] == json::parse(R"([{"first": 1, "last": 1, "reason": "above the table"},
        {"first": 5, "last": 5, "reason": "comment"}, {"first": 8, "last": 8, "reason": "summary"}])"));
    const auto& channel = found["channels"][0];
    BOOST_TEST((channel["overloads"] == 1 && channel["max"] == 21.5 && channel["mean"] == 21));
    for (const auto* words :
         {"Windows-1252", "line 8 (summary)", "column 'Zeit', in ms", "No numbers in  note", "1 overload"})
        BOOST_TEST(ended(calstation({"inspect", "log.csv"}), 0, words));
    BOOST_TEST(ended(calstation({"convert", "log.csv", "log.edf"}), 2, "overload at 0.5 s"));
    BOOST_TEST(ended(calstation({"score", "--reference", "log.csv", "log.csv"}), 2, "overload at 0.5 s"));
}

BOOST_AUTO_TEST_CASE(uneven_times_are_kept_or_put_on_a_grid_on_request) {
    // The value is ten times the time, which straight lines keep exactly.
    std::string text = "time (s),v\n";
    for (const double time : {0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.5, 8.0, 9.5, 11.0, 12.5, 14.0})
        text += fmt::format("{},{}\n", time, 10 * time);
    const auto file = write("u.csv", text);
    BOOST_TEST(ended(calstation({"inspect", file}), 0, "uneven: from 1 s to 1.5 s"));
    BOOST_TEST(refuses([&] { read_recording(file); }, "--resample"));
    const auto even = read_recording(file, {.resample = 2}).channels[0].values;
    BOOST_TEST(even.size() == 29);
    for (std::size_t i = 0; i < even.size(); ++i) BOOST_TEST(near(even[i], 5.0 * i, 1e-12));
    const auto stamped = write("s.csv", "Arrived (s)" + text.substr(text.find(',')));
    BOOST_TEST(ended(calstation({"convert", stamped, "even.edf", "--rate", "1"}), 0, "rate that was given"));
    BOOST_TEST(ended(calstation({"convert", file, "part.csv", "--from", "6", "--to", "9.5"}), 0));
    BOOST_TEST(read_file(path("part.csv")) == "time,v\n6.500000,65\n8.000000,80\n9.500000,95\n");

    const auto paused = write("p.csv", text + "100,1000\n");
    BOOST_TEST(refuses([&] { read_recording(paused, {.resample = 2}); }, "lacks 171 values"));
    BOOST_TEST(
        near(read_recording(paused, {.bridge = true, .resample = 2}).channels[0].values.at(100), 500, 1e-9));
}

BOOST_AUTO_TEST_CASE(rows_and_columns_are_never_dropped_in_silence) {
    const auto marked = read_signals(write("m.csv", "time,v,,button\n0,1,7,\n1,2,5,\n1.3,,,down\n2,3,6,\n"));
    BOOST_TEST((marked.tracks.at(0).values.size() == 3 && marked.events.at(0).time == 1.3));
    BOOST_TEST(has(join(marked.warnings), "Column 3 has numbers but no heading"));
    BOOST_TEST(has(join(marked.warnings), "1 row, the first on line 4"));
    const auto dead = write("d.csv", "time,v,status\n0,1,on\n1,2,on\n2,,on\n");
    BOOST_TEST(refuses([&] { read_recording(dead); }, "d.csv:4: the value in column 'v' is missing"));
}

BOOST_AUTO_TEST_CASE(convert_keeps_the_precision_of_fast_and_small_signals) {
    write("fast.csv", timed_table("time (ps)", {"0", "200", "400", "600"}));
    for (const auto* name : {"out.csv", "out.xlsx"}) {
        BOOST_TEST(ended(calstation({"convert", "fast.csv", name}), 0));
        BOOST_TEST(near(read_signals(path(name)).tracks[0].rate, 5e9, 1e-3), name);
    }
    BOOST_TEST(ended(calstation({"convert", write("points.csv", "a;b\n5;1,5\n3;\n"), "out.csv"}), 0,
                     "no time column"));
    BOOST_TEST(read_file(path("out.csv")) == "a,b\n5,1.5\n3,\n");
    write("small.csv", "time (us),i (A)\n0,1.5e-9\n1,-2.5e-9\n2,3.25e-9\n");
    for (const auto& [name, tolerance] : {std::pair{"out.edf", 1e-13}, {"out.bdf", 1e-15}}) {
        BOOST_TEST(ended(calstation({"convert", "small.csv", name}), 0));
        const auto track = read_signals(path(name)).tracks[0];
        BOOST_TEST((near(track.rate, 1e6, 1e-6) && track.values.size() == 3 &&
                    near(track.values.at(1), -2.5e-9, tolerance)));
    }
}

BOOST_AUTO_TEST_CASE(a_capture_never_takes_the_time_for_its_first_channel) {
    const auto capture = [&](const std::string& text, const std::string& keys = "") {
        write("bench.toml", "[instruments.scope]\ndriver = 'captured-files'\nrate = 1000\n" + keys);
        write("answers.toml", "scope.file = 'c.csv'\n");
        write("c.csv", text);
        return run(
            "step('s', function() local w = bench.scope:capture { peaks = { 10 }, seconds = 0.002, rate = "
            "1000 }\n"
            "measure('mean', stats.mean(w.channels.ch1), { min = -0.1, max = 0.1, unit = 'V' }) end)",
            "needs = { scope = 'digitiser' }", {"--fixture", "bench.toml", "--answers", "answers.toml"});
    };
    const std::string rows = "-0.001,3\n0,5\n0.001,4\n";
    for (const auto* heading : {"x-axis,1\nsecond,Volt\n", "Tiempo,a\n", ""}) {
        BOOST_TEST(ended(capture(heading + rows), 1), heading);
        BOOST_TEST(value_of(last(), "mean") == 4);
    }
    BOOST_TEST(ended(capture("n,a\n0,3\n1,5\n2,4\n"), 1));
    BOOST_TEST(value_of(last(), "mean") == 4);
    BOOST_TEST(ended(capture("time,CH2,CH1\n0,0,3\n0.001,0,5\n0.002,0,4\n"), 1));
    BOOST_TEST(value_of(last(), "mean") == 4);
    BOOST_TEST(ended(capture("time,CH3\n" + rows), 1, "was taken for channel 1"));
    BOOST_TEST(ended(capture("time,a\n" + rows + "0.004,4\n"), 3, "bridge = true"));
    BOOST_TEST(ended(capture("time,a\n" + rows + "0.004,4\n", "bridge = true\n"), 1, "straight lines"));
    BOOST_TEST(ended(capture("q,a\n" + rows), 3, "time = 1"));
    BOOST_TEST(ended(capture("q,a\n" + rows, "time = 'q'\ntime_unit = 's'\n"), 1));
    BOOST_TEST(times_logged(last(), "time from column 'q', in s") == 1);
    BOOST_TEST(ended(capture(rows, "time_unit = 'volts'\n"), 2, "bench.toml:4"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
