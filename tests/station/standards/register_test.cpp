// The register of standards: corrections in the budget, imports, due dates, recall, and the room.

#include <cmath>
#include <filesystem>

#include "station/core/files.hpp"
#include "station/core/identifiers.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

const std::string thermometer_lines = R"(unit = "degC"
    corrections = [
      { at = 100, correction = 0.10, uncertainty = "40 mK" },
      { at = 0, correction = 0.02, uncertainty = 0.02 },
      { at = 200, value = 200.10, uncertainty = 0.06 }]
)";

/// A laboratory whose register has one standard, REF-1, which is read by hand in the role `ref`.
struct RegisterSandbox : Sandbox {
    RegisterSandbox() {
        std::filesystem::create_directories(path("config/calstation"));
        write_bench("unit = 'degC'");
    }

    void write_register(const std::string& certificate,
                        const std::string& dates = "date = 2024-01-10") const {
        write(
            "config/calstation/standards.toml",
            "[standards.REF-1]\ndescription = 'Reference'\nserial = 4711\n[[standards.REF-1.certificates]]\n"
            "number = 'C-1'\nissuer = 'Institute'\n" +
                dates + "\n" + certificate);
    }
    void write_bench(const std::string& keys) const {
        write("bench.toml", "[instruments.ref]\ndriver = 'manual'\nstandard = 'REF-1'\n" + keys);
    }
    Ended use(double shown, const Words& more = {}, const std::string& before = "",
              const std::string& kind = "gauge") const {
        write("answers.toml", fmt::format("ref.set = true\nref.reading = {}", shown));
        return run(
            "step('s', function() " + before + " measure('v', bench.ref:reading(), { max = 1e9 }) end)",
            "needs = { ref = '" + kind + "' }",
            Words{"--fixture", "bench.toml", "--answers", "answers.toml"} + more);
    }
    json reading_of(double shown, const Words& more = {}) const {
        use(shown, more);
        return measurement(last(), "v");
    }
    /// A run on the standard itself.
    Ended calibrate(int found, int left) const {
        return run(
            fmt::format("step('f', {{ as = 'found' }}, function() measure('e', {}, {{ max = 1 }}) end) "
                        "step('l', {{ as = 'left' }}, function() measure('e', {}, {{ max = 1 }}) end)",
                        found, left),
            "", {"--serial", "4711"});
    }
    json listed(const std::string& id) const {
        return calstation({"standards", "list", id, "--json"}).json();
    }
};

BOOST_FIXTURE_TEST_SUITE(register_of_standards, RegisterSandbox)

BOOST_AUTO_TEST_CASE(a_reading_is_corrected_and_carries_the_certificate_and_the_drift) {
    write_register("drift = { percent = 0.01, offset = '5 mK' }\n" + thermometer_lines);
    const auto on_a_line = reading_of(100);
    BOOST_TEST(near(on_a_line["value"], 100.10, 1e-12));
    BOOST_TEST(near(on_a_line["uncertainty"]["standard"], std::hypot(0.02, 0.015 / std::sqrt(3)), 1e-9));

    // The parabola through the three corrections lies 0.01 above the straight line at 50.
    const auto between = reading_of(50);
    BOOST_TEST(near(between["value"], 50.06, 1e-12));
    BOOST_TEST(near(between["uncertainty"]["standard"],
                    std::hypot(0.015, 0.01 / std::sqrt(3), 0.01 / std::sqrt(3)), 1e-9));

    const auto instrument = last()["instruments"][0];
    BOOST_TEST(instrument["certificate"] == "C-1");
    BOOST_TEST(instrument["serial"] == "4711");
    BOOST_TEST(instrument["standard"]["issuer"] == "Institute");

    write_bench("unit = 'degF'");
    BOOST_TEST(near(reading_of(212)["value"], 212.18, 1e-9));
    BOOST_TEST(near(measurement(last(), "v")["uncertainty"]["standard"],
                    1.8 * std::hypot(0.02, 0.015 / std::sqrt(3)), 1e-9));
}

BOOST_AUTO_TEST_CASE(a_replay_takes_the_register_as_it_was) {
    write_register("drift = { offset = 0 }\n" + thermometer_lines);
    use(100);
    write("config/calstation/standards.toml", "broken");
    const auto replayed = calstation({"replay", "last", "--json"}).json();
    BOOST_TEST(replayed["faithful"] == true);
    BOOST_TEST(near(value_of(replayed, "v"), 100.10, 1e-12));
    BOOST_TEST(ended(use(100), 2, "standards.toml"));
    BOOST_TEST(ended(calstation({"safe", "--fixture", "bench.toml"}), 0));
}

BOOST_AUTO_TEST_CASE(what_the_certificate_does_not_cover_is_not_corrected) {
    write_register("drift = { offset = 0 }\nambient = [18, 28]\n" + thermometer_lines);
    BOOST_TEST(near(reading_of(200.5)["value"], 200.6, 1e-12));
    BOOST_TEST(ended(use(250), 0, "has no correction"));
    BOOST_TEST(value_of(last(), "v") == 250);
    BOOST_TEST(ended(use(250, {"--rule", "guard-band"}), 3, "is unknown"));
    BOOST_TEST(ended(use(100, {"--rule", "guard-band", "--temperature", "30"}), 3, "the room is outside"));
    BOOST_TEST(near(value_of(last(), "v"), 100.1, 1e-12));
    BOOST_TEST(ended(use(100, {"--rule", "guard-band", "--temperature", "28"}), 0));
    write_bench("unit = 'degC'\nunder_test = true");
    BOOST_TEST(reading_of(100)["value"] == 100);
}

BOOST_AUTO_TEST_CASE(with_no_drift_the_stated_accuracy_stands_for_it) {
    write_register(thermometer_lines);
    BOOST_TEST(ended(use(100, {"--rule", "guard-band"}), 3, "the drift of REF-1"));
    write_bench("unit = 'degC'\nresolution = 0.01\naccuracy = { offset = 0.03, counts = 2 }");
    BOOST_TEST(near(reading_of(100)["uncertainty"]["standard"],
                    std::hypot(0.02, 0.05 / std::sqrt(3), 0.01 / std::sqrt(12)), 1e-9));
}

BOOST_AUTO_TEST_CASE(corrections_go_by_mode_range_and_frequency) {
    write_register(R"(unit = "V"
        drift = { offset = 0 }
        corrections = [
          { mode = "DCV", range = 10, at = 1, correction = 0.001, uncertainty = 1e-4 },
          { mode = "DCV", range = 1, at = 1, correction = 0.002, uncertainty = 1e-4 },
          { mode = "ac_volts", frequency = "1 kHz", at = 1, correction = 0.003, uncertainty = 1e-4 }])");
    write_bench("");
    for (const auto& [configuration, expected] : {std::pair{"mode = 'dc_volts', range = 10", 1.001},
                                                  {"mode = 'dc_volts', range = 1", 1.002},
                                                  {"mode = 'dc_volts', range = 100", 1},
                                                  {"mode = 'ac_volts', frequency = 1000", 1.003},
                                                  {"mode = 'ac_volts', frequency = 50", 1},
                                                  {"mode = 'resistance'", 1}}) {
        use(1, {}, fmt::format("bench.ref:configure {{ {} }}", configuration), "multimeter");
        BOOST_TEST(near(value_of(last(), "v"), expected, 1e-12), configuration);
    }
}

BOOST_AUTO_TEST_CASE(a_source_is_corrected_even_where_the_script_writes_its_set_point) {
    write_register(
        "drift = { offset = 0 }\ncorrections = [{ at = '5 V', correction = '2 mV', uncertainty = '1 mV' }]");
    write_bench("");
    write("answers.toml", "ref.set = true");
    run(R"(step('s', function()
          local applied, shown = bench.ref:dc(5), quantity(5.01, { u = 1e-9, unit = 'V' })
          measure('a', shown - applied, { max = 1 })
          measure('b', shown - 5, { max = 1 })
        end))",
        "needs = { ref = 'generator' }", {"--fixture", "bench.toml", "--answers", "answers.toml"});
    for (const auto* name : {"a", "b"}) {
        BOOST_TEST(near(value_of(last(), name), 0.008, 1e-12));
        BOOST_TEST(near(measurement(last(), name)["uncertainty"]["standard"], 0.0005, 1e-9));
    }
}

BOOST_AUTO_TEST_CASE(a_passive_standard_has_only_the_pieces_that_are_listed) {
    write_register(
        "unit = 'g'\ndrift = { offset = 0 }\ncorrections = [{ at = 100, correction = '3 mg', uncertainty = "
        "'1 mg' },"
        "{ at = '1 kg', correction = '-5 mg', uncertainty = '2 mg' }]");
    write("bench.toml", "[instruments.weights]\nstandard = 'ref-1'");
    const auto weigh = [&](const std::string& nominal) {
        return run(
            "step('s', function() measure('m', bench.weights:value(" + nominal + "), { min = 0 }) end)",
            "needs = { weights = 'standard' }", {"--fixture", "bench.toml"});
    };
    BOOST_TEST(ended(weigh("quantity(1000, 'g')"), 0));
    BOOST_TEST(near(value_of(last(), "m"), 999.995, 1e-9));
    BOOST_TEST(ended(weigh("quantity(500, 'g')"), 3, "no line for 500 g; it has 100 g, 1000 g"));
    BOOST_TEST(ended(weigh("100"), 3, "with a unit"));
    write_register("ambient = [19, 21]\ncorrections = [{ at = '1 g', limit = '1 mg' }]");
    BOOST_TEST(
        ended(run("step('s', function() bench.weights:value(quantity(1, 'g')) end)",
                  "needs = { weights = 'standard' }", {"--fixture", "bench.toml", "--temperature", "22"}),
              3, "the room is at 22 °C"));
}

BOOST_AUTO_TEST_CASE(mistakes_in_the_register_name_their_place) {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"corrections = [{ at = 1, uncertainty = 1 }]", "give a unit"},
        {"unit = 'V'\ncorrections = [{ at = 1, correction = 1 }]", "no standard is exact"},
        {"unit = 'V'\ncorrections = [{ at = 1, corection = 1, uncertainty = 1 }]",
         "did you mean 'correction'"},
        {"unit = 'V'\ncorrections = [{ at = 1, uncertainty = '1 mA' }]", "it is in 'mA'"},
        {"unit = 'V'\ncorrections = [{ at = 1, uncertainty = nan }]", "standards.toml:9"},
        {"unit = 'V'\ncorrections = [{ at = 1, limit = 1 }, { at = '1000 mV', limit = 1 }]",
         "has a line already"},
        {"drift = { offset = 1 }\ncorrections = [{ at = '1 V', limit = 1 }, { at = '1 ohm', limit = 1 }]",
         "several units"},
        {"due = 2023-01-01", "before the certificate's date"}};
    for (const auto& [certificate, problem] : cases) {
        write_register(certificate);
        BOOST_TEST(ended(calstation({"standards", "list"}), 2, problem));
    }
    write_register("");
    write("bench.toml", "[instruments.ref]\ndriver = 'manual'\nstandard = 'REF-2'");
    BOOST_TEST(ended(use(1), 2, "did you mean 'REF-1'"));
    write_bench("serial = '4712'");
    BOOST_TEST(ended(use(1), 2, "4711 in the register"));
}

BOOST_AUTO_TEST_CASE(the_register_gives_the_due_date) {
    write_register("", "date = 2024-01-10\ndue = " + date_in_days(-1));
    BOOST_TEST(ended(calstation({"due"}), 0, "overdue"));  // before there is a store
    BOOST_TEST(ended(use(1), 3, "overdue since"));
    BOOST_TEST(ended(use(1, {"--override", "urgent"}), 0));

    write_register("", "date = 2024-01-10\ndue = " + date_in_days(30));
    const auto items = calstation({"due", "--json"}).json()["items"];
    BOOST_REQUIRE(items.size() == 1U);
    BOOST_TEST(items[0]["item"] == "REF-1");
    BOOST_TEST(items[0]["due"] == date_in_days(30));
    write_register("", "date = " + date_in_days(5));
    BOOST_TEST(ended(use(1), 3, "still to come"));
}

BOOST_AUTO_TEST_CASE(a_standard_that_was_left_out_of_tolerance_stops_a_run) {
    write_register("");
    BOOST_TEST(ended(calibrate(2, 2), 1));
    BOOST_TEST(ended(use(1), 3, "4711 has failed its calibration"));
    BOOST_TEST(calstation({"due", "--json"}).json()["items"][0]["state"] == "failed since");
    BOOST_TEST(ended(calibrate(2, 0), 0));
    BOOST_TEST(ended(use(1), 0));
}

BOOST_AUTO_TEST_CASE(recall_lists_what_relied_on_a_standard_that_was_found_out_and_adjusted) {
    write_register("");
    const auto recalled = [&](const std::string& name) {
        std::vector<std::string> serials;
        const auto answer = calstation({"recall", name, "--json"}).json();
        for (const auto& each : answer["runs"])
            serials.push_back(each["serial"].get<std::string>() +
                              (each.value("before_found_out", false) ? "!" : ""));
        return serials;
    };
    use(1, {"--serial", "cleared"});
    calibrate(0, 0);
    use(1, {"--serial", "doubtful"});
    BOOST_TEST(recalled("4711") == (Words{"doubtful"}));
    BOOST_TEST(ended(calibrate(2, 0), 0));
    use(1, {"--serial", "later"});
    for (const auto* name : {"4711", "ref-1"}) BOOST_TEST(recalled(name) == (Words{"doubtful!", "later"}));
    BOOST_TEST(ended(calstation({"recall", "REF-1"}), 0, "It was found out of tolerance by run"));
}

BOOST_AUTO_TEST_CASE(recall_goes_back_to_the_certificate_before_the_one_that_found_it_out) {
    write_register("");
    use(1);
    const auto second = "[[standards.REF-1.certificates]]\nnumber = 'C-2'\ndate = " + date_in_days(1);
    for (const auto* found : {"\nas_found = 'out'", ""}) {
        write_register(second + found);
        const auto answer = calstation({"recall", "REF-1", "--json"}).json();
        BOOST_TEST(answer["since"] == "2024-01-10");
        BOOST_TEST(answer["runs"].size() == 1U);
    }
}

BOOST_AUTO_TEST_CASE(a_table_is_imported_beside_what_people_wrote) {
    write_register("# keep this\n[standards.OTHER]\n");
    write("c.csv", "Indication (°C);Error (mK);U (mK)\n0,0;-20;10\n100,0;50;20\n");
    const Words import = {"standards", "import", "ref-1",      "c.csv",   "--certificate",
                          "C\"2",      "--date", "2024-06-01", "--drift", "0.01 % + 5 mK"};
    BOOST_TEST(ended(calstation(import), 0, "no due date"));
    BOOST_TEST(has(read_file(path("config/calstation/standards.toml")), "# keep this"));
    const auto found = reading_of(100);
    BOOST_TEST(near(found["value"], 99.95, 1e-12));
    BOOST_TEST(near(found["uncertainty"]["standard"], std::hypot(0.01, 0.015 / std::sqrt(3)), 1e-9));
    BOOST_TEST(last()["instruments"][0]["certificate"] == "C\"2");
    BOOST_TEST(ended(calstation(import), 2, "already"));
}

BOOST_AUTO_TEST_CASE(a_table_whose_sign_is_in_doubt_is_not_imported) {
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"nominal (mm),deviation (um),uncertainty (um)\n1,0.1,0.05\n", "either sign"},
        {"nominal (V),error,uncertainty\n1,0.1,0.05\n", "either sign"},
        {"indication (V),reference,correction,uncertainty\n1,1.1,-0.1,0.01\n", "different corrections"},
        {"nominal,correction,uncertainty\n1,0.1,0.05\n", "has no unit"},
        {"nominal (V),correction,uncertainty\n1,,0.05\n", "c.csv:2: it has no correction"}};
    for (const auto& [text, problem] : cases) {
        write("c.csv", text);
        BOOST_TEST(ended(
            calstation({"standards", "import", "X", "c.csv", "--certificate", "1", "--date", "2024-06-01"}),
            2, problem));
    }
    BOOST_TEST(calstation({"standards", "list", "--json"}).json()["standards"].empty());
}

BOOST_AUTO_TEST_CASE(ptbs_examples_are_imported) {
    for (const std::string name : {"typical", "resistance"}) {
        const auto file = shared_data("metrology/dcc/examples/gp_temperature_" + name + ".xml");
        BOOST_TEST(ended(calstation({"standards", "import", "../" + name, file}), 0));
    }
    BOOST_TEST(std::filesystem::exists(path("config/calstation/standards/---typical.toml")));
    // The example's first line: 33.098 °C was applied, 33.17 °C shown, and U is 0.061 K at k = 2.
    const auto first = listed("../typical")["certificates"][0]["tables"][0]["points"][0];
    BOOST_TEST(near(first["at"], 33.17, 1e-9));
    BOOST_TEST(near(first["correction"], -0.072, 1e-9));
    BOOST_TEST(near(first["standard_uncertainty"], 0.0305, 1e-9));
    // Of its nine lines, those at 0 °C and 30 °C come twice.
    BOOST_TEST(listed("../resistance")["certificates"][0]["tables"][0]["points"].size() == 7U);
}

BOOST_AUTO_TEST_CASE(a_calibration_made_here_is_imported_once_it_is_approved) {
    run("step('s', { as = 'found' }, function() point('p', { reference = quantity(100, { u = 0.01, unit = "
        "'degC' }), "
        "indication = 100.25, tolerance = 1 }) end)",
        "", {"--serial", "4711"});
    const auto import = [&] {
        calstation({"report", "last", "--output", "own.dcc.xml"});
        return calstation({"standards", "import", "REF-1", "own.dcc.xml"});
    };
    BOOST_TEST(ended(import(), 2, "marked DRAFT"));
    calstation({"approve", "last", "--by", "Approver"});
    BOOST_TEST(ended(import(), 0));
    BOOST_TEST(near(reading_of(100.25)["value"], 100, 1e-9));
}

BOOST_AUTO_TEST_CASE(an_imported_certificate_that_says_fail_stops_a_run) {
    const Words elsewhere = {"--db", "other.db"};
    run("step('s', { as = 'found' }, function() point('p', { reference = quantity(100, { u = 0.01, unit = "
        "'degC' }), "
        "indication = 102, tolerance = 1 }) end)",
        "", elsewhere);
    calstation(Words{"report", "last", "--output", "own.dcc.xml"} + elsewhere);
    BOOST_TEST(ended(calstation({"standards", "import", "REF-1", "own.dcc.xml", "--trial"}), 0, "LEFT OUT"));
    BOOST_TEST(ended(use(102), 3, "left it out of tolerance"));
    BOOST_TEST(calstation({"due", "--json"}).json()["items"][0]["state"] == "left out of tolerance");
}

BOOST_AUTO_TEST_CASE(a_gauge_in_the_fixture_reads_the_room) {
    write_register("drift = { offset = 0 }\n" + thermometer_lines);
    write_bench(
        "unit = 'degC'\n[instruments.hygrometer]\ndriver = 'manual'\nunit = '%RH'\n"
        "[ambient]\ntemperature = 'ref'\nhumidity = 'hygrometer'");
    write("answers.toml", "ref.reading = [25]\nhygrometer.reading = [45]");
    const std::string step = "step('s', function() measure('m', 1, { max = 2 }) end)";
    const Words on_bench = {"--fixture", "bench.toml", "--answers", "answers.toml"};
    BOOST_TEST(ended(run(step, "", on_bench), 0));
    BOOST_TEST(near(last()["ambient"]["temperature"], 25.04, 1e-12));
    BOOST_TEST(last()["ambient"]["humidity"] == 45);
    BOOST_TEST(calstation({"replay", "last"}).status == 0);
    BOOST_TEST(calstation({"recall", "REF-1", "--json"}).json()["runs"].size() == 1U);
    BOOST_TEST(ended(run(step, "", on_bench + Words{"--temperature", "21"}), 0));
    BOOST_TEST(last()["ambient"]["temperature"] == 21);
}

BOOST_AUTO_TEST_CASE(the_record_has_the_least_and_the_greatest_of_the_room) {
    // A thermometer in a bath that is being warmed stands for a room that changes.
    write("bench.toml", R"(
        [instruments.bath]
        driver = "hart-bath"
        address = "SIM::hart-bath::INSTR"
        [instruments.thermometer]
        driver = "hart-1504"
        address = "SIM::hart-1504::INSTR"
        [ambient]
        temperature = "thermometer")");
    BOOST_TEST(ended(run(R"(
        step('warm', function() bench.bath:set(45) wait(3600) measure('m', 1, { max = 2 }) end)
        step('cool', function() bench.bath:set(15) wait(7200) end))",
                         "needs = { bath = 'bath' }", {"--fixture", "bench.toml"}),
                     0));
    const auto span = last()["ambient"]["temperature_span"];
    BOOST_TEST(near(span[0], 15, 0.5));
    BOOST_TEST(near(span[1], 45, 0.5));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace calstation::test
