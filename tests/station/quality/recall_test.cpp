// The citations are spelled out here as stores hold them, and are not made by the code that writes them.

#include "tests/support/made_up_runs.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// What a made-up run relied on.
struct MadeUpUse {
    std::string id;  ///< random if empty
    std::vector<InstrumentInfo> instruments;
    Words measured_against;
    Words calibrated_against;
    std::string continues;
    bool fails = false;
};

/// A store to which a test adds runs, each on a day of January 2030, and each leaving a calibration.
struct RecallSandbox : Sandbox {
    std::string add(const std::string& serial, int day, const MadeUpUse& use = {}) {
        auto record = made_up_run(serial, fmt::format("2030-01-{:02}", day), use.fails ? 11 : 5);
        if (!use.id.empty()) record.header.id = use.id;
        record.header.instruments = use.instruments;
        record.header.continues = use.continues;
        record.steps[0].attempts[0].measurements[0].standards = use.measured_against;
        record.calibrations = {{.name = "gain", .standards = use.calibrated_against}};
        return keep(store, record);
    }

    /// "SERIAL: HOW" for each run that is recalled.
    json recalled(const std::string& standard) const {
        const auto answer = calstation({"recall", standard, "--json"}).json();
        json lines = json::array();
        for (const auto& each : answer.value("runs", json::array()))
            lines.push_back(each["serial"].get<std::string>() + ": " + each["how"].get<std::string>());
        return lines;
    }

    static std::string cited(const std::string& name, const std::string& serial, const std::string& id) {
        return "the calibration '" + name + "' of " + serial + " (run " + id.substr(0, 8) + ")";
    }
    static std::string run_name(const std::string& id) { return "run " + id.substr(0, 8); }
    static json listing(const Words& lines) { return lines; }

    Store store{path("store.db")};
    const InstrumentInfo bad_meter{.role = "meter", .serial = "DMM-1"};
};

BOOST_FIXTURE_TEST_SUITE(recall, RecallSandbox)

BOOST_AUTO_TEST_CASE(a_serial_is_not_found_inside_another) {
    for (const std::string serial : {"7", "70", "17", "2 of 7", "A' of 7"}) {
        const auto id = add(serial, 1);
        add("user " + serial, 2, {.measured_against = {cited("gain", serial, id)}});
    }
    BOOST_TEST(recalled("7") == listing({"user 7: by its calibration"}));
    BOOST_TEST(recalled("2 OF 7") == listing({"user 2 of 7: by its calibration"}));
    BOOST_TEST(recalled("A' of 7") == listing({"user A' of 7: by its calibration"}));
}

BOOST_AUTO_TEST_CASE(a_calibrations_name_is_not_read_as_a_serial_or_a_run) {
    const auto bad = add("TESTER", 1, {.instruments = {bad_meter}});
    const auto good = add("CELL", 2);
    for (const auto& name : Words{"gain of DMM-1 (run 2)", "as in " + run_name(bad), "x' of DMM-1"})
        add("UNIT", 3, {.measured_against = {cited(name, "CELL", good)}});
    BOOST_TEST(recalled("DMM-1") == listing({"TESTER: as meter"}));
    BOOST_TEST(recalled("CELL").size() == 3U);
}

BOOST_AUTO_TEST_CASE(a_serial_is_not_taken_for_another_instruments_model) {
    add("A", 1, {.instruments = {{.role = "meter", .identity = "KEITHLEY,2000,555,A01", .serial = "555"}}});
    add("B", 2, {.instruments = {{.role = "gauge", .identity = "Mark-10,M5,2000,1.0", .serial = "2000"}}});
    // Overridden after a mismatch: the record then has the serial number only in the identity.
    add("C", 3, {.instruments = {{.role = "gauge", .identity = "Mark-10,M5,2000,1.0"}}});
    add("D", 4, {.instruments = {{.role = "gauge", .serial = "2000", .under_test = true}}});
    BOOST_TEST(recalled("2000") == listing({"B: as gauge", "C: as gauge"}));
    BOOST_TEST(recalled("keithley") == listing({"A: as meter"}));
    BOOST_TEST(ended(calstation({"recall", ""}), 2));
}

BOOST_AUTO_TEST_CASE(runs_whose_ids_begin_alike_are_told_apart) {
    const auto bad = add("T1", 1, {.id = "1234abcd-0001", .instruments = {bad_meter}});
    const auto good = add("T2", 2, {.id = "1234abcd-0002"});
    add("A", 3, {.measured_against = {cited("gain", "T1", bad)}});
    add("B", 4, {.measured_against = {cited("gain", "T2", good)}});
    add("C", 5, {.instruments = {{.role = "tester", .certificate = "run 1234abcd", .serial = "T1"}}});
    add("D", 6, {.instruments = {{.role = "tester", .certificate = "run 1234abcd", .serial = "T2"}}});
    BOOST_TEST(recalled("DMM-1") ==
               listing({"T1: as meter", "A: through run 1234abcd", "C: through run 1234abcd"}));
}

BOOST_AUTO_TEST_CASE(a_certificate_is_found_after_the_instrument_is_calibrated_here) {
    const auto with = [](const std::string& certificate) {
        return MadeUpUse{.instruments = {{.role = "tester", .certificate = certificate, .serial = "T1"}}};
    };
    add("A", 1, with("C-17"));
    const auto ladder = run_name(add("T1", 2));
    const auto cuff = run_name(add("T1", 3));
    add("B", 4, with("C-17, " + ladder + ", " + cuff));
    add("C", 5, with("C-170, " + ladder));
    BOOST_TEST(recalled("C-17") == listing({"A: as tester", "B: as tester"}));
    BOOST_TEST(recalled(cuff) == listing({"B: as tester"}));
}

BOOST_AUTO_TEST_CASE(a_recalibration_with_a_good_standard_ends_the_recall) {
    const auto bad = add("T1", 1, {.instruments = {bad_meter}});
    add("BEFORE", 2, {.measured_against = {cited("gain", "T1", bad)}});
    const auto good = add("T1", 3, {.instruments = {{.role = "meter", .serial = "DMM-10"}}});
    add("AFTER", 4, {.measured_against = {cited("gain", "T1", good)}});
    BOOST_TEST(recalled("DMM-1") == listing({"T1: as meter", "BEFORE: through " + run_name(bad)}));
}

BOOST_AUTO_TEST_CASE(a_repair_does_not_clear_what_was_measured_before_it) {
    add("CLEARED", 1, {.instruments = {bad_meter}});
    add("DMM-1", 2);
    add("IN DOUBT", 3, {.instruments = {bad_meter}});
    add("DMM-1", 4, {.fails = true});
    add("DMM-1", 5);
    BOOST_TEST(recalled("DMM-1") == listing({"IN DOUBT: as meter"}));
}

BOOST_AUTO_TEST_CASE(every_kind_of_link_between_runs_is_followed) {
    const auto bad = add("T1", 2, {.instruments = {bad_meter}});
    const auto number = store.approve(bad, {.author = "Q", .laboratory = "{}"});
    add("BEGUN EARLIER", 1, {.measured_against = {cited("gain", "T1", bad)}});
    add("ONLY CALIBRATED", 3, {.calibrated_against = {cited("gain", "T1", bad)}});
    add("CERTIFIED", 4, {.instruments = {{.role = "tester", .certificate = number}}});
    add("IN WORDS", 5, {.instruments = {{.role = "tester", .certificate = "see run " + bad + " of May"}}});
    const auto resumed = add("RESUMED", 6, {.continues = bad});
    add("SECOND HAND", 7, {.measured_against = {"probe", cited("gain", "RESUMED", resumed)}});
    add("ONLY TESTED", 8, {.instruments = {{.role = "unit", .certificate = number, .under_test = true}}});
    const auto through = ": through " + run_name(bad);
    BOOST_TEST(recalled("DMM-1") ==
               listing({"BEGUN EARLIER" + through, "T1: as meter", "ONLY CALIBRATED" + through,
                        "CERTIFIED" + through, "IN WORDS" + through, "RESUMED" + through,
                        "SECOND HAND: through " + run_name(resumed)}));
}

BOOST_AUTO_TEST_CASE(a_calibration_counts_though_its_run_is_not_in_the_store) {
    add("A", 1, {.measured_against = {cited("gain", "T1", "1234abcd")}});
    BOOST_TEST(recalled("T1") == listing({"A: by its calibration"}));
}

BOOST_AUTO_TEST_CASE(a_procedure_that_loads_a_calibration_is_recalled_with_it) {
    const auto save = R"(step("s", function()
        calibration.save("gain' of B", { 2 }, { names = { "g" }, range = { 0, 1 } })
        measure("x", 1, { min = 0 })
    end))";
    const auto load = R"(step("s", function()
        calibration.load("gain' of B", { serial = "1 of 2" })
        measure("x", 1, { min = 0 })
    end))";
    BOOST_REQUIRE(ended(run(save, "", {"--serial", "1 of 2"}), 0));
    BOOST_REQUIRE(ended(run(load, "", {"--serial", "UNIT"}), 0));
    BOOST_TEST(recalled("1 of 2") == listing({"UNIT: by its calibration"}));
    BOOST_TEST(ended(calstation({"recall", "2"}), 2, "no run knows"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
