#include <QCheckBox>
#include <QFileDialog>
#include <QLineEdit>
#include <QTreeWidget>
#include <boost/test/unit_test.hpp>

#include "tests/support/console.hpp"
#include "tests/support/exported_table.hpp"
#include "tests/support/made_up_runs.hpp"

namespace calstation::test {
namespace {

/// Units 1 to 8 on as many days, on two stations of two sockets each. Unit 1 fails, and passes on day 9.
void keep_runs_of_two_stations(const Sandbox& sandbox) {
    Store store(sandbox.path("store.db"));
    for (int day = 1; day <= 9; ++day) {
        auto record = made_up_run(std::to_string(day == 9 ? 1 : day), fmt::format("2030-01-0{}", day),
                                  day == 1 ? 12 : day);
        auto& header = record.header;
        header.station = day <= 4 ? "Line 1" : "Line 2";
        header.socket = day % 2 == 0 ? "right" : "left";
        header.fixture.name = day <= 3 ? "old" : "new";
        header.operator_name = day <= 2 ? "operator-1" : "operator-2";
        header.procedure.version = day <= 8 ? "1" : "2";
        keep(store, record);
    }
}

void await_listed_runs(Console& console, int count) {
    Console::await([&] { return console.find<QTreeWidget>("runs").topLevelItemCount() == count; },
                   fmt::format("{} runs", count));
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(history_filters, Sandbox)

BOOST_AUTO_TEST_CASE(history_finds_the_runs_of_a_part_and_a_lot) {
    Store store(path("store.db"));
    for (int number = 1; number <= 6; ++number) {
        auto record = made_up_run(std::to_string(number), "2030-01-01", 5);
        record.header.unit = {.part = number <= 4 ? "CB-100" : "CB-200",
                              .lot = number % 2 == 0 ? "L2" : "L1"};
        keep(store, record);
    }
    Console console(*this);
    console.go_to(2);
    await_listed_runs(console, 6);
    console.press_alt(Qt::Key_N);
    Console::enter("CB-100");
    await_listed_runs(console, 4);
    console.find("lot_filter").setFocus();
    Console::enter("L1");
    await_listed_runs(console, 2);
    console.await("document", "L1");
    BOOST_TEST(has(console.text("document"), "CB-100"));
    BOOST_TEST(console.fits_screen());
    console.photograph("history-filters");
}

BOOST_AUTO_TEST_CASE(history_has_the_filters_of_the_command_line) {
    keep_runs_of_two_stations(*this);
    Console console(*this);
    console.go_to(2);
    await_listed_runs(console, 9);
    BOOST_TEST(!console.find("station_filter").isVisible());
    console.press_alt(Qt::Key_Y);
    Console::await([&] { return console.find("station_filter").hasFocus(); }, "the further filters");
    const std::vector<std::tuple<const char*, const char*, int>> cases = {
        {"station_filter", "Line 1", 4},      {"socket_filter", "left", 5}, {"fixture_filter", "old", 3},
        {"operator_filter", "operator-1", 2}, {"until", "2030-01-06", 6},   {"version_filter", "2", 1}};
    for (const auto& [name, text, count] : cases) {
        console.find(name).setFocus();
        Console::enter(text);
        await_listed_runs(console, count);
        console.find<QLineEdit>(name).clear();
    }
    BOOST_TEST(console.fits_screen());
    console.photograph("history-more-filters");

    // What cannot be seen must not narrow the list.
    console.find<QLineEdit>("version_filter").setText("2");
    console.find<QCheckBox>("more_filters").setChecked(false);
    await_listed_runs(console, 9);
    console.await("document", "DRAFT");
    console.find<QLineEdit>("until").setText("31.1.2030");
    console.click("statistics");
    console.await("message", "Write the date as 2030-01-31");
}

BOOST_AUTO_TEST_CASE(history_groups_its_statistics_and_counts_the_chosen_attempts) {
    keep_runs_of_two_stations(*this);
    Console console(*this);
    console.go_to(2);
    console.await("document", "DRAFT");
    console.find<QComboBox>("grouping").setCurrentText("operator");
    console.click("statistics");
    console.await("document", "operator-1");
    BOOST_TEST(has(console.text("document"), "operator-2"));

    // The first attempts measured 12 and 2 to 8, and the last ones 2 to 9.
    console.find<QComboBox>("grouping").setCurrentText("nothing");
    console.press_alt(Qt::Key_M);
    Console::enter("x");
    console.await("document", "5.88 mm");
    console.find<QComboBox>("attempts").setCurrentText("last");
    console.click("statistics");
    Console::await([&] { return !has(console.text("document"), "5.88 mm"); }, "the last attempts");
    BOOST_TEST(has(console.text("document"), "5.50 mm"));
}

BOOST_AUTO_TEST_CASE(history_exports_all_that_match) {
    keep_runs_of_two_stations(*this);
    Console console(*this);
    console.go_to(2);
    console.await("document", "DRAFT");
    console.find<QLineEdit>("since").setText("2030-01-07");
    const auto export_as = [&](const QString& kind, const std::string& file) {
        Console::await([&] { return console.window().findChild<QFileDialog*>() == nullptr; }, "no dialog");
        console.click("export_selection");
        auto* dialog = console.window().findChild<QFileDialog*>();
        dialog->selectNameFilter(dialog->nameFilters().filter(kind).at(0));
        auto* name = dialog->findChild<QLineEdit*>("fileNameEdit");
        name->setText(console::qt(path(file)));
        QTest::keyClick(name, Qt::Key_Return);
        console.await("message", "Wrote " + path(file));
        return exported_sheets(path(file))[0];
    };
    BOOST_TEST(exported_column(export_as("Workbook, a row for each measurement", "runs.xlsx"), "value") ==
               json({7, 8, 9}));
    BOOST_TEST(exported_column(export_as("CSV, a row for each unit", "units.csv"), "x (mm) [0 to 10]") ==
               json::array({"7", "8"}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
