#include "station/quality/export/workbook_writer.hpp"

#include <filesystem>
#include <limits>

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "tests/support/exported_table.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(exported_workbooks, Sandbox)

BOOST_AUTO_TEST_CASE(rows_go_on_in_the_next_sheet) {
    exporting::WorkbookWriter writer(path("book.xlsx"), {.rows = 3});
    writer.begin({"n"});
    for (const double number : {1, 2, 3, 4, 5}) writer.add_row({number});
    writer.finish({}, [] {});
    const auto book = exported_sheets(path("book.xlsx"));
    BOOST_REQUIRE(book.size() == 4);
    BOOST_TEST(exported_column(book[0], "n") == json({1, 2}));
    BOOST_TEST(exported_column(book[1], "n") == json({3, 4}));
    BOOST_TEST(exported_column(book[2], "n") == json({5}));
    BOOST_TEST(book[2]["name"] == "Results 3");
    BOOST_TEST(book[2]["filter"] == "A1:A2");
}

BOOST_AUTO_TEST_CASE(a_text_too_long_for_a_cell_is_given_whole_on_another_sheet) {
    const std::string fits(32767, 'a');
    // The clef takes two of Excel's characters, and must not be cut between them.
    const auto start = std::string(32765, 'b') + "µ";
    exporting::WorkbookWriter writer(path("book.xlsx"));
    writer.begin({"text"});
    writer.add_row({fits});
    writer.add_row({start + "𝄞 end"});
    writer.finish({}, [] {});
    const auto book = exported_sheets(path("book.xlsx"));
    const auto cells = exported_column(book[0], "text");
    BOOST_TEST((cells[0] == fits));
    BOOST_TEST(cells[1].get<std::string>().starts_with("[long text 1: see the sheet Long texts] bbb"));
    BOOST_TEST(book[1]["name"] == "Long texts");
    BOOST_TEST((exported_column(book[1], "text") == json::array({start, "𝄞 end"})));
}

BOOST_AUTO_TEST_CASE(the_last_column_is_used_and_one_more_is_refused) {
    exporting::WorkbookWriter writer(path("book.xlsx"));
    BOOST_TEST(refuses([&] { writer.begin(std::vector<std::string>(16385, "h")); }, "export it as CSV"));
    BOOST_CHECK_NO_THROW(writer.begin(std::vector<std::string>(16384, "h")));
}

BOOST_AUTO_TEST_CASE(what_xml_cannot_hold_is_spelt_out) {
    exporting::WorkbookWriter writer(path("book.xlsx"));
    writer.begin({"cell"});
    writer.add_row({exporting::text_cell(std::string_view("a\0b\xFF\xEF\xBF\xBF\t]]>", 11))});
    writer.add_row({exporting::number_cell(-std::numeric_limits<double>::infinity())});
    writer.finish({}, [] {});
    BOOST_TEST(exported_column(exported_sheets(path("book.xlsx"))[0], "cell") ==
               json::array({"a\\x00b\uFFFD\uFFFD\t]]>", "-inf"}));
}

BOOST_AUTO_TEST_CASE(what_looks_like_the_formats_own_markup_stays_text) {
    std::string escapes;
    for (int i = 0; i < 4000; ++i) escapes += "_x0041_ ";
    const Words texts = {"_x0041_", "_x005F_x0041_x0042_", "_x0041\r", " a\r\n", "<r><t>&</t></r>"};
    exporting::WorkbookWriter writer(path("book.xlsx"));
    writer.begin({"text"});
    for (const auto& text : texts) writer.add_row({text});
    writer.finish({{"escapes", escapes}}, [] {});
    const auto book = exported_sheets(path("book.xlsx"));
    BOOST_TEST(exported_column(book[0], "text") == json(texts));
    BOOST_TEST((join(exported_column(book[1], "text").get<Words>(), "") == escapes));
}

BOOST_AUTO_TEST_CASE(the_largest_number_is_not_rounded_to_infinity) {
    exporting::WorkbookWriter writer(path("book.xlsx"));
    writer.begin({"n"});
    writer.add_row({std::numeric_limits<double>::max()});
    writer.finish({}, [] {});
    BOOST_TEST(exported_column(exported_sheets(path("book.xlsx"))[0], "n")[0] == 1.797693134862315e308);
}

BOOST_AUTO_TEST_CASE(a_stop_while_it_is_packed_leaves_no_file) {
    const auto write_and_stop = [&] {
        exporting::WorkbookWriter writer(path("book.xlsx"));
        writer.begin({"n"});
        // The first call comes before the packing begins.
        writer.finish({}, [calls = 0]() mutable {
            if (++calls > 1) fail(Cause::aborted, "stopped");
        });
    };
    BOOST_TEST(refuses(write_and_stop, "stopped"));
    BOOST_TEST(std::filesystem::is_empty(path("")));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(sweep)

BOOST_FIXTURE_TEST_CASE(a_workbooks_sheet_is_filled_to_its_last_row, Sandbox) {
    exporting::WorkbookWriter writer(path("book.xlsx"));
    writer.begin({"n"});
    for (int number = 1; number <= 1'048'577; ++number) writer.add_row({static_cast<double>(number)});
    writer.finish({}, [] {});
    const auto read = Process({"/usr/bin/python3", "-c", R"(
import openpyxl
for sheet in openpyxl.load_workbook('book.xlsx', read_only=True).worksheets[:2]:
    cells = [row[0] for row in sheet.values]
    print(len(cells), cells[0], cells[1], cells[-1]))"},
                              options())
                          .wait();
    BOOST_TEST(ended(read, 0, "1048576 n 1 1048575\n3 n 1048576 1048577\n"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
