// Tables as `fit`, `stats` and procedures take them.

#include <cmath>

#include "station/formats/workbook/xlsx_writer.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(table_uses, Sandbox)

BOOST_AUTO_TEST_CASE(stats_takes_the_readings_and_nothing_else) {
    for (const auto& [text, warning] :
         {std::pair{"4\n6\n5\n9\n", ""},
          {"n,width\n1,4\n2,6\n3,5\n4,9\n\nAverage,6\nStd. dev.,2.2\n", "lines 7 to 8 (summary)"},
          {"part;value\nA;4\nB;6\nC;5\nD;9\nMin;4\nMax;9\n", "summary"},
          {"value\n4\n6\nvalue\n5\n9\nChecked on the bench\n", "line 7 (below the table)"},
          {"value,n\n4,1\n6,2\n5,3\n9,4\n6.5,Median\n", "line 6 (summary)"},
          {"value,part\n4,A\n6,B\n5,C\n9,D\n6.5,Median\n", "line 6 (summary)"},
          {"n,value,note\n1,4,ok\n2,6,average run\n3,5,mean\n4,9,max\n", ""},
          {"point,value\nZero,4\nMid,5\nSpan,6\nMaximum,9\n", ""},
          {"serial,value\nA,4\nB,6\n#7,15\nC,5\nD,9\n", "line 4 (a row that begins with #)"},
          {"value\t\n4\t\n6\t\n5\t\n9\t\n6\tMean\n2.2\tStDev\n", "lines 6 to 7 (summary)"},
          {"value\n4\n9\n5\n\n6\n", "Line 6 stands apart"},
          {"4,6,5,9\n", ""},
          {"who,value\nMax,4\nAnn,6\nAnn,5\nMax,9\n", ""},
          {"Reading,Unit\n4,V\n6000,mV\n5,V\n9,V\n", ""},
          {"value\n4 V\n6000 mV\n5 V\n9 V\n", ""}}) {
        const auto found = calstation({"stats", write("s.csv", text), "--json"}).json();
        BOOST_TEST(found["mean"] == 6, text);
        BOOST_TEST(has(found["warnings"].dump(), *warning == '\0' ? "[]" : warning), text);
    }
    for (const auto& [text, words] :
         {std::pair{"value\n4\n-9.9E+37\n5\n", "s.csv:3: '-9.9E+37' is an overload"},
          {"value\n4\nOL\n5\n", "s.csv:3: 'OL' is an overload"},
          {"value\n4\n6\noops\n5\n7\n8\n", "s.csv:4: 'oops'"},
          {"value\n4\n6\n5\n9.O\n", "s.csv:5: '9.O'"},
          {"part,value\nA,4\nB,6\nC,broken\n", "s.csv:4: 'broken'"},
          {"Reading,Unit\n4,V\n6,A\n5,V\n", "s.csv:3: column 'Reading' is in V"},
          {"value\n4\n6\n5\nOPEN\n", "s.csv:5: 'OPEN'"},
          {"Reading,Unit\n4,V DC\n6,V AC\n5,V AC\n", "is in V DC, but this row is in V AC"},
          {"t,value\ns,V\n0,1\n1,2\nt,value\ns,mV\n2,1000\n", "s.csv:6"},
          {"a,b\n1,2\n3,4\n", "--measurement from: a, b"},
          {"a,value\n1,2\n3,4\n\nb,c\n5,6\n7,8\n", "--header-row 1 or --header-row 5"}})
        BOOST_TEST(ended(calstation({"stats", write("s.csv", text)}), 2, words));
}

BOOST_AUTO_TEST_CASE(a_gauge_study_may_have_a_column_for_each_trial) {
    std::string stacked = "part,appraiser,value\n";
    std::string wide = "Operator,Part,Trial 1,Trial 2\n";
    for (const std::string who : {"A", "B"}) {
        for (int part = 1; part <= 3; ++part) {
            const double first = part + (who == "A" ? 0.01 : 0.04) * part * part;
            const double second = first + 0.02 * (part - 1.5);
            stacked += fmt::format("{0},{1},{2:.3f}\n{0},{1},{3:.3f}\n", part, who, first, second);
            wide += fmt::format("{},{},{:.3f},{:.3f}\n", part == 1 ? who : "", part, first, second);
        }
    }
    const auto study = [&](const Words& words) {
        auto found = calstation(Words{"stats", "--gauge-rr", "--json"} + words).json();
        for (const auto* key : {"read_as", "warnings", "measurement", "title"}) found.erase(key);
        return found;
    };
    const auto expected = study({write("stacked.csv", stacked)});
    BOOST_TEST(has(expected.dump(), "repeatability"));
    BOOST_TEST(study({write("wide.csv", wide)}) == expected);
    BOOST_TEST(study({"wide.csv", "--measurement", "3,Trial 2"}) == expected);
}

BOOST_AUTO_TEST_CASE(a_thermistor_table_gives_its_beta_however_its_units_are_written) {
    // R = 5 kΩ · exp(3400 K · (1/T - 1/298.15 K))
    const auto table = [](const std::string& heading, bool in_fahrenheit) {
        auto text = heading + "\n";
        for (const double celsius : {0.0, 25.0, 50.0, 85.0})
            text += fmt::format("{}\t{:.7f}\n", in_fahrenheit ? 1.8 * celsius + 32 : celsius,
                                5 * std::exp(3400 * (1 / (celsius + 273.15) - 1 / 298.15)));
        return text + "150\t-\n";
    };
    for (const auto& [heading, in_fahrenheit] : {std::pair{"Temperature in Fahrenheit\tR kiloohm", true},
                                                 {"tempF\tresK", true},
                                                 {"Fahrenheit\tR [k-ohm]", true},
                                                 {"Temperature\tResistance (kΩ)\n(ºF)\tNominal", true},
                                                 {"TEMP (DEG F)\tRES (KOHMS)", true},
                                                 {"T\tR\ndegrees C\tK Ohms", false},
                                                 {"T (℃)\tR（kΩ）\n---\t---", false}}) {
        const auto result = calstation({"fit", "beta", write("rt.txt", table(heading, in_fahrenheit)), "--x",
                                        "2", "--y", "1", "--json"});
        BOOST_TEST(ended(result, 0, "since a value is missing: 1 row"), heading);
        BOOST_TEST(near(result.json()["coefficients"][0], 3400, 0.01), heading);
        BOOST_TEST(near(result.json()["coefficients"][1], 5000, 0.01), heading);
    }
}

BOOST_AUTO_TEST_CASE(data_load_gives_each_cell_as_it_is_written) {
    write("d.csv", "name,value,unit\nrail,5,V\nripple,20,mV\nmean,3,A\nmax,4,A\n");
    BOOST_TEST(ended(run("step('s', function() local d = data.load('d.csv')\n"
                         "measure('cells', table.concat(d.name) .. d.value[2] .. d.unit[2], { equals = "
                         "'railripplemeanmax20.0mV' }) end)"),
                     0));
}

BOOST_AUTO_TEST_CASE(a_procedure_has_the_same_options_and_its_record_keeps_what_was_decided) {
    XlsxWriter book(path("points.xlsx"), {"x", "y (mV)"});
    book.add_row(std::vector{1.0, 1.234});
    book.finish();
    write("limits.csv", "\x8C\xC0\x8A\x45\nname;max;Remarks\n\x93\x64\x88\xB3;2;warm\n");
    write("wave.csv", "junk,1\n1,2\nq,v\n0,1\n5,2\n10,4\n");
    const std::string steps =
        "local limit = limits.load('limits.csv', { encoding = 'shift-jis' })\n"
        "local points = data.load('points.xlsx', { sheet = 1 })\n"
        "step('s', function() measure('y', points.y[1], { max = limit['電圧'].max, unit = 'mV' }) end)\n";
    BOOST_TEST(
        ended(run(steps +
                  "step('w', function()\n"
                  "  local wave = signal.read('wave.csv', { header_row = 3, time = 'q', time_unit = 'ms' })\n"
                  "  measure('rate', wave.rate, { min = 199, max = 201 }) end)"),
              0));
    const auto record = last();
    BOOST_TEST(value_of(record, "y") == 1.234);
    for (const auto* words :
         {"limits.csv was read as a table: shift-jis; separator semicolon", "passed over: Remarks",
          "points.xlsx was read as .xlsx: sheet", "time from column 'q', in ms"})
        BOOST_TEST(times_logged(record, words) == 1, words);

    BOOST_TEST(ended(run(steps), 0));
    for (const auto* name : {"points.xlsx", "limits.csv"}) std::filesystem::remove(path(name));
    BOOST_TEST(ended(calstation({"replay", "last"}), 0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
