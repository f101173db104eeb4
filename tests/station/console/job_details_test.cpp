// What the console takes besides a serial number: details, a run to resume, a reason to override, an
// approval.

#include <QFileDialog>

#include "reports/laboratory.hpp"
#include "tests/support/console.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/served.hpp"

namespace calstation::test {

namespace {

constexpr const char* one_good_step = "step('s', function() measure('x', 1, { max = 2 }) end)";

/// Its first part is done by the time that it asks.
constexpr const char* two_parts = R"(
    step('first', { part = 'a' }, function() measure('x', 1, { max = params.most }) end)
    step('second', { part = 'b' }, function() measure('lamp', prompt.confirm('Green?'), { equals = true }) end))";

void stop_at_the_lamp(Console& console) {
    console.await("question", "Green?");
    console.click("stop");
    console.await("verdict", "ABORTED");
}

void confirm_the_lamp(Console& console) {
    console.await("question", "Green?");
    console.click("yes");
    console.await("verdict", "PASS");
}

void type_into(Console& console, const char* field, const QString& text) {
    console.find<QLineEdit>(field).setFocus();
    console.find<QLineEdit>(field).selectAll();
    Console::enter(text);
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(console_details, Sandbox)

BOOST_AUTO_TEST_CASE(details_are_recorded_and_offered_again_but_not_passed_to_another_unit) {
    Console console(*this);
    const auto today = console::qt(date_in_days(0));
    console.press_alt(Qt::Key_D);
    console.await("details_asset", "");
    console.start(procedure(one_good_step)[1], "M-1");
    console.await("reason", "check the details");
    console.find("details").setFocus();
    for (const auto& text : QStringList{"Digital multimeter", "Acme", "87", "A-17", "yesterday", "PO-5",
                                        "Customer <b>A</b>", "1 Example Road", "23.1", "45"})
        Console::enter(text);
    Console::press(Qt::Key_Return);
    console.await("message", "the date of receipt must be a day");
    type_into(console, "details_received", today);
    type_into(console, "details_humidity", "145");
    Console::press(Qt::Key_Return);
    console.await("message", "humidity must be a number from 0 to 100");
    type_into(console, "details_humidity", "45");
    console.photograph("details");
    Console::press(Qt::Key_Return);
    console.await("reason", "Unit M-1: The measurement");
    BOOST_TEST(console.fits_screen());
    const auto first = Store(path("store.db")).load("last").header;
    BOOST_TEST((first.item.asset == "A-17" && first.item.customer_address == "1 Example Road"));
    BOOST_TEST((first.customer == "Customer <b>A</b>" && first.temperature == 23.1 && first.humidity == 45));

    Console::enter("M-2");
    console.await("details_origin", "those of the unit before it");
    BOOST_TEST((console.text("details_asset").empty() && console.text("details_received").empty()));
    BOOST_TEST(console.text("details_model") == "87");
    type_into(console, "details_asset", "A-18");
    type_into(console, "details_customer", "Customer B");

    type_into(console, "serial", "M-1");
    console.await("details_origin", "from this unit's run of " + today.toStdString());
    console.photograph("details-offered");
    BOOST_TEST(console.text("details_asset") == "A-17");
    BOOST_TEST(console.text("details_customer") == "Customer <b>A</b>");
    BOOST_TEST(console.text("details_received") == today.toStdString());

    console.click("with_details");  // what is hidden is not recorded
    type_into(console, "serial", "M-3");
    console.await("reason", "Unit M-3: The measurement");
    const auto third = Store(path("store.db")).load("last").header;
    BOOST_TEST((third.customer.empty() && third.item.model.empty() && !third.temperature));
}

BOOST_AUTO_TEST_CASE(an_earlier_visit_gives_neither_its_date_nor_its_order_nor_its_room) {
    Store store(path("store.db"));
    auto visit = made_up_run("M-1", "2020-03-02", 1);
    visit.header.simulated = true;
    visit.header.temperature = 21;
    visit.header.item = {.asset = "A-17", .received = "2020-03-01", .order = "PO-5"};
    keep(store, visit);
    write("console.ini", "[General]\ndetails=true\n");
    Console console(*this);
    console.start("thermistor", "M-1");
    console.await("details_asset", "A-17");
    for (const auto* field : {"details_received", "details_order", "details_temperature"})
        BOOST_TEST(console.text(field).empty());
}

BOOST_AUTO_TEST_CASE(a_run_that_was_cut_short_is_resumed_with_its_settings_and_details) {
    const auto words = procedure(two_parts, "params = { most = 2 }");
    const auto cut =
        calstation(words + Words{"--fixture", "virtual", "--serial", "M-1", "--set", "most=3.00000000000001",
                                 "--customer", "Customer A", "--asset", "A-17"})
            .json();
    BOOST_REQUIRE(cut["verdict"] == "error");  // nobody was there to answer
    Console console(*this);
    console.start(words[1], "M-1");
    console.await("reason", "was cut short, with 1 of 2 steps done and the settings most=3");
    console.photograph("resume");
    Console::enter("M-2");  // another unit is not offered it
    BOOST_TEST(!console.find("resume").isVisible());
    confirm_the_lamp(console);

    Console::enter("M-1");
    console.await("verdict", "RESUME?");
    console.press_alt(Qt::Key_M);
    confirm_the_lamp(console);
    const auto resumed = Store(path("store.db")).load("last").header;
    BOOST_TEST(resumed.continues == cut["id"].get<std::string>());
    BOOST_TEST((resumed.customer == "Customer A" && resumed.item.asset == "A-17"));
    BOOST_TEST(console.find<QTreeWidget>("steps").topLevelItem(0)->child(0)->text(0).toStdString() == "x");
    BOOST_TEST(console.text("settings").empty());

    Console::enter("M-1");  // it has passed since
    confirm_the_lamp(console);
}

BOOST_AUTO_TEST_CASE(a_refusal_to_resume_gives_its_reason_and_enter_starts_afresh) {
    Console console(*this);
    console.start(procedure(two_parts, "params = { most = 2 }")[1], "M-1");
    stop_at_the_lamp(console);
    procedure(two_parts, "params = { most = 4 }");
    Console::enter("M-1");
    console.await("verdict", "RESUME?");
    console.click("resume");
    console.await("reason", "the procedure or its limits have changed");
    console.photograph("resume-refused");
    Console::press(Qt::Key_Return);
    confirm_the_lamp(console);
    BOOST_TEST(Store(path("store.db")).load("last").header.continues.empty());
}

BOOST_AUTO_TEST_CASE(enter_does_not_start_afresh_once_the_unit_has_been_adjusted) {
    Console console(*this);
    console.start(procedure(R"(
        step('found', { as = 'found', part = 'a' }, function() measure('x', 3, { max = 2 }) end)
        step('adjust', { part = 'b' }, function() adjustment('R4') end)
        step('left', { as = 'left', part = 'c' }, function() prompt.confirm('Green?') measure('x', 1, { max = 2 }) end))")
                      [1],
                  "M-1");
    stop_at_the_lamp(console);
    Console::enter("M-1");
    console.await("reason", "That run ADJUSTED the unit");
    Console::press(Qt::Key_Return);
    console.await("message", "Press Resume, or Start afresh");
    console.photograph("resume-adjusted");
    BOOST_TEST(console.fits_screen());
    console.click("afresh");
    confirm_the_lamp(console);
    BOOST_TEST(has(console.text("reason"), "found this unit out of tolerance and adjusted it"));
}

BOOST_AUTO_TEST_CASE(a_procedure_with_no_parts_starts_again_at_once) {
    Console console(*this);
    console.start(
        procedure(std::string(one_good_step) + " step('t', function() prompt.confirm('Green?') end)")[1],
        "M-1");
    stop_at_the_lamp(console);
    Console::enter("M-1");
    confirm_the_lamp(console);
    BOOST_TEST(calstation({"runs", "--json"}).json().size() == 2U);
}

BOOST_AUTO_TEST_CASE(an_overdue_standard_is_overridden_for_one_run_only) {
    Console console(*this, console::qt(write("bench.toml", virtual_roles({"meter"}) +
                                                               "calibration = { due = 2020-01-31 }\n")));
    BOOST_TEST(!console.find("override").isVisible());
    console.start(procedure(one_good_step, "needs = { meter = 'multimeter' }")[1], "M-1");
    console.await("reason", "overdue since 2020-01-31. Put that right, or give a reason");
    console.photograph("override");
    console.click("override");
    console.await("message", "needs a reason");
    console.press_alt(Qt::Key_V);
    Console::enter("Checked against the reference today");
    console.await("verdict", "PASS");
    BOOST_TEST(has(console.text("reason"), "OVERRIDDEN"));
    const auto header = Store(path("store.db")).load("last").header;
    BOOST_TEST((header.serial == "M-1" && header.override_reason == "Checked against the reference today"));

    Console::enter("M-2");
    console.await("reason", "Unit M-2: meter: its calibration is overdue");
    BOOST_TEST(console.text("override_reason").empty());
    QTest::keyClicks(QApplication::focusWidget(), "M-3");
    BOOST_TEST(!console.find("override").isVisible());
}

BOOST_AUTO_TEST_CASE(approval_shows_what_is_lacking_takes_details_and_obeys_the_rules) {
    Store store(path("store.db"));
    auto run = made_up_run("M-1", "2020-03-02", 1);
    run.header.operator_name = "Technician A";
    run.header.rule = "simple";
    run.header.procedure.method = "With a feeler gauge.";
    run.header.item.description = "Spark plug";
    keep(store, run);
    Console console(
        *this, "virtual",
        "name = 'Lab'\naddress = '2 Example Road'\n[approval]\ncomplete = true\nsecond_person = true");
    console.go_to(2);
    console.await("gaps", "the customer's name (7.8.2.1 e); the customer's address");
    type_into(console, "approver", "Quality");
    console.click("approve");
    console.await("message", "approves only a complete document");

    console.click("approval_details");
    BOOST_TEST(console.text("approval_description") == "Spark plug");
    console.photograph("approval");
    BOOST_TEST(console.fits_screen());
    type_into(console, "approval_customer", "Customer A");
    type_into(console, "approval_customer_address", "1 Example Road");
    console.await("gaps", "nothing lacking");
    type_into(console, "approver", "Technician A");
    console.await("refusals", "requires a second person");
    console.click("approve");
    console.await("message", "requires a second person");
    BOOST_TEST(store.load("last").notes.empty());

    type_into(console, "approver", "Quality");
    console.click("approve");
    console.await("message", "Issued");
    console.await("document", "Customer A");
    console.await("gaps", "to replace it, give a reason");
    BOOST_TEST(!console.find("refusals").isVisible());
    BOOST_TEST(report::Issue(store.load("last"), {}).item.customer_address == "1 Example Road");
}

BOOST_AUTO_TEST_CASE(the_register_beside_the_configuration_reaches_bench_run_and_history) {
    write("standards.toml",
          "[standards.DMM-7]\ndescription = 'Multimeter'\n"
          "[[standards.DMM-7.certificates]]\nnumber = 'C-118'\ndate = 2019-01-31\ndue = 2020-01-31\n");
    Console console(*this,
                    console::qt(write("bench.toml", virtual_roles({"meter"}) + "standard = 'DMM-7'\n")));
    console.start(procedure(one_good_step, "needs = { meter = 'multimeter' }")[1], "M-1");
    console.await("reason", "overdue since 2020-01-31");
    BOOST_TEST(console.find("override").isVisible());
    console.go_to(3);
    const auto& list = console.find<QTreeWidget>("instruments");
    Console::await([&] { return list.topLevelItemCount() == 1; }, "the list");
    BOOST_TEST(list.topLevelItem(0)->text(6).toStdString() == "✗ 2020-01-31, overdue");
    console.click("test");
    console.await("problems", "overdue");
    BOOST_TEST((list.topLevelItem(0)->text(4) == "DMM-7" && list.topLevelItem(0)->text(5) == "C-118"));
    console.photograph("register");
    console.go_to(2);
    console.await("document", "M-1");
    console.click("due");
    console.await("document", "DMM-7");
}

BOOST_AUTO_TEST_CASE(an_approved_run_is_exported_as_a_signed_pdf_and_dcc) {
    BOOST_REQUIRE(ended(run(one_good_step, "", {"--serial", "M-1"}), 0));
    Console console(*this, "virtual", "name = 'Lab'\n[signing]\nkey = 'lab.key'\ncertificate = 'lab.crt'");
    console.go_to(2);
    console.await("refusals", "cannot be signed now");
    BOOST_REQUIRE(
        ended(Process({"openssl", "req", "-x509", "-noenc", "-subj", "/CN=Lab", "-newkey", "ec", "-pkeyopt",
                       "ec_paramgen_curve:P-256", "-keyout", "lab.key", "-out", "lab.crt"},
                      options())
                  .wait(),
              0));
    type_into(console, "approver", "Quality");
    console.click("approve");
    console.await("message", "Issued");
    for (const auto& [kind, file] : {std::pair{0, "out.pdf"}, {1, "out.dcc.xml"}}) {
        console.click("export");
        auto* dialog = console.window().findChildren<QFileDialog*>().back();
        dialog->setDirectory(console::qt(path("")));
        auto* name = dialog->findChild<QLineEdit*>("fileNameEdit");
        name->setText("out");
        for (int i = 0; i < kind; ++i)
            QTest::keyClick(dialog->findChild<QComboBox*>("fileTypeCombo"), Qt::Key_Down);
        QTest::keyClick(name, Qt::Key_Return);
        console.await("message", file);
    }
    BOOST_TEST(has(Process({"pdfsig", "-nocert", "out.pdf"}, options()).wait().out, "Signature is Valid"));
    BOOST_TEST(ended(
        Process({"xmlsec1", "--verify", "--trusted-pem", "lab.crt", "out.dcc.xml"}, options()).wait(), 0));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
