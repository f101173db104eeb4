#include "station/app/approval.hpp"

#include "station/core/text.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

const report::Laboratory named_laboratory{.name = "North Lab", .address = "Hall 2"};

Measurement& only_point_of(Record& record) {
    return record.steps[0].attempts[0].measurements[0];
}

/// One point against a certified standard, with every detail.
Record complete_calibration() {
    auto record = made_up_run("U-1", "2020-06-01", 5);
    auto& header = record.header;
    header.procedure.method = "By comparison.";
    header.customer = "Plant 4";
    header.item = {.description = "Calliper", .received = "2020-05-30", .customer_address = "1 Works Road"};
    header.temperature = 20;
    header.humidity = 45;
    header.rule = "simple";
    header.instruments = {{.role = "blocks", .certificate = "C-7", .due = "2020-06-01"}, {.role = "relays"}};
    only_point_of(record).point = TestPoint{};
    only_point_of(record).uncertainty = Uncertainty{};
    only_point_of(record).standards = {"blocks"};
    return record;
}

/// The clause and the name of each gap, once `change` is made to a complete calibration.
std::string gaps_after(const std::function<void(Record&)>& change, const ApprovalRequest& request = {}) {
    auto record = complete_calibration();
    change(record);
    Words found;
    for (const auto& gap : approval_gaps(record, named_laboratory, request))
        found.push_back(gap.clause + " " + gap.name);
    return join(found);
}

struct Approving : Sandbox {
    void configure(const std::string& rules) const {
        write("config/calstation/laboratory.toml",
              "name = 'North Lab'\naddress = 'Hall 2'\n[approval]\n" + rules);
    }
    void run_test(const Words& more = {}) const {
        BOOST_REQUIRE(ended(
            run("step('s', function() measure('x', 1, { max = 2 }) end)", "description = 'A gap'", more), 0));
    }
    Ended approve(const Words& more) const { return calstation(Words{"approve", "last"} + more); }
    /// A stored run by this operator. Returns its id.
    std::string keep_run_by(const std::string& name, const std::string& continues = "") const {
        auto record = made_up_run("U-1", "2020-06-01", 5);
        record.header.operator_name = name;
        record.header.continues = continues;
        Store store(path("store.db"));
        return keep(store, record);
    }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(approval, Approving)

BOOST_AUTO_TEST_CASE(what_a_skipped_step_had_measured_supplies_nothing) {
    BOOST_TEST(gaps_after([](Record& run) {
                   run.steps.push_back(run.steps[0]);
                   run.steps[1].verdict = Verdict::skipped;
                   only_point_of(run).standards.clear();
               }) == "7.8.4.1 c traceability");
}

BOOST_AUTO_TEST_CASE(each_thing_that_a_certificate_lacks_is_named_with_its_clause) {
    BOOST_TEST(gaps_after([](Record&) {}) == "");
    BOOST_TEST(approval_gaps(complete_calibration(), {}).size() == 2U);
    BOOST_TEST(gaps_after([](Record& run) { run.header.customer = " "; }) == "7.8.2.1 e customer");
    BOOST_TEST(gaps_after([](Record& run) { run.header.procedure.method = ""; }) == "7.8.2.1 f method");
    BOOST_TEST(gaps_after([](Record& run) { run.header.item = {}; }) ==
               "7.8.2.1 e customer_address, 7.8.2.1 g description, 7.8.2.1 h received");
    BOOST_TEST(gaps_after([](Record& run) { run.header.serial = ""; }) == "7.8.2.1 g identification");
    BOOST_TEST(gaps_after([](Record& run) { run.header.serial = ""; }, {.item = {.asset = "A-1"}}) == "");
    BOOST_TEST(gaps_after([](Record& run) { only_point_of(run).uncertainty.reset(); }) ==
               "7.8.4.1 a uncertainty");
    BOOST_TEST(gaps_after([](Record& run) { run.calibrations = {{.name = "line"}}; }) ==
               "7.8.4.1 a uncertainty");
    BOOST_TEST(gaps_after([](Record& run) { run.header.humidity.reset(); }) == "7.8.4.1 b ambient");
    BOOST_TEST(gaps_after([](Record& run) { run.header.instruments[0].certificate = ""; }) ==
               "7.8.4.1 c standard_certificate");
    BOOST_TEST(gaps_after([](Record& run) { run.header.instruments[0].due = "2020-05-31"; }) ==
               "7.8.4.1 c standard_overdue");
    BOOST_TEST(gaps_after([](Record& run) { run.header.instruments[0].under_test = true; }) ==
               "7.8.4.1 c traceability");
    BOOST_TEST(gaps_after([](Record& run) { run.header.condition = Condition{.adjusted = true}; }) ==
               "7.8.4.1 d as_found, 7.8.4.1 d as_left");
    BOOST_TEST(gaps_after([](Record& run) { run.header.rule = "guard-band"; }) == "7.8.6.1 decision_rule");
    BOOST_TEST(gaps_after([](Record& run) {
                   run.log = {{.text = "OVERRIDDEN: another serial number", .remark = true}};
               }) == "7.8.4.1 c override");
    BOOST_TEST(gaps_after([](Record&) {}, {.corrects = "1234"}) == "7.8.8.1 reason");
}

BOOST_AUTO_TEST_CASE(a_test_report_needs_less) {
    BOOST_TEST(gaps_after([](Record& run) {
                   only_point_of(run) = {.name = "x", .value = 5.0};
                   run.header.item.received = "";
                   run.header.temperature.reset();
                   run.header.instruments.clear();
               }) == "");
}

BOOST_AUTO_TEST_CASE(by_default_the_gaps_are_listed_and_stop_nothing) {
    run_test();
    const auto checked = approve({"--check", "--json"});
    BOOST_TEST(checked.status == 1);
    BOOST_TEST(checked.json()["document"] == "Test report");
    BOOST_TEST(checked.json()["missing"][0]["clause"] == "7.8.2.1 b");
    BOOST_TEST(ended(approve({"--check", "--by", "Quality"}), 1, "Approve with --customer-address"));
    BOOST_TEST(last()["notes"].empty());
    BOOST_TEST(ended(approve({}), 2, "--by is required"));
    const auto approved = approve({"--by", "Quality", "--json"});
    BOOST_TEST(approved.status == 0);
    BOOST_TEST(approved.json()["missing"] == checked.json()["missing"]);
    BOOST_TEST(last()["notes"][0]["certificate"] == approved.json()["certificate"]);
}

BOOST_AUTO_TEST_CASE(a_binding_list_refuses_until_the_details_are_supplied) {
    configure("complete = true");
    run_test({"--serial", "U-1", "--customer", "Plant 4"});
    const auto digest = last()["digest"];
    BOOST_TEST(ended(approve({"--by", "Quality"}), 2, "a description of the item (7.8.2.1 g)"));
    BOOST_TEST(approve({"--by", "Quality", "--json"}).json()["missing"].size() == 2U);
    const Words details = {"--by",        "Quality", "--description", "Feeler gauge", "--customer-address",
                           "1 Works Road"};
    BOOST_TEST(ended(approve(details + Words{"--received", "2999-01-01"}), 2, "is after the day"));
    BOOST_TEST(ended(approve(details + Words{"--check"}), 0, "lacks nothing"));
    BOOST_TEST(last()["notes"].empty());
    BOOST_TEST(ended(approve(details), 0, "Issued"));

    BOOST_TEST(ended(approve({"--by", "Quality", "--reason", "wrong item", "--description", "Shim"}), 0));
    const auto record = Store(path("store.db")).load("last");
    const report::Issue issue(record, {});
    BOOST_TEST(issue.item.description == "Shim");
    BOOST_TEST(issue.item.customer_address == "1 Works Road");
    BOOST_TEST(last()["digest"] == digest);
}

BOOST_AUTO_TEST_CASE(a_second_person_is_none_of_those_who_measured) {
    configure("second_person = true");
    const auto first = keep_run_by("Technician Ä");
    for (const auto* name : {"Technician Ä", " technician  ä ", "TECHNICIANÄ", "Technician\u00A0A\u0308"})
        BOOST_TEST(ended(approve({"--by", name}), 2, "requires a second person"));
    BOOST_TEST(ended(approve({"--by", "technician ä", "--check"}), 1, "would be refused"));
    BOOST_TEST(ended(approve({"--by", "Technician B"}), 0));

    keep_run_by("Technician C", keep_run_by("Technician B", first));
    BOOST_TEST(ended(approve({"--by", "Technician Ä"}), 2, "operated run " + short_id(first)));
    BOOST_TEST(ended(approve({"--by", "Quality"}), 0));

    const auto nameless = keep_run_by("");
    BOOST_TEST(ended(approve({"--by", "Quality"}), 2, "no operator is named for this run"));
    keep_run_by("Technician B", nameless);
    BOOST_TEST(ended(approve({"--by", "Quality"}), 2, "no operator is named for run"));
    const report::Laboratory strict{.rules = {.second_person = true}};
    Store store(path("store.db"));
    BOOST_TEST(
        refuses([&] { approve_run(store, strict, {.run = "last", .by = "Quality"}); }, "second person"));

    configure("second_persons = true");
    BOOST_TEST(ended(approve({"--by", "Quality"}), 2, "second_person"));
    configure("");
    BOOST_TEST(ended(approve({"--by", "Technician B"}), 0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
