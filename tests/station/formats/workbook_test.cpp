#include <zip.h>

#include <cmath>
#include <map>

#include "station/formats/table/limit_table.hpp"
#include "station/formats/workbook/sheet_text.hpp"
#include "station/formats/workbook/xlsx_writer.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

using WorkbookParts = std::map<std::string, std::string>;

/// A sheet of a made-up .xlsx workbook.
struct MadeUpSheet {
    std::string name;
    std::string rows;
    std::string state = "visible";
    std::string type = "worksheet";
};

std::string zipped_workbook(const WorkbookParts& parts, const char* password = nullptr) {
    const TemporaryFolder folder;
    const auto path = folder.path() / "book.zip";
    zip_t* archive = zip_open(path.c_str(), ZIP_CREATE, nullptr);
    for (const auto& [name, content] : parts) {
        const auto index = static_cast<zip_uint64_t>(zip_file_add(
            archive, name.c_str(), zip_source_buffer(archive, content.data(), content.size(), 0), 0));
        zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
        if (password != nullptr) zip_file_set_encryption(archive, index, ZIP_EM_AES_128, password);
    }
    BOOST_REQUIRE(zip_close(archive) == 0);
    return read_file(path);
}

/// Style 1 has `format`: a code, or the number of a built-in one.
WorkbookParts xlsx_parts(const std::vector<MadeUpSheet>& sheets, const std::string& format = "0",
                         const std::string& settings = "") {
    WorkbookParts parts;
    std::string tabs;
    std::string related = R"(<Relationship Id="s" Type="x/styles" Target="styles.xml"/>
        <Relationship Id="t" Type="x/sharedStrings" Target="/xl/strings.xml"/>)";
    for (const auto& sheet : sheets) {
        const auto id = parts.size();
        tabs += fmt::format(R"(<sheet name="{}" state="{}" r:id="{}"/>)", sheet.name, sheet.state, id);
        related +=
            fmt::format(R"(<Relationship Id="{0}" Type="x/{1}" Target="../xl/{0}.xml"/>)", id, sheet.type);
        parts[fmt::format("xl/{}.xml", id)] =
            "<worksheet><sheetData>" + sheet.rows + "</sheetData></worksheet>";
    }
    const bool is_built_in = format.find_first_not_of("0123456789") == std::string::npos;
    parts["xl/workbook.xml"] = "<workbook>" + settings + "<sheets>" + tabs + "</sheets></workbook>";
    parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + related + "</Relationships>";
    parts["xl/styles.xml"] =
        fmt::format(R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode='{}'/></numFmts>
        <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf/><xf numFmtId="{}"/></cellXfs>
        <dxfs><dxf><numFmt numFmtId="164" formatCode="0%"/></dxf></dxfs></styleSheet>)",
                    format, is_built_in ? format : "164");
    parts["xl/strings.xml"] = R"(<x:sst xmlns:x="x"><x:si><x:t>time</x:t></x:si>
        <x:si><x:r><x:t>g</x:t></x:r> <x:r><x:t>sr</x:t></x:r><x:rPh><x:t>no</x:t></x:rPh></x:si></x:sst>)";
    return parts;
}

WorkbookParts ods_parts(const std::string& tables) {
    return {{"content.xml", R"(<o:document-content><o:automatic-styles>
        <n:date-style s:name="N1"><n:year/><n:hours/></n:date-style>
        <n:time-style s:name="N2" n:truncate-on-overflow="false"><n:hours/></n:time-style>
        <s:style s:name="moment" s:family="table-cell" s:data-style-name="N1"/>
        <s:style s:name="span" s:family="table-cell" s:data-style-name="N2"/>
        <s:style s:name="hidden" s:family="table"><s:table-properties t:display="false"/></s:style>
        </o:automatic-styles><o:body><o:spreadsheet>)" +
                                tables + "</o:spreadsheet></o:body></o:document-content>"}};
}

SheetText read_made_up_sheet(const WorkbookParts& parts, const std::string& sheet = "") {
    return read_sheet(Bytes(zipped_workbook(parts), "book"), sheet);
}

std::string xlsx_rows_text(const std::string& rows, const std::string& format = "0",
                           const std::string& settings = "") {
    return read_made_up_sheet(xlsx_parts({{"Data", rows}}, format, settings)).text.whole();
}

std::string ods_rows_text(const std::string& rows) {
    return read_made_up_sheet(ods_parts("<t:table t:name='Data'>" + rows + "</t:table>")).text.whole();
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(workbooks, Sandbox)

BOOST_AUTO_TEST_CASE(cells_keep_their_rows_and_columns) {
    BOOST_TEST(
        xlsx_rows_text(R"(<row r="2"><c t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c><c><v>7</v></c></row>
        <row><c/><c><v>8</v></c><c r="XFD3" s="1"/></row><row><c r="A5"><v>9</v></c></row><row r="1048576"/>)") ==
        "\ntime\t\tgsr\t7\t\n\t8\t\n\n9\t\n");
    BOOST_TEST(ods_rows_text(R"(<table-row number-rows-repeated="2"><table-cell/></table-row>
        <table-row-group><table-row number-rows-repeated="2">
        <covered-table-cell number-columns-repeated="2" value-type="float" value="4"/>
        <table-cell number-columns-repeated="2" value-type="float" value="1"/>
        <table-cell number-columns-repeated="9999999999"/></table-row></table-row-group>
        <table-row number-rows-repeated="9999999999"><table-cell/></table-row>)") ==
               "\n\n\t\t1\t1\t\n\t\t1\t1\t\n");
}

BOOST_AUTO_TEST_CASE(a_limit_is_lost_neither_to_merged_cells_nor_to_a_unit_in_its_format) {
    const auto limits = [](const WorkbookParts& parts) {
        return read_limit_table(open_table({zipped_workbook(parts), "book"}, {})).rows;
    };
    auto xlsx = xlsx_parts(
        {{"Limits", R"(<row><c t="str"><v>name</v></c><c t="str"><v>min</v></c><c t="str"><v>max</v></c></row>
        <row><c t="str"><v>a</v></c><c s="1"><v>1</v></c><c s="1"><v>2</v></c></row>
        <row><c t="str"><v>b</v></c><c s="1"><v>0</v></c></row>)"}},
        R"(0.0 "mV")");
    BOOST_TEST((limits(xlsx).at("a").unit == "mV" && limits(xlsx).at("a").limits.max == 2.0));
    auto& sheet = xlsx["xl/0.xml"];
    sheet.insert(sheet.find("</worksheet>"), R"(<mergeCells><mergeCell ref="C2:C3"/></mergeCells>)");
    BOOST_TEST(refuses([&] { limits(xlsx); }, "book:3: its max is merged"));

    const auto ods = [](const std::string& span) {
        return ods_parts(R"(<t:table t:name="Limits"><table-row><table-cell><p>name</p></table-cell>
            <table-cell><p>min</p></table-cell><table-cell><p>max</p></table-cell></table-row>
            <table-row><table-cell><p>a</p></table-cell><table-cell value-type="float" value="1.25" )" +
                         span + "><p>1,3 mA</p></table-cell></table-row></t:table>");
    };
    BOOST_TEST((limits(ods("")).at("a").unit == "mA" && limits(ods("")).at("a").limits.min == 1.25));
    BOOST_TEST(refuses([&] { limits(ods("number-columns-spanned='2'")); }, "book:2: its max is merged"));
}

BOOST_AUTO_TEST_CASE(each_type_of_xlsx_cell_is_spelled_so_that_it_cannot_be_misread) {
    for (const auto& [cell, text] :
         {std::pair{"<c><v>0.30000000000000004</v></c>", "0.30000000000000004"},
          {"<c><v>-1.2339999999999999858</v></c>", "-1.2340"},
          {"<c><v>1234.567</v></c>", "1234.567"},
          {"<c><v>1936515600123456789</v></c>", "1936515600123456789"},
          {"<c><v>1,5</v></c>", "#NUM!"},
          {"<c t='b'><v>1</v></c>", "TRUE"},
          {"<c t='e'><f>1/0</f><v>#DIV/0!</v></c>", "#DIV/0!"},
          {"<c><f>A2</f><v/></c>", "#VALUE!"},
          {"<c><f>A2</f><v>0</v></c>", "0"},
          {"<c t='str'><f>A2</f><v>#3 \"a\"</v></c>", R"("#3 ""a""")"},
          {"<c t='inlineStr'><is><t>a\tb_x000D_c_x005F_x000D_</t><rPh><t>x</t></rPh></is></c>",
           "a b c_x000D_"},
          {"<c t='str'><v>_xD83D__xDE00__xD83D_</v></c>", "\U0001F600\uFFFD"},
          {"<c t='d'><v>2031-05-14T09:00:00.250Z</v></c>", "2031-05-14 09:00:00.25"},
          {"<c t='d'><v>2031-02-30</v></c>", "#NUM!"}}) {
        BOOST_TEST(xlsx_rows_text(fmt::format("<row>{}</row>", cell)) == fmt::format("{}\t\n", text));
    }
    BOOST_TEST(xlsx_rows_text("<row><c><f>A2</f><v>0</v></c></row>", "0", "<calcPr fullCalcOnLoad='1'/>") ==
               "#VALUE!\t\n");
}

BOOST_AUTO_TEST_CASE(a_format_says_what_a_number_means_and_hides_none_of_it) {
    for (const auto& [format, value, text] : {std::tuple{"9", "0.07", "7 %"},
                                              {"0.0%", "0.01234", "1.2340 %"},
                                              {"0.0\"%\"", "5", "5 %"},
                                              {"[Red]#,##0.0\\ \"days\"", "1234.56", "1234.56 days"},
                                              {"0.0 ms", "2.5", "2.5 ms"},
                                              {R"(0.0 "mV")", "4", "4 mV"},
                                              {R"(0.0,"kV")", "4000", "4000"},
                                              {"14", "47982", "2031-05-14"},
                                              {"14", "47982.375", "2031-05-14 09:00:00"},
                                              {"14", "59", "1900-02-28"},
                                              {"14", "-1", "#NUM!"},
                                              {"14", "1e300", "#NUM!"},
                                              {"22", "47982", "2031-05-14 00:00:00"},
                                              {"22", "47982.99999999999", "2031-05-15 00:00:00"},
                                              {"22", "0.375", "09:00:00"},
                                              {"[$-F400]h:mm", "47982.37500289352", "2031-05-14 09:00:00.25"},
                                              {"mm:ss.000", "1.1574074074074074e-9", "00:00:00.0001"},
                                              {"[h]:mm:ss", "1.5", "36:00:00"},
                                              {"46", "-0.0625", "-1:30:00"}}) {
        BOOST_TEST(xlsx_rows_text(fmt::format("<row><c s='1'><v>{}</v></c></row>", value), format) ==
                   fmt::format("{}\t\n", text));
    }
    BOOST_TEST(xlsx_rows_text("<row><c s='1'><v>46520</v></c></row>", "14",
                              "<workbookPr date1904='true'/>") == "2031-05-14\t\n");
}

BOOST_AUTO_TEST_CASE(each_type_of_ods_cell_is_spelled_the_same_way) {
    for (const auto& [attributes, content, text] :
         {std::tuple{"o:value-type='float' o:value='1.234'", "<p>1,2</p>", "1.2340"},
          {"value-type='percentage' value='0.05'", "", "5 %"},
          {"value-type='boolean' boolean-value='false'", "", "FALSE"},
          {"value-type='date' date-value='2031-05-14'", "", "2031-05-14"},
          {"value-type='date' date-value='2031-05-14' style-name='moment'", "", "2031-05-14 00:00:00"},
          {"value-type='time' time-value='PT09H00M00.5S'", "", "09:00:00.5"},
          {"value-type='time' time-value='PT09H00M00S' style-name='span'", "", "9:00:00"},
          {"value-type='time' time-value='P1DT12H'", "", "36:00:00"},
          {"o:value-type='string' c:value-type='error'", "<p>#N/A</p>", "#N/A"},
          {"formula='1/0' value-type='float' value='0'", "<p>#DIV/0!</p>", "#DIV/0!"},
          {"formula='A2'", "", "#VALUE!"},
          {"formula='TRUE()' value-type='float' value='1'", "<p>TRUE</p>", "TRUE"},
          {"value-type='string'",
           "<annotation><p>no</p></annotation> <p>a<s c='2'/><span>b</span><tab/>c</p><p>d\n e</p>",
           "a  b c d  e"}}) {
        BOOST_TEST(ods_rows_text(fmt::format("<table-row><table-cell {}>{}</table-cell></table-row>",
                                             attributes, content)) == fmt::format("{}\t\n", text));
    }
}

BOOST_AUTO_TEST_CASE(a_sheet_is_chosen_by_name_or_number_and_never_by_a_guess) {
    const std::string number = "<row><c><v>1</v></c></row>";
    std::vector<MadeUpSheet> sheets{{"Notes", "<row><c t='s'><v>0</v></c></row>"},
                                    {"Plot", "", "visible", "chartsheet"},
                                    {"1", number, "hidden"},
                                    {"Übung", number}};
    const auto parts = xlsx_parts(sheets);
    const auto chosen = read_made_up_sheet(parts);
    BOOST_TEST(chosen.format == "xlsx");
    BOOST_TEST(chosen.sheet == "Übung");
    BOOST_TEST(chosen.other_sheets == (Words{"Notes", "Plot", "1"}));
    BOOST_TEST(read_made_up_sheet(parts, "üBUNG").sheet == "Übung");
    BOOST_TEST(read_made_up_sheet(parts, "4").sheet == "Übung");
    BOOST_TEST(read_made_up_sheet(parts, "1").sheet == "1");
    BOOST_TEST(refuses([&] { read_made_up_sheet(parts, "Nots"); }, "did you mean 'Notes'"));
    BOOST_TEST(refuses([&] { read_made_up_sheet(parts, "Plot"); }, "is a chart"));

    sheets.push_back({"Log", "<row><c t='str'><v>1,5</v></c></row>"});
    BOOST_TEST(
        refuses([&] { read_made_up_sheet(xlsx_parts(sheets)); }, "'Übung', 'Log'; choose one with --sheet"));

    const auto ods = read_made_up_sheet(ods_parts(fmt::format(
        "<table name='Old' style-name='hidden'>{0}</table><table name='New'>{0}</table><table name='Empty'/>",
        "<table-row><table-cell value-type='float' value='1'/></table-row>")));
    BOOST_TEST(ods.format == "ods");
    BOOST_TEST(ods.sheet == "New");
    BOOST_TEST(ods.text.whole() == "1\t\n");
}

BOOST_AUTO_TEST_CASE(what_is_no_sound_workbook_is_refused_with_advice) {
    const auto with_rows = [](const std::string& rows) {
        return zipped_workbook(xlsx_parts({{"Data", rows}}));
    };
    const auto sound = with_rows("<row><c><v>777</v></c></row>");
    auto changed = sound;
    changed[changed.find("777")] = '8';
    std::string nested;
    for (int depth = 0; depth < 200; ++depth) nested += "<a>";

    for (const auto& [bytes, words] : std::vector<std::pair<std::string, std::string>>{
             {"PK\x03\x04", "cut short"},
             {sound.substr(0, sound.size() / 2), "cut short"},
             {changed, "CRC"},
             {zipped_workbook({{"a.csv", "1"}}), "ZIP archive, not a workbook"},
             {zipped_workbook({{"word/document.xml", "<document/>"}}), "Word"},
             {zipped_workbook({{"xl/workbook.bin", "1"}}), ".xlsb"},
             {zipped_workbook({{"Index/Document.iwa", "1"}}), "Numbers"},
             {zipped_workbook({{"content.xml", "<document-content/>"}}), "not a spreadsheet"},
             {zipped_workbook(ods_parts(""), "secret"), "password"},
             {zipped_workbook({{"META-INF/manifest.xml", "<m:encryption-data/>"}}), "password"},
             {zipped_workbook({{"content.xml", "<!DOCTYPE a [<!ENTITY b 'c'>]><a/>"}}), "DTD"},
             {with_rows(nested), "nested"},
             {with_rows("<row><c><v>" + std::string(300'000, '1') + "</v></c></row>"), "in one cell"},
             {with_rows("<row><c r='B1'><v>1</v></c><c r='B1'><v>2</v></c></row>"), "out of order"},
             {with_rows("<row><c t='s'><v>2</v></c></row>"), "shared string 2"},
             {with_rows("<row><c s='2'><v>2</v></c></row>"), "style 2"}}) {
        const Bytes file(bytes, "book");
        BOOST_TEST(is_archive(file));
        for (const auto& part : Words{"cannot read book: ", words, "as CSV"})
            BOOST_TEST(refuses([&] { read_sheet(file, ""); }, part));
    }
}

BOOST_AUTO_TEST_CASE(a_small_file_cannot_unpack_without_bound) {
    // The first entry of the directory gives its unpacked size at offset 24.
    for (const auto& [size, words] :
         {std::pair{"\x01\x01\x01\x50", "limit of 1 GiB"}, {"\x09\0\0\0", "larger than it declares"}}) {
        auto bytes = zipped_workbook(ods_parts(""));
        bytes.replace(bytes.find("PK\x01\x02") + 24, 4, size, 4);
        BOOST_TEST(refuses([&] { read_sheet(Bytes(bytes, "book"), ""); }, words));
    }
    const auto repeated = [](const char* rows, const char* columns) {
        return ods_rows_text(
            fmt::format("<table-row number-rows-repeated='{}'><table-cell number-columns-repeated='{}' "
                        "value-type='float' value='1'/></table-row>",
                        rows, columns));
    };
    BOOST_TEST(refuses([&] { repeated("1000000", "1000"); }, "1 GiB"));
    BOOST_TEST(refuses([&] { repeated("1", "18446744073709551617"); }, "1 GiB"));
    BOOST_TEST(refuses([] { xlsx_rows_text("<row r='4000000000'><c><v>1</v></c></row>"); }, "1 GiB"));

    std::string rows;
    for (int row = 0; row < 100; ++row) rows += "<row><c t='s'><v>0</v></c></row>";
    auto parts = xlsx_parts({{"Data", rows}});
    parts["xl/strings.xml"] = "<sst><si><t>" + std::string(998, 'a') + "</t></si></sst>";
    const Bytes file(zipped_workbook(parts), "book");
    BOOST_TEST(read_sheet(file, "", 100'000).text.size() == 100'000U);
    BOOST_TEST(refuses([&] { read_sheet(file, "", 99'999); }, "limit of 99999 bytes"));
}

BOOST_AUTO_TEST_CASE(a_written_workbook_reads_back) {
    XlsxWriter writer(path("out.xlsx"), {"time", "=1+1", "<r>&</r>"});
    writer.add_row(std::vector<double>{0, NAN, 1.000000000000001});
    writer.add_row(std::vector<double>{0.5, -INFINITY, -2e-9});
    BOOST_TEST(!std::filesystem::exists(path("out.xlsx")));
    writer.finish();
    BOOST_TEST(read_sheet(Bytes::of_file(path("out.xlsx")), "").text.whole() ==
               "time\t=1+1\t<r>&</r>\t\n0\t\t1.000000000000001\t\n0.5\t-inf\t-2e-09\t\n");
}

BOOST_AUTO_TEST_CASE(a_workbook_that_cannot_be_finished_leaves_the_old_file) {
    const auto file = write("out.xlsx", "old");
    BOOST_TEST(refuses([&] { const XlsxWriter writer(file, Words(XlsxWriter::most_columns + 1, "a")); },
                       "at most 16384 columns"));
    BOOST_TEST(refuses([&] { const XlsxWriter writer(path("absent/out.xlsx"), {"a"}); }, "cannot write"));
    {
        XlsxWriter writer(file, {"a"});
        for (std::size_t row = 1; row < XlsxWriter::most_rows; ++row) writer.add_row({});
        BOOST_TEST(refuses([&] { writer.add_row({}); }, "at most 1048576 rows"));
    }
    BOOST_TEST(read_file(file) == "old");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
