#include <algorithm>
#include <cmath>
#include <set>

#include "reports/exports.hpp"
#include "station/core/dsi_units.hpp"
#include "station/core/files.hpp"
#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/dcc_reader.hpp"
#include "tests/support/made_up_runs.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

/// The schema takes any text for a unit. These are the names of the SI brochure as D-SI spells them, listed
/// apart from the product's table.
const Pattern dsi_grammar(
    R"((((\\(femto|pico|nano|micro|milli|centi|deci|hecto|kilo|mega|giga|tera))?)"
    R"(\\(metre|second|ampere|kelvin|mole|candela|gram|radian|hertz|newton|pascal|joule|watt|coulomb|volt|)"
    R"(farad|ohm|siemens|weber|tesla|henry|litre|bar)|)"
    R"(\\(kilogram|one|percent|ppm|degreecelsius|degree|minute|hour|day|decibel|mmHg))(\\tothe\{-?\d+\})?)+)");
const Pattern dsi_base_grammar(
    R"(\\one|\\decibel|(\\(kilogram|metre|second|ampere|kelvin|mole|candela|radian)(\\tothe\{-?\d+\})?)+)");

/// Writes the DCC of the last run, and looks into it with xmllint.
struct DccWriting : Sandbox {
    void write_valid_dcc() const {
        BOOST_REQUIRE(ended(calstation({"report", "last", "--format", "dcc", "--output", "out.xml"}), 0));
        validate();
    }
    /// Also leaves a copy without the prefixes, so that paths need no namespaces.
    void validate() const {
        BOOST_TEST(ended(
            Process({"XML_CATALOG_FILES=" + shared_data("metrology/dcc/catalog.xml"), "xmllint", "--nonet",
                     "--noout", "--schema", shared_data("metrology/dcc/schema/dcc-3.3.0/dcc.xsd"), "out.xml"},
                    options())
                .wait(),
            0, "validates"));
        write("plain.xml",
              Process({"sed", "-E", "s#<(/?)(dcc|si):#<\\1#g", "out.xml"}, options()).wait().out);
        const std::string units = "/*[self::unit or self::unitXMLList]";
        for (const auto& unit : texts("//*[self::real or self::realListXMLList][1]" + units))
            BOOST_TEST(dsi_base_grammar.match(unit).has_value(), unit << " is not in base units");
        for (const auto& unit : texts("//hybrid/*[2]" + units + "[starts-with(., '\\')]"))
            BOOST_TEST(dsi_grammar.match(unit).has_value(), unit << " is not D-SI");
    }
    std::string at(const std::string& path) const {
        return std::string(
            trim(Process({"xmllint", "--xpath", "string(" + path + ")", "plain.xml"}, options()).wait().out));
    }
    std::set<std::string> texts(const std::string& path) const {
        const auto lines =
            split(Process({"xmllint", "--xpath", path + "/text()", "plain.xml"}, options()).wait().out, '\n');
        std::set<std::string> found(lines.begin(), lines.end());
        found.erase("");
        return found;
    }
    double number(const std::string& path) const { return parse_number(at(path)).value_or(NAN); }
    ImportedCertificate read_back() const { return read_dcc(read_file(path("out.xml")), "out.xml"); }
};

std::string of_type(const std::string& ref_type) {
    return fmt::format("//*[@refType='{}']", ref_type);
}

std::string quantity_named(const std::string& name) {
    return fmt::format("//quantity[name/content='{}']", name);
}

const std::string adjusted_gauge = R"(
local function series(offset)
  for _, bar in ipairs { 1, 5 } do
    point(bar .. " bar", { nominal = bar, reference = quantity(bar + 0.25, { u = 0.01, unit = "bar" }),
      indication = bar + 0.25 + offset * bar, tolerance = 0.2, group = "Pressure" })
  end
end
step("before", { as = "found" }, function() series(0.125) end)
step("adjust", function() adjustment("The span was set.") end)
step("after", { as = "left" }, function() series(0.015625) end))";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(dcc, DccWriting)

BOOST_AUTO_TEST_CASE(an_adjustment_has_both_tables_and_the_later_one_decides) {
    BOOST_TEST(ended(run(adjusted_gauge, "", {"--rule", "guard-band"}), 0));
    write_valid_dcc();
    const auto before = of_type("basic_adjustment") + "[status='beforeAdjustment']";
    const auto errors = of_type("basic_measurementError");
    BOOST_TEST(at(before + "/description") == "The span was set.");
    BOOST_TEST(at(before + errors + "/hybrid/*[2]/valueXMLList") == "0.125 0.625");
    BOOST_TEST(at(before + "//conformityXMLList") == "pass fail");
    BOOST_TEST(at("//results//conformityXMLList") == "pass pass");
    BOOST_TEST(at("//results" + of_type("basic_referenceValue") + "/hybrid/*[1]/valueXMLList") ==
               "125000 525000");
    BOOST_TEST(at("//results" + of_type("basic_calibrationValue") + "//hybrid/*[2]/valueXMLList") == "1 5");
    BOOST_TEST(at("//results" + errors + "/hybrid/*[1]/valueXMLList") == "1562.5 7812.5");
    BOOST_TEST(near(number("//results" + errors + "/hybrid/*[1]//valueExpandedMUXMLList"), 2000, 0.01));
    BOOST_TEST(at("//results" + of_type("basic_toleranceLimitUpper") + "/hybrid/*[2]/valueXMLList") ==
               "0.2 0.2");
    for (const auto& [side, expected] : {std::pair{"Lower", -0.18}, {"Upper", 0.18}}) {
        const auto limits = at("//results" + of_type(fmt::format("basic_acceptanceLimit{}", side)) +
                               "/hybrid/*[2]/valueXMLList");
        BOOST_TEST(near(std::stod(limits), expected, 1e-6));
    }
    BOOST_TEST(at("//statement[@refType='basic_conformity']/conformity") == "pass");
    BOOST_TEST(at(of_type("calstation_asFound") + "/conformity") == "fail");

    const auto certificate = read_back();
    BOOST_TEST(certificate.found_out);
    BOOST_TEST(has(join(certificate.remarks), "DRAFT"));
    BOOST_REQUIRE(certificate.points.size() == 2U);
    const auto& point = certificate.points[1];
    BOOST_TEST(point.unit == "bar");
    BOOST_TEST(point.at == 5.328125);
    BOOST_TEST(point.correction == -0.078125);
    BOOST_TEST(near(point.uncertainty / point.k, 0.01, 1e-6));
}

BOOST_AUTO_TEST_CASE(points_from_before_an_adjustment_are_never_imported) {
    run(R"(step("before", { as = "found" }, function()
  point("a", { reference = quantity(1, { u = 0.01, unit = "V" }), indication = 1.1, tolerance = 0.2 }) end)
step("adjust", function() adjustment("Trimmed.") end))");
    write_valid_dcc();
    BOOST_TEST(refuses([&] { read_back(); }, "values from before that are left out"));
}

BOOST_AUTO_TEST_CASE(a_source_and_a_meter_read_back_with_opposite_signs) {
    run(R"(step("s", function()
  local function volts(x) return quantity(x, { u = 0.001, unit = "V" }) end
  point("out", { reference = 10, indication = volts(10.25), tolerance = 1, source = true, mode = "dc_volts" })
  point("in", { reference = volts(10), indication = 10.25, tolerance = 1, mode = "ac_volts", range = 100, frequency = 1000 })
  point("auto", { reference = volts(20), indication = 20.5, tolerance = 1, mode = "ac_volts", frequency = 50 })
  point("plain", { reference = 30, indication = 30, unit = "V", tolerance = 1, mode = "ac_volts" })
  point("free", { reference = volts(15), indication = 15, tolerance = no_limit, mode = "ac_volts", frequency = 50 })
  point("hot", { reference = quantity(212, { u = 0.9, unit = "degF" }), indication = 213.8, tolerance = 5 })
end))");
    write_valid_dcc();
    const auto hot = "//list[quantity/noQuantity/content='hot']";
    BOOST_TEST(at(hot + of_type("basic_referenceValue") + "//valueXMLList") == "373.15");
    BOOST_TEST(near(number(hot + of_type("basic_measurementError") + "//valueXMLList"), 1, 1e-12));
    const auto certificate = read_back();
    Words rows;
    for (const auto& point : certificate.points) {
        rows.push_back(fmt::format("{} {} {:+.6g} {} on {} at {}", point.mode, point.at, point.correction,
                                   point.unit, point.range.value_or(0), point.frequency.value_or(0)));
    }
    BOOST_TEST(rows == (Words{"dc_volts 10 +0.25 V on 0 at 0", "ac_volts 10.25 -0.25 V on 100 at 1000",
                              "ac_volts 20.5 -0.5 V on 0 at 50", "ac_volts 15 +0 V on 0 at 50",
                              " 213.8 -1.8 degF on 0 at 0"}),
               boost::test_tools::per_element());
    BOOST_TEST(has(join(certificate.remarks), "an uncertainty: 1 point"));
}

BOOST_AUTO_TEST_CASE(a_point_that_was_measured_again_is_given_once) {
    write("points.csv", "name,nominal,unit,tolerance\none,1,V,0.1\n");
    write("answers.toml", "\"points.repeat\" = [\"one\", \"go on\"]\n");
    const auto result = run(R"(step("s", function()
  local reading = 1.5
  for row in points.each(points.load("points.csv")) do
    point(row, { reference = 1, indication = reading })
    reading = 1.0625
  end
end))",
                            "", {"--answers", "answers.toml"});
    BOOST_TEST(ended(result, 0));
    write_valid_dcc();
    BOOST_TEST(texts(of_type("basic_measurementError") + "/hybrid/*/valueXMLList") ==
               std::set<std::string>{"0.0625"});
}

BOOST_AUTO_TEST_CASE(hybrids_agree_with_the_definitions_of_the_units) {
    struct Case {
        std::string unit, customary, base;
        double factor, offset;
    };
    const std::string pascal = R"(\kilogram\metre\tothe{-1}\second\tothe{-2})";
    const std::vector<Case> cases = {
        {"bar", R"(\bar)", pascal, 1e5, 0},
        {"psi", "psi", pascal, 0.45359237 * 9.80665 / (0.0254 * 0.0254), 0},
        {"mmHg", R"(\mmHg)", pascal, 13.5951 * 9.80665, 0},
        {"°C", R"(\degreecelsius)", R"(\kelvin)", 1, 273.15},
        {"°F", "degF", R"(\kelvin)", 5.0 / 9, 459.67 * 5 / 9},
        {"%", R"(\percent)", R"(\one)", 0.01, 0},
        {"kΩ", R"(\kilo\ohm)", R"(\kilogram\metre\tothe{2}\second\tothe{-3}\ampere\tothe{-2})", 1000, 0},
        {"mV/N", R"(\milli\volt\newton\tothe{-1})", R"(\metre\second\tothe{-1}\ampere\tothe{-1})", 0.001, 0},
        {"deg", R"(\degree)", R"(\radian)", std::acos(-1) / 180, 0},
        {"k ohm", "", R"(\kilogram\metre\tothe{2}\second\tothe{-3}\ampere\tothe{-2})", 1000, 0},
        {"m", "", R"(\metre)", 1, 0}};
    std::string steps = "step('s', function()\n";
    for (const auto& each : cases)
        steps += fmt::format("measure('{0}', quantity(5, {{ u = 0.25, unit = '{0}' }}), {{ max = 9 }})\n",
                             each.unit);
    BOOST_TEST(ended(run(steps + "measure('gain', 3, { unit = 'dB', max = 9 }) measure('n', 7, { unit = "
                                 "'counts', max = 9 }) end)"),
                     0));
    write_valid_dcc();
    for (const auto& each : cases) {
        BOOST_TEST_INFO_SCOPE(each.unit);
        const auto quantity = quantity_named(each.unit);
        BOOST_TEST(at(quantity + "//unit") == each.base);
        BOOST_TEST(near(number(quantity + "//value") / (5 * each.factor + each.offset), 1, 1e-7));
        BOOST_TEST(near(number(quantity + "//valueExpandedMU") / (0.5 * each.factor), 1, 1e-5));
        BOOST_TEST(at(quantity + "/hybrid/real[2]/unit") == each.customary);
    }
    BOOST_TEST(at(quantity_named("gain") + "/real/unit") == R"(\decibel)");
    BOOST_TEST(texts("//noQuantity/content") == (std::set<std::string>{"7 counts", "9 counts"}));
}

BOOST_AUTO_TEST_CASE(coefficients_come_with_their_equation_units_and_range) {
    const auto fitted = [&](const std::string& x_unit, int limit) {
        run(fmt::format(R"(step("s", function()
  calibration.save("line", fit.poly({{ 0, 1, 2, 3 }}, {{ 1.1, 2.9, 4.9, 7.1 }}, {{ x_unit = "{}", y_unit = "mV" }}), {{ days = 30 }})
  measure("x", 1, {{ max = {} }})
end))",
                        x_unit, limit));
        write_valid_dcc();
    };
    fitted("bar", 2);
    BOOST_TEST(at(of_type("gp_coefficients") + "/description") == "y = c0 + c1·x; x in bar; y in mV");
    BOOST_TEST(at(quantity_named("c1") + "/hybrid/real[2]/unit") == R"(\milli\volt\bar\tothe{-1})");
    BOOST_TEST(near(number(quantity_named("c1") + "//value"), 2e-8, 1e-20));
    // The residuals are ±0.1, so s² = 0.02; Σ(x − x̄)² = 5; and r = −x̄/√(Σx²/n).
    BOOST_TEST(
        near(number(quantity_named("c1") + "/hybrid/real[2]//valueStandardMU"), std::sqrt(0.02 / 5), 1e-9));
    BOOST_TEST(near(std::stod(at(of_type("calstation_correlation") + "//quantity[2]//valueXMLList")),
                    -1.5 / std::sqrt(3.5), 1e-9));
    BOOST_TEST(number(of_type("basic_validityRangeMax") + "//value") == 3e5);
    BOOST_TEST(read_back().due == last()["calibrations"][0]["due"].get<std::string>());
    for (const auto* x_unit : {"bar", "counts"}) {
        fitted(x_unit, 2);
        const auto curve = read_back().curves.at(0);
        BOOST_TEST(curve.names == (Words{"c0", "c1"}));
        BOOST_TEST(near(curve.coefficients.at(0), 1, 1e-12));
        BOOST_TEST(near(curve.coefficients.at(1), 2, 1e-12));
    }
    fitted("bar", 0);
    BOOST_TEST(refuses([&] { read_back(); }, "calls it not valid"));
}

BOOST_AUTO_TEST_CASE(details_stay_text) {
    const std::string text = "<a b=\"c\"> & ]]> Ž";
    write("config/calstation/laboratory.toml",
          fmt::format("name = '{0}'\ncontact = '{0}'\ntraceability = '{0}'", text));
    Words options = {"--received", "2020-01-02", "--temperature", "23", "--humidity", "40"};
    for (const auto* option : {"--serial", "--description", "--maker", "--model", "--asset", "--order",
                               "--customer", "--customer-address"})
        options = options + Words{option, text};
    BOOST_TEST(ended(run(fmt::format(R"(local text = '{}'
step(text, function()
  point(text, {{ reference = quantity(1, {{ u = 0.1, unit = "V" }}), indication = 1, tolerance = 1, group = text, mode = text }})
  point("label", {{ reference = 1, indication = 1, tolerance = 1, unit = text }})
  measure("word", text .. "\1", {{ equals = text .. "\1", note = text }})
end))",
                                     text),
                         fmt::format("method = '{}'", text), options),
                     0));
    BOOST_TEST(ended(calstation({"approve", "last", "--by", text}), 0));
    write_valid_dcc();
    for (const auto* place :
         {"//item//identification[issuer='customer']/value",
          "//coreData//identification[issuer='customer']/value", "//customer/name", "//customer/location",
          "//usedMethod/description", "//respPerson/person", "//result/name", "//noQuantity/content"})
        BOOST_TEST(at(place) == text, place);
    BOOST_TEST(at("//receiptDate") == "2020-01-02");
    BOOST_TEST(number(of_type("basic_temperature") + "//value") == 296.15);
    BOOST_TEST(number(of_type("basic_humidityRelative") + "//value") == 0.4);
    const auto certificate = read_back();
    for (const auto& each : {certificate.description, certificate.maker, certificate.model,
                             certificate.serial, certificate.issuer, certificate.points.at(0).mode})
        BOOST_TEST(each == text);
}

BOOST_AUTO_TEST_CASE(shipped_procedures_give_valid_certificates) {
    for (const auto* name :
         {"thermistor", "gsr-ladder", "gsr-amplifier", "force-cell", "cam", "tester-check"}) {
        BOOST_TEST_INFO_SCOPE(name);
        run_virtual(name, {"--rule", "four-way", "--seed", "1"});
        write_valid_dcc();
    }
}

BOOST_AUTO_TEST_CASE(a_laboratory_s_certificate_reads_back_as_its_record) {
    for (const auto* name : {"multimeter", "temperature-probe", "pressure-gauge"}) {
        BOOST_TEST_INFO_SCOPE(name);
        const bool is_meter = name == std::string("multimeter");
        const auto record =
            run_virtual(name, is_meter ? Words{"--fault", "multimeter:drifted"} : Words()).json();
        write_valid_dcc();
        std::vector<json> points;
        for (const auto& step : record["steps"]) {
            if (is_meter && step.value("as", "") != "left") continue;
            for (const auto& each : step["measurements"]) {
                if (each.contains("point")) points.push_back(each["point"]);
            }
        }
        const auto imported = read_back().points;
        BOOST_TEST(read_back().found_out == is_meter);
        BOOST_TEST(points.size() >= 3U);
        BOOST_TEST(imported.size() == points.size());
        for (const auto& point : points) {
            const auto is_it = [&](const CertifiedPoint& each) {
                const double reference = point["reference"];
                return each.at == point["indication"].get<double>() && each.mode == point.value("mode", "") &&
                       std::abs(each.at + each.correction - reference) <= 1e-12 * (1 + std::abs(reference));
            };
            BOOST_TEST(std::ranges::any_of(imported, is_it), point.dump());
        }
    }
}

BOOST_AUTO_TEST_CASE(standards_and_the_room_are_stated) {
    auto record = made_up_run("S-1", "2026-03-04", 5);
    record.header.temperature_span = {22.5, 23.25};
    record.header.humidity_span = {40, 45};
    record.header.instruments = {{.role = "blocks",
                                  .certificate = "N-7",
                                  .due = "2027-01-01",
                                  .serial = "B-2",
                                  .standard = StandardDetails{"GB-1", "Gauge blocks", "Maker", "Set 47",
                                                              "Institute", "2026-01-01", "the metre"}},
                                 {.role = "unit", .under_test = true}};
    record.steps[0].attempts[0].measurements[0].standards = {"blocks", "an earlier calibration"};
    write("out.xml", report::to_dcc(record, {.traceability = "By our chain."}));
    validate();
    BOOST_TEST(texts("//measuringEquipment/name/content") ==
               (std::set<std::string>{"Gauge blocks", "an earlier calibration"}));
    BOOST_TEST(at(of_type("basic_normalUsed") + "/certificate/referralID") == "N-7");
    BOOST_TEST(at(of_type("basic_normalUsed") + "/certificate/referral") == "Institute");
    BOOST_TEST(has(at(of_type("basic_normalUsed") + "/description"), "Due: 2027-01-01"));
    BOOST_TEST(at(of_type("calstation_traceability")) == "By our chain.");
    BOOST_TEST(number(of_type("basic_temperatureMin") + "//value") == 295.65);
    BOOST_TEST(number(of_type("basic_temperatureMax") + "//value") == 296.4);
    BOOST_TEST(number(of_type("basic_humidityRelativeMax") + "//value") == 0.45);
}

BOOST_AUTO_TEST_CASE(units_are_spelt_in_d_si) {
    for (const auto& [unit, dsi] : {std::pair{"mm", R"(\milli\metre)"},
                                    {"µS", R"(\micro\siemens)"},
                                    {"", R"(\one)"},
                                    {"m/s^2", R"(\metre\second\tothe{-2})"},
                                    {"1/min", R"(\minute\tothe{-1})"},
                                    {"furlong", ""}})
        BOOST_TEST(to_dsi(unit) == dsi);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
