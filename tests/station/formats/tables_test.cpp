#include "station/formats/signal_file.hpp"
#include "station/formats/table/limit_table.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(tables, Sandbox)

BOOST_AUTO_TEST_CASE(a_recording_reads_the_same_however_it_was_saved) {
    std::string utf16 = "\xFF\xFE";
    for (const char letter : std::string("time\tgsr\r\n0\t1234.5\r\n0.5\t-2\r\n1\t3\r\n"))
        utf16 += {letter, '\0'};
    for (const std::string& text :
         Words{"time,gsr\n0,1234.5\n0.5,-2\n1,3",
               "\xEF\xBB\xBFTime;GSR;\r\n0;1.234,5;\r\n0,5;-2;\r\n1;3;\r\n;;\r\n", utf16,
               "Logger 7, bay 2\n\n# note\nt (ms),gsr\n0,\"1,234.5\"\n500,-2\n1000,3\n",
               "time gsr\r0   1234.5\r0.5 -2\r1   3\r", "time,gsr\ns,\xB5S\n0,1234.5\n0.5,-2\n1,3\n",
               "time,gsr\n23:59:59.5,1234.5\n00:00:00.0,-2\n00:00:00.5,3\n"}) {
        const auto recording = read_recording(write("r.csv", text));
        BOOST_TEST(recording.rate == 2, text);
        BOOST_TEST(recording.channels.at(0).name == "gsr", text);
        BOOST_TEST(recording.channels.at(0).values == std::vector({1234.5, -2.0, 3.0}), text);
    }
}

BOOST_AUTO_TEST_CASE(a_doubtful_recording_is_refused_with_its_cause) {
    for (const auto& [text, words] : {std::pair{"time,gsr\n0,1\n1,2\n2,3\n5,4\n", "gap"},
                                      {"time,gsr\n0,1\n1,\n2,3\n", "r.csv:3"},
                                      {"time,gsr\n#DIV/0!,1\n1,2\n2,3\n", "#DIV/0!"},
                                      {"time,gsr\n0,1\n1,2\n#####,3\n", "#####"},
                                      {"gsr\n1\n2\n", "--rate"},
                                      {"time\tgsr\n0\t1,234\n1\t2,345\n", "--decimal"},
                                      {"", "r.csv"}}) {
        BOOST_TEST(refuses([&, &text = text] { read_recording(write("r.csv", text)); }, words));
    }
}

BOOST_AUTO_TEST_CASE(a_doubtful_limit_table_is_refused_with_its_cause) {
    for (const auto& [text, words] : {std::pair{"name,min,maxx\nr,1,2\n", "did you mean 'max'"},
                                      {"name,min,upper\nr,1,\n", "could hold limits"},
                                      {"name,min,top\nr,1,< 2\n", "could hold limits"},
                                      {"name,max,in\nr,1,mA\n", "could hold limits"},
                                      {"name,min,max\nr,2,1\n", "above its max"},
                                      {"name,max\nr,1\nr,2\n", "listed twice"},
                                      {"name,min,max\nr,1,two\n", "two"},
                                      {"name,min,max\nr,,\n", "neither"},
                                      {"no,name,min,max,comment\n1,r,-,,< 2\n", "neither"},
                                      {"name,max,unit\nr,2 mA,V\n", "its max is in mA"}}) {
        BOOST_TEST(refuses([&text = text] { read_limit_table({{text, "limits.csv"}}); }, words));
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
