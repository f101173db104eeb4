#include <QFontMetricsF>
#include <algorithm>

#include "reports/charts.hpp"
#include "reports/graphics/fonts.hpp"
#include "reports/pdf.hpp"
#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(plain_text_in_pdf, Sandbox)

// Texts that differ only in their digits are shaped once, which is right only while this holds.
BOOST_AUTO_TEST_CASE(the_usual_font_treats_all_digits_alike) {
    report::start_graphics();
    QString neighbours = "µΩ°±≤≥−·×%‰✓✗†éÄДα";
    for (char16_t each = ' '; each <= '~'; ++each) neighbours += QChar(each);
    for (const bool is_bold : {false, true}) {
        const QFontMetricsF metrics(report::font_for("", 130, is_bold));
        for (const QChar other : neighbours) {
            const auto width_with = [&](char digit) {
                return metrics.horizontalAdvance(QString("a") + other + digit + other);
            };
            BOOST_TEST(std::ranges::all_of(std::string("123456789"),
                                           [&](char digit) { return width_with(digit) == width_with('0'); }),
                       QString(other).toStdString());
        }
    }
}

BOOST_AUTO_TEST_CASE(a_long_table_has_each_row_once_and_in_order_with_other_scripts_among_them) {
    report::Grid grid{{{"Name"}, {"Value", true, true}, {"Note"}}};
    std::vector<std::string> expected;
    for (int row = 0; row < 1000; ++row) {
        const auto value = fmt::format("{}.{:03} kΩ", row * 37 % 1009, row * 7 % 1000);
        const std::string note = row % 97 == 0 ? "传感器" : "(AVATAR) office\\ <1>";
        grid.rows.push_back({{{fmt::format("µ-row-{}", row)}, {value}, {note}}});
        expected.push_back(fmt::format("µ-row-{} {} {}", row, value, note));
    }
    write("long.pdf", report::to_pdf({.title = "Long", .blocks = {grid}, .mark = "DRAFT"}, "a4"));
    const auto read = Process({"pdftotext", "-raw", "long.pdf", "-"}, options()).wait();
    BOOST_TEST(read.err == "");
    auto lines = split(read.out, '\n');
    std::erase_if(lines, [](const std::string& line) { return !line.starts_with("µ-row-"); });
    BOOST_TEST(lines == expected, boost::test_tools::per_element());
    const auto pages = std::ranges::count(read.out, '\f');
    BOOST_TEST(pages > 16);
    BOOST_TEST(has(read.out, fmt::format("Page {0} of {0}", pages)));
    BOOST_TEST(!has(read.out, "DRAFT"));
}

BOOST_AUTO_TEST_CASE(a_table_that_is_too_wide_is_printed_in_parts_and_no_number_is_broken) {
    report::Grid grid;
    grid.rows.resize(1);
    for (int column = 10; column < 40; ++column) {
        grid.columns.push_back({fmt::format("Ch{}", column), true, true});
        grid.rows[0].fields.push_back({fmt::format("-0.001234{}", column)});
    }
    write("wide.pdf", report::to_pdf({.title = "Wide", .blocks = {grid}}, "a4"));
    const auto text = Process({"pdftotext", "-layout", "wide.pdf", "-"}, options()).wait().out;
    for (const auto& field : grid.rows[0].fields) BOOST_TEST(has(text, field.text));
    BOOST_TEST(text.find("Ch10") != text.rfind("Ch10"));
    BOOST_TEST(text.find("Ch39") == text.rfind("Ch39"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
