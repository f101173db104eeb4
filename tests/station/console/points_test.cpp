// The Run tab's table of points: how it fills, when it holds, and repeats.

#include "station/core/text.hpp"
#include "tests/support/console.hpp"

namespace calstation::test {

namespace {

/// A console with a procedure that goes through three rows, each with a tolerance of 0.1 V.
struct PointsConsole : Sandbox {
    /// `indication` is Lua, and may use `row` and `visits`, which counts the readings of each row.
    static std::string table_step(const std::string& declaration, const std::string& indication) {
        return fmt::format(R"(
            step({}, function()
              local visits = {{}}
              for row in points.each(points.load('rows.csv')) do
                visits[row.name] = (visits[row.name] or 0) + 1
                point(row, {{ reference = row.nominal, indication = {} }})
              end
            end))",
                           declaration, indication);
    }

    void start_with(const std::string& steps) {
        write("rows.csv", "name,nominal,unit,tolerance\nlow,1,V,0.1\nmiddle,5,V,0.1\nhigh,10,V,0.1\n");
        console.start(procedure(steps)[1], "M-1");
    }

    /// One column of the lines under a heading.
    std::string column(int number, int heading = 0) {
        const auto* top = console.find<QTreeWidget>("points").topLevelItem(heading);
        Words cells;
        for (int i = 0; top != nullptr && i < top->childCount(); ++i)
            cells.push_back(top->child(i)->text(number).toStdString());
        return join(cells, "|");
    }

    void type_reading(const std::string& row, const QString& reading) {
        console.await("question", "Read " + row);
        Console::read_prompt();
        Console::enter(reading);
    }

    Console console{*this};
};

constexpr const char* typed_indication = "prompt.number('Read ' .. row.name)";
constexpr const char* middle_is_out_once =
    "row.nominal.value + ((row.name == 'middle' and visits.middle == 1) and 0.5 or 0.02)";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(console_points, PointsConsole)

BOOST_AUTO_TEST_CASE(a_good_unit_goes_through_its_table_unasked) {
    start_with(table_step("'volts'", "row.nominal.value + 0.02"));
    console.await("verdict", "PASS");
    BOOST_TEST(column(0) == "low|middle|high");
    BOOST_TEST(column(1) == "1.000 V|5.000 V|10.000 V");
    BOOST_TEST(column(2) == "1.020 V|5.020 V|10.020 V");
    BOOST_TEST(column(3) == "+0.020 V|+0.020 V|+0.020 V");
    BOOST_TEST(column(5) == "±0.1 V|±0.1 V|±0.1 V");
    BOOST_TEST(column(6) == "✓ ok|✓ ok|✓ ok");
    BOOST_TEST(!console.find("condition").isVisible());
}

BOOST_AUTO_TEST_CASE(a_failed_point_holds_the_table_and_is_repeated_from_the_keyboard) {
    start_with(table_step("'volts'", middle_is_out_once));
    console.await("hold", "1 point did not pass");
    BOOST_TEST(console.text("verdict") == "WAITING");
    console.photograph("points-held");
    Console::enter("G-0042");
    BOOST_TEST(last()["verdict"] == "running");
    console.press_alt(Qt::Key_A);  // the failed row is chosen already
    console.await("verdict", "PASS");
    BOOST_TEST(column(2) == "1.020 V|5.500 V|5.020 V|10.020 V");
    BOOST_TEST(column(6) == "✓ ok|replaced (was out)|✓ ok|✓ ok");
    BOOST_TEST(console.find<QTreeWidget>("points").topLevelItem(0)->child(1)->font(2).strikeOut());
    BOOST_TEST(console.find<QTreeWidget>("steps").topLevelItem(0)->child(1)->font(1).strikeOut());
    BOOST_TEST(measurement(last(), "middle")["replaced"] == "fail");
}

BOOST_AUTO_TEST_CASE(going_on_keeps_the_failure_and_stop_ends_a_hold) {
    start_with(table_step("'volts'", middle_is_out_once));
    console.await("hold", "1 point");
    console.press_alt(Qt::Key_G);
    console.await("verdict", "FAIL");
    Console::enter("M-2");
    console.go_to(2);  // the hold calls the operator back
    console.await("hold", "1 point");
    Console::press(Qt::Key_Escape);
    console.await("verdict", "ABORTED");
    BOOST_TEST(!console.find("go_on").isVisible());
}

BOOST_AUTO_TEST_CASE(a_repeat_is_queued_during_a_table_that_is_typed_and_that_table_holds) {
    start_with(table_step("'volts'", typed_indication));
    console.await("question", "Read low");
    BOOST_TEST(column(0) == "low|middle|high");
    console.click("repeat");
    console.await("message", "Choose a row that has been measured");
    type_reading("low", "1.09");
    type_reading("middle", "5.01");
    console.await("question", "Read high");
    Console::read_prompt();
    console.press_alt(Qt::Key_W);
    Console::press(Qt::Key_Up);
    console.press_alt(Qt::Key_A);
    Console::await([&] { return column(6) == "✓ ok, to be repeated|✓ ok|"; }, "the mark");
    console.photograph("points-queued");
    BOOST_TEST(console.fits_screen());
    type_reading("high", "10");  // the cursor is back in the prompt
    type_reading("low", "1.01");
    console.await("hold", "Check the readings");
    BOOST_TEST(column(6) == "replaced|✓ ok|✓ ok|✓ ok");
    console.click("go_on");
    console.await("verdict", "PASS");
}

BOOST_AUTO_TEST_CASE(rows_that_a_stop_leaves_are_marked) {
    start_with(table_step("'volts'", typed_indication));
    type_reading("low", "1");
    console.await("question", "Read middle");
    console.click("stop");
    console.await("verdict", "ABORTED");
    BOOST_TEST(column(6) == "✓ ok|not measured|not measured");
}

BOOST_AUTO_TEST_CASE(a_unit_found_out_and_left_in_passes_and_says_so) {
    start_with(table_step("'before', { as = 'found' }", middle_is_out_once) +
               table_step("'after', { as = 'left' }", "row.nominal.value"));
    console.await("hold", "1 point");
    console.click("go_on");
    console.await("verdict", "PASS");
    console.await("condition", "Found out of tolerance; adjusted; left in tolerance.");
    BOOST_TEST(console.find<QTreeWidget>("points").topLevelItem(0)->text(0).toStdString() ==
               "before (as found)");
    BOOST_TEST(column(6) == "✓ ok|◆ found out|✓ ok");
    BOOST_TEST(column(6, 1) == "✓ ok|✓ ok|✓ ok");
    BOOST_TEST(console.find<QTreeWidget>("steps").topLevelItem(0)->text(4).toStdString() == "◆ found out");
    BOOST_TEST(!has(console.text("reason"), "the limit is"));
}

BOOST_AUTO_TEST_CASE(sockets_are_not_held_for_a_failed_point) {
    console::choose(console.find<QComboBox>("fixture"), "virtual-line");
    console.await("reason", "socket 1");
    start_with(table_step("'volts'", middle_is_out_once));
    Console::enter("");
    console.await("reason", "not passed in socket 1");
    BOOST_TEST(console.text("verdict") == "✗ FAIL");
}

BOOST_AUTO_TEST_CASE(the_shipped_multimeter_passes_unattended) {
    console.click("with_details");
    console.start("multimeter", "DMM-1");
    console.await("reason", "check the details");
    for (const auto& [field, text] : {std::pair{"details_customer", "Customer A"},
                                      {"details_customer_address", "1 Example Road"},
                                      {"details_temperature", "23.1"},
                                      {"details_humidity", "45"}})
        console.find<QLineEdit>(field).setText(text);
    Console::press(Qt::Key_Return);
    console.await("condition", "Found in tolerance; not adjusted");
    BOOST_TEST(console.text("verdict") == "✓ PASS");
    BOOST_TEST(!has(console.text("reason"), "Found in tolerance"));
    console.await("open", "report");
    console.photograph("multimeter");
    // The maker and the model, which the meter has told, are offered for it and for no other.
    Console::enter("DMM-1");
    console.await("details_model", "34461A");
    Console::enter("DMM-2");
    console.await("details_origin", "A new unit");
    BOOST_TEST((console.text("details_model").empty() && console.text("details_customer") == "Customer A"));
    console.go_to(2);
    console.await("document", "DMM-1");
    console.await("gaps", "the date of receipt");
    console.photograph("multimeter-history");
}

BOOST_AUTO_TEST_CASE(a_meter_read_by_hand_is_found_out_adjusted_and_left_in) {
    const auto table = write("points.csv",
                             "group,mode,nominal,range,resolution,percent,counts\n"
                             "Volts,dc_volts,1 V,20 V,0.01 V,0.5,2\nVolts,dc_volts,10 V,20 V,0.01 V,0.5,2\n");
    console::choose(console.find<QComboBox>("fixture"),
                    console::qt(write("hand.toml",
                                      "[instruments]\nmultimeter = { driver = 'manual' }\n"
                                      "calibrator = { driver = 'manual', accuracy = { percent = 0.01 } }")));
    console.start("multimeter", "DMM-1", console::qt("settle=0 points=" + table));
    // Says yes to whatever is to be done, until the run wants something else.
    const auto attend_until = [&](const char* name, const std::string& part) {
        Console::await(
            [&] {
                if (console.find("no").isVisible()) console.click("yes");
                return console.find(name).isVisible() && has(console.text(name), part);
            },
            part);
    };
    const auto answer = [&](const std::string& question, const QString& text) {
        attend_until("question", question);
        console.find<QLineEdit>("answer").setText(text);
        console.click("yes");
    };
    for (const auto* reading : {"1.00", "OL"}) answer("read?", reading);
    attend_until("hold", "1 point did not pass");
    BOOST_TEST(column(2) == "1.00 V|overload");
    console.click("repeat");
    answer("read?", "10.20");
    attend_until("hold", "1 point did not pass");
    console.photograph("by-hand");
    BOOST_TEST(column(6) == "✓ ok|replaced (was out)|◆ found out");
    console.click("go_on");
    answer("What was adjusted?", "R4");
    for (const auto* reading : {"1.00", "10.01"}) answer("read?", reading);
    attend_until("hold", "Check the readings");
    console.click("go_on");
    attend_until("verdict", "PASS");
    BOOST_TEST(console.text("condition") == "Found out of tolerance; adjusted; left in tolerance.");
    console.photograph("adjusted");
}

/// A calibrator that is worked by hand has been set to 50 V, and the run waits for a reading.
struct LiveCalibrator : PointsConsole {
    LiveCalibrator() {
        const auto table =
            write("points.csv", "mode,nominal,range,resolution,percent\ndc_volts,50 V,60 V,0.01 V,1\n");
        console::choose(
            console.find<QComboBox>("fixture"),
            console::qt(write("hand.toml",
                              "[instruments]\nmultimeter = { driver = 'manual' }\n"
                              "calibrator = { driver = 'manual', accuracy = { percent = 0.01 } }")));
        console.start("multimeter", "DMM-1", console::qt("settle=0 points=" + table));
        Console::await(
            [&] {
                if (has(console.text("question"), "HAZARDOUS")) return true;
                if (console.find("no").isVisible()) console.click("yes");
                return false;
            },
            "the warning");
        Console::read_prompt();
        Console::press(Qt::Key_Return);
        Console::read_prompt();
        console.photograph("hazard");
        BOOST_REQUIRE(has(console.text("question"), "HAZARDOUS"));
        console.press_alt(Qt::Key_Y);
        console.await("question", "with its output on");
        console.click("yes");
        console.await("question", "read?");
    }
};

BOOST_FIXTURE_TEST_CASE(a_second_stop_leaves_the_instruction_to_switch_off_in_sight, LiveCalibrator) {
    for (int stops = 0; stops < 3; ++stops) {
        console.click("stop");
        console.await("question", "to standby");
    }
    console.click("yes");
    console.await("verdict", "ABORTED");
    BOOST_TEST(!has(console.text("reason"), "CHECK THE BENCH"));
}

BOOST_FIXTURE_TEST_CASE(make_safe_asks_about_what_is_worked_by_hand, LiveCalibrator) {
    console.click("stop");
    Console::await(
        [&] {
            if (console.find("no").isVisible()) console.click("no");
            return console.find("warning").isVisible();
        },
        "CHECK THE BENCH");
    console.click("make_safe");
    console.await("question", "worked by hand");
    console.photograph("make-safe");
    console.click("no");
    console.await("message", "nobody has confirmed");
    BOOST_TEST(Store(path("store.db")).unsafe_runs().size() == 1U);
    console.click("make_safe");
    console.await("question", "worked by hand");
    console.click("yes");
    console.await("message", "The bench is safe");
    BOOST_TEST(Store(path("store.db")).unsafe_runs().empty());
}

BOOST_FIXTURE_TEST_CASE(a_reading_can_be_repeated_as_soon_as_it_is_typed, LiveCalibrator) {
    console.find<QLineEdit>("answer").setText("5.02");
    console.click("yes");
    console.await("question", "to standby");
    console.click("repeat");
    BOOST_TEST(has(column(6), "to be repeated"));
    console.click("yes");
    console.await("question", "HAZARDOUS");
    console.click("no");
    console.await("verdict", "ABORTED");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
