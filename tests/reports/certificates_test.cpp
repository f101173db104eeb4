#include "reports/exports.hpp"
#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

struct Issuing : Sandbox {
    Ended tool(const Words& words) const { return Process(words, options()).wait(); }
    std::string written(const std::string& format, const std::string& run = "last",
                        const Words& more = {}) const {
        BOOST_TEST(ended(
            calstation(Words{"report", run, "--format", format, "--output", "out." + format} + more), 0));
        return format == "pdf" ? tool({"pdftotext", "-layout", "out.pdf", "-"}).out
                               : read_file(path("out." + format));
    }
    std::string xpath(const std::string& format, const std::string& path) const {
        written(format);
        return std::string(trim(tool({"xmllint", "--xpath", "string(" + path + ")", "out." + format}).out));
    }
    void expect_valid_dcc() const {
        written("dcc");
        BOOST_TEST(ended(
            tool({"XML_CATALOG_FILES=" + shared_data("metrology/dcc/catalog.xml"), "xmllint", "--nonet",
                  "--noout", "--schema", shared_data("metrology/dcc/schema/dcc-3.3.0/dcc.xsd"), "out.dcc"}),
            0, "validates"));
    }
};

const std::string one_step = "step('s', function() measure('x', 1, { max = 2 }) end)";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(certificates, Issuing)

BOOST_AUTO_TEST_CASE(a_draft_becomes_a_certificate_and_a_correction_cites_it) {
    write("config/calstation/logo.svg",
          "<svg xmlns='http://www.w3.org/2000/svg' width='90' height='30'><rect width='90' "
          "height='30'/></svg>");
    write("config/calstation/laboratory.toml",
          "name = 'North Lab'\naddress = 'Hall 2'\ncountry = 'si'\nlogo = 'logo.svg'");
    const auto record =
        run_virtual("gsr-ladder", {"--serial", "T-1", "--customer", "Plant 4", "--temperature", "23"}).json();
    BOOST_TEST(has(written("pdf"), "DRAFT"));
    const std::string first =
        calstation({"approve", "last", "--by", "Quality", "--json"}).json()["certificate"];
    write("config/calstation/laboratory.toml", "name = 'South Lab'");
    const auto text = written("pdf");
    for (const auto& part : Words{first, "North Lab", "Plant 4", "23 °C", "Ω", "Quality", "as found",
                                  "as left", "coverage factor", "guard band", "34401A", "Page 1 of",
                                  "End of document", "SIMULATED", record["digest"]})
        BOOST_TEST(has(text, part));
    BOOST_TEST(!has(text, "DRAFT"));
    BOOST_TEST(has(tool({"pdfinfo", "out.pdf"}).out, "(A4)"));
    BOOST_TEST(split(trim(tool({"pdfimages", "-list", "out.pdf"}).out), '\n').size() <=
               4U);  // the logo alone
    BOOST_TEST(has(written("html"), "data:image/png"));
    expect_valid_dcc();

    BOOST_TEST(ended(calstation({"approve", "last", "--by", "Quality"}), 2, "needs its reason"));
    BOOST_TEST(ended(calstation({"approve", "last", "--by", "Quality", "--reason", "wrong customer",
                                 "--customer", "Plant 5"}),
                     0));
    const auto second = written("pdf", "last", {"--paper", "letter"});
    for (const auto& part : Words{"replaces " + first, "wrong customer", "Plant 5"})
        BOOST_TEST(has(second, part));
    BOOST_TEST(has(tool({"pdfinfo", "out.pdf"}).out, "(letter)"));
    BOOST_TEST(has(written("html", "last", {"--certificate", first}), "SUPERSEDED by"));
    run_virtual("gsr-ladder");
    BOOST_TEST(ended(calstation({"approve", "last", "--by", "Quality", "--reason", "measured again",
                                 "--corrects", record["id"]}),
                     0));
    BOOST_TEST(has(written("html", record["id"]), "SUPERSEDED by"));
    BOOST_TEST(ended(calstation({"verify"}), 0));
}

BOOST_AUTO_TEST_CASE(an_error_is_never_certified_and_never_green) {
    run("step('s', function() measure('x', 1) end)");
    BOOST_TEST(ended(calstation({"approve", "last", "--by", "Quality"}), 2, "only a pass or a fail"));
    BOOST_TEST(ended(calstation({"report", "last", "--format", "dcc"}), 2, "needs a pass or a fail"));
    BOOST_TEST(xpath("junit", "//testsuite/@errors") == "1");
    run("step('s', function() measure('x', -3.5, { min = 1, unit = 'V' }) end)");
    BOOST_TEST(xpath("junit", "//failure/@message") == "x = -3.5 V (≥ 1)");
    BOOST_TEST(has(written("csv"), ",s,1,x,-3.5,V,1,,,,,fail,"));
}

BOOST_AUTO_TEST_CASE(a_long_run_paginates_under_repeated_headings) {
    run("step('s', function() for i = 1, 2000 do measure('row ' .. i .. '.', i, { min = 0, unit = 'uV' }) "
        "end measure('long', ('word '):rep(3000) .. 'last') end)");
    const auto text = written("pdf");
    auto pages = split(text, '\f');
    pages.pop_back();
    BOOST_TEST(pages.size() > 30U);
    for (std::size_t page = 0; page < pages.size(); ++page) {
        BOOST_TEST(has(pages[page], fmt::format("Page {} of {}", page + 1, pages.size())));
        if (has(pages[page], "µV")) BOOST_TEST(has(pages[page], "Margin"));
    }
    for (int row = 1; row <= 2000; ++row) BOOST_TEST(has(text, fmt::format("row {}.", row)));
    BOOST_TEST(has(text, "last"));
}

BOOST_AUTO_TEST_CASE(a_serial_number_stays_text_everywhere) {
    for (const std::string serial : {"<script>", "=1+1", "'; DROP", "../x", "Žiga µ"}) {
        const auto filed =
            calstation({"run", procedure(one_step)[1], "--serial", serial, "--json", "--out", "filed"})
                .json()["reports"];
        for (const std::string file : filed) BOOST_TEST(std::filesystem::path(file).parent_path() == "filed");
        BOOST_TEST(has(written("pdf"), serial));
        BOOST_TEST(!has(written("html"), "<script"));
        BOOST_TEST(xpath("junit", "//property[@name='serial']/@value") == serial);
        BOOST_TEST(xpath("dcc", "//*[local-name()='item']//*[local-name()='value']") == serial);
        BOOST_TEST(has(written("csv"), serial == "=1+1"      ? ",'=1+1,"
                                       : serial == "'; DROP" ? ",\"'; DROP\","
                                                             : "," + serial + ","));
        BOOST_TEST(calstation({"runs", "--json", "--serial", serial}).json().size() == 1U);
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
