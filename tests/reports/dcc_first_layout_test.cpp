#include "reports/exports.hpp"
#include "station/core/files.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

/// versions/first-layout.dcc.xml is what release 1b4fe83 wrote for this record.
Record approved_by_the_first_release() {
    Record record;
    auto& header = record.header;
    header.id = "0b7e5a10-0000-4000-8000-000000000001";
    header.started = "2026-03-04T10:00:00.000Z";
    header.program_version = "0.1.0";
    header.procedure = {.name = "gauge", .version = "2", .description = "A gauge & its <hose>"};
    header.serial = "G-7";
    header.customer = "Plant 4";
    header.temperature = 23;
    header.humidity = 41;
    header.instruments = {{.role = "meter", .identity = "34401A", .certificate = "M-1", .due = "2027-01-01"}};
    record.outcome = {Verdict::pass, "", "2026-03-05T10:00:00.000Z"};
    record.digest = "abc123";
    record.calibrations = {{.name = "line", .model = "poly", .names = {"c0"}, .coefficients = {0.5}}};
    const Uncertainty uncertainty{.probability = 0.9545, .coverage_factor = 2, .expanded = 0.02};
    Attempt attempt{.verdict = Verdict::pass};
    for (const auto* unit : {"kohm", "bar", "degF", "℃"}) {
        attempt.measurements.push_back({.name = "x",
                                        .value = 5.25,
                                        .unit = unit,
                                        .verdict = Verdict::recorded,
                                        .uncertainty = uncertainty});
    }
    attempt.measurements.push_back(
        {.name = "y",
         .value = 1.5,
         .unit = "V/N",
         .limits = {1, 2},
         .verdict = Verdict::pass,
         .decision = Decision{.rule = "four-way-lenient", .conforms = true, .conditional = true}});
    attempt.measurements.push_back({.name = "z", .value = true, .verdict = Verdict::pass});
    record.steps = {{"readings", StepKind::step, Verdict::pass, {attempt}}};
    record.notes = {{.kind = "approval",
                     .time = "2026-03-06T10:00:00.000Z",
                     .author = "Quality",
                     .text = "wrong customer",
                     .certificate = "2026-0002",
                     .replaces = "2026-0001",
                     .laboratory =
                         R"({"name":"North Lab","address":"Hall 2\nWorks Road","contact":"","country":"SI",)"
                         R"("place":"","paper":"a4","logo":"","factory_authorised":false})"}};
    return record;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(dcc_first_layout)

BOOST_AUTO_TEST_CASE(an_issued_dcc_keeps_every_byte) {
    auto record = approved_by_the_first_release();
    BOOST_TEST(report::to_dcc(record, {.name = "South Lab"}) ==
               read_file(SOURCE_FOLDER "/tests/reports/versions/first-layout.dcc.xml"));
    record.notes[0].laboratory = report::laboratory_text({.name = "North Lab"});
    BOOST_TEST(has(report::to_dcc(record, {}), "gp_coefficients"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
