// Each stage of the table reader, alone.

#include <numeric>
#include <random>

#include "station/core/text.hpp"
#include "station/core/unit_words.hpp"
#include "station/formats/table/short_decimal.hpp"
#include "station/formats/table/stamps.hpp"
#include "station/formats/table/table_reader.hpp"
#include "station/formats/table/timeline.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

std::string decoded(const std::string& bytes, const std::string& encoding = "") {
    return TextDecoder({bytes, "t"}, encoding).whole();
}

Words cells_of(const std::string& line, char separator) {
    Row row{.text = line};
    std::string room;
    cut_row(row, separator, room);
    return {row.cells.begin(), row.cells.end()};
}

Timeline timeline_for(std::vector<double> times, std::optional<double> rate = {}) {
    std::vector<double> lines(times.size());
    std::iota(lines.begin(), lines.end(), 1);
    return timeline_of({"t", std::move(times), std::move(lines)}, rate, 1000000);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(table_stages)

BOOST_AUTO_TEST_CASE(bytes_become_text) {
    BOOST_TEST(decoded("\x89\xB7\x93\x78\r\n\x81\x8E", "Shift-JIS") == "温度\n℃");
    BOOST_TEST(decoded("\xCE\xC2\xB6\xC8", "gbk") == "温度");
    BOOST_TEST(decoded("\xD2\xEE\xEA", "1251") == "Ток");
    BOOST_TEST(decoded("\xA3\xF3\x64\x9F", "windows-1250") == "Łódź");
    BOOST_TEST(decoded("\uFEFFé", "gbk") == "é");
    BOOST_TEST(refuses([] { decoded("a\n\x81\x8E"); }, "t:2: the text is neither"));
    BOOST_TEST(refuses([] { decoded("a", "utf-8//IGNORE"); }, "no encoding"));

    TextDecoder stray({"é\nb\ncaf\xE9", "t"}, "");
    BOOST_TEST(stray.whole() == "é\nb\ncafé");
    BOOST_TEST((stray.encoding() == "UTF-8" && has(stray.doubt(), "Line 3")));
    TextDecoder cyrillic({"\xD2\xEE\xEA", "t"}, "");
    cyrillic.whole();
    BOOST_TEST(has(cyrillic.doubt(), "--encoding"));

    // A letter or a line end may lie across two of the pieces in which a file is read.
    for (std::size_t before = (1 << 18) - 4; before <= 1 << 18; ++before) {
        const std::string filler(before, 'x');
        BOOST_TEST((decoded(filler + "\r\n℃") == filler + "\n℃"));
        BOOST_TEST((decoded(filler + "\x81\x8E", "sjis") == filler + "℃"));
    }
}

BOOST_AUTO_TEST_CASE(the_separator_is_found) {
    for (const auto& [text, separator] : {std::pair{"a,b\n1,2\n3,4", ','},
                                          {"a;b\n1,5;2\n3;4,5", ';'},
                                          {"a\tb\n1,5\t2,5\n3,5\t4,5", '\t'},
                                          {"a|b\n1|2\n3|4", '|'},
                                          {"a b\n1,5 2,5\n3,5 4,5", blanks},
                                          {"1,\t2,\t3\n4,\t5,\t6", ','},
                                          {"a\n1,5\n3,5", no_separator},
                                          {"Probe 2\n1.5\n3.5\n4.5", no_separator},
                                          {"a;b;c;d\n1,5;x;y;2,5\n3,5;x;y;4,5", ';'},
                                          {"p,v,day\nA,1.5,3 June 2030 at 8\nB,2.5,3 June 2030 at 9", ','}}) {
        const auto lines = split(text, '\n');
        BOOST_TEST(find_dialect({lines.begin(), lines.end()}, Decimal::unknown).separator == separator, text);
    }
    BOOST_TEST(has(find_dialect({"1,5", "2,5"}, Decimal::unknown).doubt, "--decimal comma"));
    BOOST_TEST(find_dialect({"1,5", "2,5"}, Decimal::comma).separator == no_separator);
}

BOOST_AUTO_TEST_CASE(a_line_is_cut_into_cells) {
    BOOST_TEST(cells_of(R"( 1 , "a,""b""" ,,)", ',') == Words({"1", R"(a,"b")", "", ""}));
    BOOST_TEST(cells_of("\"Load\" F / N\t5\" pipe", '\t') == Words({"\"Load\" F / N", "5\" pipe"}));
    BOOST_TEST(cells_of("t (s)  R (k ohm) 9:00 PM", blanks) == Words({"t (s)", "R (k ohm)", "9:00 PM"}));
}

BOOST_AUTO_TEST_CASE(the_block_and_its_header_are_found) {
    struct Case {
        std::string text;
        std::size_t header, first;
        std::string names;
    };
    for (const auto& [text, header, first, names] :
         std::vector<Case>{{"Gain,10\nOffset,2\nt,v\n0,1\n1,2\n", 3, 4, "t, v"},
                           {"a,b\ns,V\n--,--\n0,1\n1,2\n", 1, 4, "a, b"},
                           {"stamp,n,v\nTS,RN,Volts\n,,Avg\n2030-01-01 00:00,1,2\n2030-01-01 00:01,2,3\n", 1,
                            4, "stamp, n, v"},
                           {"part,1,2,3\nA,5.1,5.2,5.3\nB,6.1,6.2,6.3\n", 1, 2, "part, 1, 2, 3"},
                           {"Sample rate,100\n0.5,1\n0.7,2\n", 0, 2, "1, 2"},
                           {"b = 1 2 3 4\n\nData: y x\n1 2\n3 4\n5 6\n", 3, 4, "y, x"},
                           {"Bath temp   Probe R\n1 2\n3 4\n", 1, 2, "Bath temp, Probe R"},
                           {"t,v\n0,\n1,oops\n2,3\n3,4\n4,5\n", 1, 2, "t, v"},
                           {"t,V(in),V(out)\n0,1,2\n1,2,3\n", 1, 2, "t, V(in), V(out)"},
                           {"v\t\n1\t\tMean\t2\t\n2\t\n3\t\n", 1, 2, "v"},
                           {"Operator,Ann\ntime,V\n0,1\n1,2\n", 2, 3, "time, V"},
                           {"v\n1\n2\nv\n3\n4\n5\n", 1, 2, "v"}}) {
        const Head head({text, "t"}, {});
        const auto layout = find_layout(head, {}, {});
        BOOST_TEST(layout.header_line == header, text);
        BOOST_TEST(layout.first_line == first, text);
        BOOST_TEST(join(names_of(layout.columns)) == names, text);
    }
}

BOOST_AUTO_TEST_CASE(the_quick_way_to_a_number_gives_the_same_bits_as_the_c_library) {
    std::mt19937_64 random(1);
    std::size_t wrong = 0;
    for (int round = 0; round < 50000; ++round) {
        const auto text = fmt::format("{}{}.{}e{:+}", round % 2 == 0 ? "-" : "+", random() % 10000000,
                                      random() % 100000000, static_cast<int>(random() % 29) - 14);
        wrong += parse_short_decimal(text, Decimal::point) == std::strtod(text.c_str(), nullptr) ? 0 : 1;
    }
    BOOST_TEST(wrong == 0U);
    for (const auto* text : {"", "-", ".", "1e", "1,5", "--1", "1234567890123456", "1e23", "1.5 V"})
        BOOST_TEST(!parse_short_decimal(text, Decimal::point), text);
    BOOST_TEST(!parse_short_decimal("1.234", Decimal::unknown));
}

BOOST_AUTO_TEST_CASE(units_are_known_in_words_and_capitals) {
    for (const auto& [written, usual] : {std::pair{"Volt DC", "V"},
                                         {"millivolts", "mV"},
                                         {"Amp", "A"},
                                         {"microsiemens", "uS"},
                                         {"US", "uS"},
                                         {"KOHM", "kohm"},
                                         {"degrees C", "degC"},
                                         {"Fahrenheit", "°F"},
                                         {"Newtons", "N"},
                                         {"kΩ", "kΩ"},
                                         {"MV", "MV"},
                                         {"furlongs a week", "furlongs a week"}})
        BOOST_TEST(usual_spelling(written) == usual);
    for (const auto& [heading, unit] : {std::pair{"Bath Celsius", "°C"},
                                        {"force_mN", "mN"},
                                        {"7 (mV) inlet", "mV"},
                                        {"Temp, °C (logger 12)", "°C"},
                                        {"R（kΩ）", "kΩ"},
                                        {"Channel A", ""},
                                        {"R min", ""},
                                        {"Point number", ""}})
        BOOST_TEST(unit_of(parse_heading(heading)) == unit, heading);
}

BOOST_AUTO_TEST_CASE(dates_and_clock_times_are_read_as_locales_write_them) {
    // 1 March 2028 is day 21244 since 1970, and 21:05:09 is second 75909 of it.
    for (const auto* text :
         {"2028-03-01 21:05:09", "2028-03-01T21:05:09Z", "2028-03-01T23:05:09+02:00", "2028/3/1 21:05:09",
          "01.03.2028 21:05:09", "1 Mar 2028 9:05:09 PM", "March 1, 2028 9:05:09 p.m.",
          "1. März 2028, 21:05:09", "01-Mar-28 21:05:09", "Wed Mar  1 21:05:09 2028", "20280301T210509",
          "2028年3月1日 21:05:09", "1.3.2028 21.05.09", "21:05:09 2028-03-01", "2028-03-01_21-05-09",
          "1 mars 2028 21:05:09,000"}) {
        const auto stamp = parse_stamp(text);
        BOOST_REQUIRE_MESSAGE(stamp && stamp->date, text);
        BOOST_TEST(stamp->date->days(DateOrder::unknown).value_or(0) == 21244, text);
        BOOST_TEST(stamp->seconds == 75909, text);
    }
    BOOST_TEST(parse_stamp("12:30 AM")->seconds == 1800);
    BOOST_TEST(parse_stamp("10:15:00:250")->seconds == 36900.25);
    for (const auto* text : {"1.2.3", "1 2 3", "12-34", "May", "CH1:V", "2028-02-30", "10:99", "A1"})
        BOOST_TEST(!parse_stamp(text), text);
}

BOOST_AUTO_TEST_CASE(times_give_a_rate_gaps_or_unevenness) {
    BOOST_TEST(timeline_for({0, 0.033, 0.067, 0.1, 0.133, 0.167}).rate == 30);
    const auto gap = timeline_for({0, 0.02, 0.04, 0.082, 0.102, 0.122});
    BOOST_TEST((near(gap.rate, 50, 1e-9) && gap.samples == 7 && has(gap.problem, "t:4: there is a gap")));
    const auto uneven = timeline_for({0, 1, 2, 3, 4, 5, 6.5, 8, 9.5, 11, 12.5, 14});
    BOOST_TEST((uneven.rate == 0 && has(uneven.note, "from 1 s to 1.5 s")));
    const std::vector<double> coarse = {0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3};
    BOOST_TEST((timeline_for(coarse).rate == 4 && has(timeline_for(coarse).doubt, "--rate")));
    BOOST_TEST(timeline_for(coarse, 4).doubt.empty());
    BOOST_TEST(timeline_for(coarse, 40).rate == 0);
    BOOST_TEST(has(timeline_for({0, 1, 1, 2, 3, 4}).problem, "t:3: time does not advance"));
    BOOST_TEST(refuses([] { timeline_for({0, 2, 1}); }, "t:3: time does not advance"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
