// The texts in versions/ were printed by the report code of version 0.1.0, with each tag made a line's end.

#include <SQLiteCpp/Database.h>

#include "reports/document.hpp"
#include "reports/html.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// The page's text without its plots, a line for each element.
std::string lines_of_page(std::string page) {
    page.erase(0, page.find("<body>"));
    for (auto plot = page.find("<svg"); plot != std::string::npos; plot = page.find("<svg"))
        page.erase(plot, page.find("</svg>", plot) - plot);
    std::string lines;
    for (const auto& element : split(page, '<')) {
        for (const auto& line : split(element.substr(element.find('>') + 1), '\n')) {
            if (!trim(line).empty()) lines += fmt::format("{}\n", trim(line));
        }
    }
    return lines;
}

std::string released_text(const std::string& name) {
    return read_file(SOURCE_FOLDER "/tests/reports/versions/0.1.0-" + name + ".txt");
}

/// It has all that today's layout words otherwise: units, long whole numbers, Monte Carlo and guard bands.
Record approved_by_first_version() {
    Record record;
    record.header.id = "0123abcd-0000-4000-8000-000000000000";
    record.header.started = "2026-12-01T09:00:00.000Z";
    record.header.program_version = "0.1.0";
    record.header.procedure = {"oven", "1.0", "Checks an oven"};
    record.header.parameters = {{"id", 1234567890123.0}};
    record.header.serial = "V-1";
    record.header.temperature = 23;
    record.outcome = {Verdict::fail, "", "2026-12-01T09:01:00.000Z", 60};
    record.digest = "00ff";
    const Uncertainty uncertainty{0.1,
                                  12,
                                  0.95,
                                  2,
                                  0.2,
                                  {{"the probe", "normal", 0.1, 12}},
                                  MonteCarlo{1000, 350.9, 0.1, {350.7, 351.1}, {350.7, 351.1}, true}};
    const std::vector<Measurement> measurements = {
        {"heat",
         350.9,
         {},
         "degF",
         {349, 351},
         Verdict::fail,
         "within its limits, but inside the guard band",
         uncertainty,
         Decision{"guard-band", 0.2, false, false, 5, 0.84}},
        {"ratio", 0.5, {}, "1", {0, 1}, Verdict::pass},
        {"id", 1234567890123.0, {}, "", {{}, {}, 1234567890123.0}, Verdict::pass},
        {"note", 2.5e-5, {}, "V", {}, Verdict::recorded}};
    record.steps = {{"as found", StepKind::step, Verdict::fail, {{Verdict::fail, "", "", 60, measurements}}},
                    {"rest", StepKind::step, Verdict::pass, {{Verdict::pass}}}};
    record.calibrations = {
        {"line", "poly", {"c0", "c1"}, {0.5, 2}, {}, 3, 300, 400, "degF", "1", "2026-12-01", "2027-12-01"}};
    record.notes = {{"approval", "2026-12-02T10:00:00.000Z", "Quality", "", "0123abcd-0000-1", "", "",
                     R"({"address":"Hall 2","contact":"","country":"GB","factory_authorised":false,)"
                     R"("logo":"","name":"North Lab","paper":"a4","place":""})"}};
    return record;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(first_layout, Sandbox)

BOOST_AUTO_TEST_CASE(an_approved_document_reads_as_the_release_printed_it) {
    const auto document =
        report::run_report(approved_by_first_version(), {.name = "Another", .with_budgets = true});
    BOOST_TEST(lines_of_page(report::to_html(document)) == released_text("made-up"));
}

BOOST_AUTO_TEST_CASE(a_released_store_keeps_its_document_when_a_correction_has_the_new_layout) {
    SQLite::Database(path("store.db"), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE)
        .exec(read_file(SOURCE_FOLDER "/tests/station/store/versions/v1.sql"));
    const auto page = [&](const Words& more = {}) {
        return lines_of_page(calstation(Words{"report", "last", "--format", "html"} + more).out);
    };
    BOOST_TEST(page() == released_text("stored"));

    BOOST_TEST(
        ended(calstation({"approve", "last", "--by", "Quality", "--reason", "maker", "--maker", "M"}), 0));
    BOOST_TEST(has(page(), "Maker\nM\n"));
    auto earlier = page({"--certificate", "SIM-de1805da-ea71-1"});
    const std::string notice = "SUPERSEDED by SIM-de1805da-ea71-2.\n";
    BOOST_REQUIRE(has(earlier, notice));
    BOOST_TEST(earlier.erase(earlier.find(notice), notice.size()) == released_text("stored"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
