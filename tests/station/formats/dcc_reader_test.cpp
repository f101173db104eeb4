#include "station/formats/dcc_reader.hpp"

#include <cmath>

#include "station/core/dsi_units.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

namespace {

ImportedCertificate ptb_example(const std::string& name) {
    return read_dcc(read_file(shared_data("metrology/dcc/examples/gp_temperature_" + name + ".xml")), name);
}

/// The default namespace is the DCC's, and D-SI has a prefix that nobody else uses.
std::string made_up_dcc(const std::string& data, const std::string& conditions = "") {
    return fmt::format(
        R"(<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:u="https://ptb.de/si">
<administrativeData><coreData><uniqueIdentifier>C-1</uniqueIdentifier>
<endPerformanceDate>2026-03-04+01:00</endPerformanceDate></coreData><items><item/></items></administrativeData>
<measurementResults><measurementResult><influenceConditions>{}</influenceConditions>
<results><result><name><content>Results</content></name><data>{}</data></result></results>
</measurementResult></measurementResults></digitalCalibrationCertificate>)",
        conditions, data);
}

std::string si_list(const std::string& values, const std::string& unit, const std::string& uncertainty = "") {
    return fmt::format(
        "<u:realListXMLList><u:valueXMLList>{}</u:valueXMLList><u:unitXMLList>{}</u:unitXMLList>{}"
        "</u:realListXMLList>",
        values, unit, uncertainty);
}

std::string si_expanded(const std::string& values, const std::string& factors) {
    return fmt::format(
        "<u:measurementUncertaintyUnivariateXMLList><u:expandedMUXMLList><u:valueExpandedMUXMLList>{}"
        "</u:valueExpandedMUXMLList><u:coverageFactorXMLList>{}</u:coverageFactorXMLList>"
        "</u:expandedMUXMLList></u:measurementUncertaintyUnivariateXMLList>",
        values, factors);
}

std::string dcc_column(const std::string& type, const std::string& content) {
    return fmt::format(R"(<quantity refType="basic_{}">{}</quantity>)", type, content);
}

std::string dcc_list(const std::string& references, const std::string& measured,
                     const std::string& more = "") {
    return "<list>" + dcc_column("referenceValue", references) + dcc_column("measuredValue", measured) +
           more + "</list>";
}

const std::string dcc_volts = si_list("1.000 2.000", "\\volt");
const std::string dcc_readings = si_list("1.002 1.997", "\\volt", si_expanded("0.001", "2"));

ImportedCertificate imported_data(const std::string& data, const std::string& conditions = "") {
    return read_dcc(made_up_dcc(data, conditions), "c.xml");
}

}  // namespace

BOOST_AUTO_TEST_SUITE(dcc_reader)

BOOST_AUTO_TEST_CASE(ptb_s_thermometer_gives_its_errors_as_corrections) {
    const auto certificate = ptb_example("typical");
    BOOST_TEST(certificate.description == "Temperature sensor");
    BOOST_TEST(certificate.maker == "String");
    BOOST_TEST(certificate.model == "String");
    BOOST_TEST(certificate.serial == "string-manufacturer-item");
    BOOST_TEST(certificate.number == "GP_DCC_temperature_typical_1.2");
    BOOST_TEST(certificate.issuer == "Kalibrierfirma GmbH");
    BOOST_TEST(certificate.date == "1957-08-13");
    BOOST_TEST(certificate.due == "1959-10-22");
    BOOST_TEST(!certificate.found_out);
    BOOST_TEST(certificate.remarks.empty());
    const std::vector indicated = {33.17, 100.06, 175.21, 250.16, 319.92};
    const std::vector references = {33.098, 99.971, 175.103, 250.169, 320.004};
    BOOST_REQUIRE(certificate.points.size() == 5U);
    for (std::size_t i = 0; i < 5; ++i) {
        const auto& point = certificate.points[i];
        BOOST_TEST(point.unit == "degC");
        BOOST_TEST(point.at == indicated[i]);
        BOOST_TEST(near(point.at + point.correction, references[i], 1e-12));
        BOOST_TEST(point.uncertainty == 0.061);
        BOOST_TEST(point.k == 2);
    }
}

BOOST_AUTO_TEST_CASE(ptb_s_resistances_become_corrections_to_the_nominal_curve) {
    const auto certificate = ptb_example("resistance");
    const std::vector references = {-0.001, 10.001, 20.001, 29.999, 39.999, 49.999, 60.000, 30.001, 0.001};
    const std::vector ohms = {100.0220, 103.9329, 107.8300, 111.7130, 115.5841,
                              119.4422, 123.2880, 111.7131, 100.0224};
    const std::vector uncertainties = {0.0039, 0.0041, 0.0042, 0.0044, 0.0045,
                                       0.0047, 0.0048, 0.0044, 0.0039};
    const double a = 3.9083e-3;
    const double b = -5.775e-7;
    BOOST_REQUIRE(certificate.points.size() == 9U);
    for (std::size_t i = 0; i < 9; ++i) {
        const auto& point = certificate.points[i];
        const double shown = (std::sqrt(a * a - 4 * b * (1 - ohms[i] / 100)) - a) / (2 * b);
        BOOST_TEST(point.unit == "degC");
        BOOST_TEST(near(point.at, shown, 1e-8));
        BOOST_TEST(near(point.at + point.correction, references[i], 1e-12));
        BOOST_TEST(near(point.uncertainty, uncertainties[i] / (100 * (a + 2 * b * references[i])), 1e-9));
    }
    BOOST_TEST(has(join(certificate.remarks), "IEC 60751 gives for a Pt100"));
    BOOST_REQUIRE(certificate.curves.size() == 1U);
    BOOST_TEST(certificate.curves[0].names == (Words{"R0", "A", "B"}));
    BOOST_TEST(certificate.curves[0].coefficients == (std::vector{100.0225, 0.0039155, -6.469e-7}));
}

BOOST_AUTO_TEST_CASE(a_pt1000_is_told_from_a_thermistor) {
    const auto celsius = si_list("-100 100", "\\degreecelsius");
    const auto sensor = [&](const std::string& kilohms) {
        return imported_data(dcc_list(celsius, si_list(kilohms, "\\kilo\\ohm", si_expanded("0.0001", "2"))));
    };
    const auto certificate = sensor("0.602558 1.385055");
    BOOST_TEST(has(join(certificate.remarks), "Pt1000"));
    for (const auto& point : certificate.points) BOOST_TEST(near(point.correction, 0, 2e-4));
    BOOST_TEST(refuses([&] { sensor("900 0.68"); }, "not those of a platinum thermometer"));
}

BOOST_AUTO_TEST_CASE(each_form_of_uncertainty_is_read) {
    const auto second = [](const std::string& uncertainty) {
        const auto point =
            imported_data(dcc_list(dcc_volts, si_list("1002 1997", "\\milli\\volt", uncertainty)))
                .points.at(1);
        return fmt::format("{} {} {}, {} at {}", point.at, point.correction, point.unit, point.uncertainty,
                           point.k);
    };
    BOOST_TEST(second(si_expanded("1 4", "2 2.5")) == "1997 3 mV, 4 at 2.5");
    BOOST_TEST(second(si_expanded("1", "2")) == "1997 3 mV, 1 at 2");
    BOOST_TEST(
        second("<u:measurementUncertaintyUnivariateXMLList><u:standardMUXMLList><u:valueStandardMUXMLList>"
               "0.5</u:valueStandardMUXMLList></u:standardMUXMLList>"
               "</u:measurementUncertaintyUnivariateXMLList>") == "1997 3 mV, 0.5 at 1");
    BOOST_TEST(second("<u:coverageIntervalXMLList><u:standardUncXMLList>0.2 0.3</u:standardUncXMLList>"
                      "</u:coverageIntervalXMLList>") == "1997 3 mV, 0.3 at 1");

    const auto single = [](const std::string& value, const std::string& expanded) {
        return fmt::format(
            "<u:real><u:value>{}</u:value><u:unit>\\bar</u:unit><u:expandedUnc><u:uncertainty>{}"
            "</u:uncertainty><u:coverageFactor>2</u:coverageFactor></u:expandedUnc></u:real>",
            value, expanded);
    };
    const auto certificate = imported_data(dcc_list(single("5", "0.03"), single("5.25", "0.04")));
    BOOST_TEST(certificate.date == "2026-03-04");
    BOOST_TEST(certificate.points.at(0).correction == -0.25);
    BOOST_TEST(near(certificate.points.at(0).uncertainty, 0.05, 1e-15));
}

BOOST_AUTO_TEST_CASE(a_hybrid_gives_its_customary_form) {
    const auto pressures = [](const std::string& pascals, const std::string& psi,
                              const std::string& uncertainty) {
        return "<u:hybrid>" + si_list(pascals, R"(\kilogram\per\metre\second\tothe{2})", uncertainty) +
               si_list(psi, "psi") + "</u:hybrid>";
    };
    const auto reference = pressures("689475.7", "100.000", "");
    const auto point =
        imported_data(dcc_list(reference, pressures("696370.5", "101.000", si_expanded("689.4757", "2"))))
            .points.at(0);
    BOOST_TEST(point.unit == "psi");
    BOOST_TEST(point.correction == -1);
    BOOST_TEST(near(point.uncertainty, 0.1, 1e-7));
    BOOST_TEST(refuses([&] { imported_data(dcc_list(reference, pressures("696370.5", "102.000", ""))); },
                       "forms of this hybrid disagree"));
}

BOOST_AUTO_TEST_CASE(the_table_before_an_adjustment_gives_only_the_condition) {
    const auto before = dcc_list(dcc_volts, si_list("1.5 2.5", "\\volt", si_expanded("0.001", "2")),
                                 "<measurementMetaData><metaData><conformityXMLList>pass fail"
                                 "</conformityXMLList></metaData></measurementMetaData>");
    const auto certificate = imported_data(dcc_list(dcc_volts, dcc_readings),
                                           "<influenceCondition><status>beforeAdjustment</status><data>" +
                                               before + "</data></influenceCondition>");
    BOOST_TEST(certificate.found_out);
    BOOST_REQUIRE(certificate.points.size() == 2U);
    BOOST_TEST(certificate.points[0].at == 1.002);
    BOOST_TEST(has(join(certificate.remarks), "was adjusted"));
}

BOOST_AUTO_TEST_CASE(what_is_left_out_is_said) {
    const auto certificate =
        imported_data(dcc_list(dcc_volts, si_list("1.002 1.997", "\\volt", si_expanded("NaN 0.001", "2")),
                               dcc_column("frequency", si_list("50 50", "\\hertz"))) +
                      dcc_list(si_list("10", "\\newton"), si_list("2", "\\milli\\volt")));
    BOOST_TEST(certificate.points.size() == 1U);
    for (const auto* part : {"an uncertainty: 1 point", "'basic_frequency'", "sets mV against N"})
        BOOST_TEST(has(join(certificate.remarks), part));
}

BOOST_AUTO_TEST_CASE(a_doubtful_table_is_refused) {
    const auto good = dcc_list(dcc_volts, dcc_readings);
    const auto with_errors = [](const std::string& values, const std::string& unit) {
        return dcc_list(dcc_volts, dcc_readings, dcc_column("measurementError", si_list(values, unit)));
    };
    for (const auto& each : std::vector<std::pair<std::string, std::string>>{
             {with_errors("-0.002 0.003", "\\volt"),
              "row 1 of the table 'Results' states an error of -0.002"},
             {with_errors("0.2 -0.15", "\\percent"), "its errors are in %"},
             {with_errors("0.002", "\\volt"), "columns of 2 and of 1 values"},
             {with_errors("0,002 0", "\\volt"), "line 5: '0,002' is not a number"},
             {with_errors("0 0", "\\furlong"), "the unit '\\furlong'"},
             {with_errors("0 0", "\\volt \\ampere"), "values in V and in A"},
             {dcc_list(dcc_volts, dcc_volts), "for want of a value or an uncertainty"},
             {dcc_list(dcc_volts, si_list("1 2", "\\volt", si_expanded("1 2 3", "2"))),
              "3 items for 2 values"},
             {dcc_list(dcc_volts, si_list("1 2", "\\volt", si_expanded("1", "0"))), "below 1"},
             {dcc_column("nominalValue", dcc_volts) + dcc_column("measuredValue", dcc_readings),
              "the true ones"},
             {good + good, "covers the same values"},
             {"", "no usable table"}})
        BOOST_TEST(refuses([&] { imported_data(each.first); }, each.second));
}

BOOST_AUTO_TEST_CASE(a_file_that_is_no_dcc_is_refused) {
    const auto good = made_up_dcc(dcc_list(dcc_volts, dcc_readings));
    const auto changed = [&](const std::string& from, const std::string& to) {
        return std::string(good).replace(good.find(from), from.size(), to);
    };
    std::string deep;
    for (int level = 0; level < 200; ++level) deep += "<a>";
    for (const auto& each : std::vector<std::pair<std::string, std::string>>{
             {"", "c.xml cannot be read as a DCC: line 1"},
             {good.substr(0, good.size() - 9), "not well-formed"},
             {changed("ptb.de/dcc", "example.com/dcc"), "namespace https://ptb.de/dcc"},
             {changed("<item/>", "<item/><item/>"), "2 items"},
             {changed("03-04", "13-04"), "not a date"},
             {changed("C-1", ""), "uniqueIdentifier"},
             {"<!DOCTYPE a [<!ENTITY e 'text'>]>" + good, "document type"},
             {deep, "nested"},
             {good + std::string(largest_dcc, ' '), "larger than 20 MB"}})
        BOOST_TEST(refuses([&] { read_dcc(each.first, "c.xml"); }, each.second));
}

BOOST_AUTO_TEST_CASE(d_si_is_read_into_our_spellings) {
    for (const auto& [dsi, unit] :
         {std::pair{R"(\kilogram\metre\tothe{2}\ampere\tothe{-2}\second\tothe{-3})", "ohm"},
          {R"(\milli\bar)", "mbar"},
          {R"(\degreeCelsius)", "degC"},
          {R"(\milli\volt\per\volt)", "mV/V"},
          {R"(\metre\per\second\tothe{2})", "m/s^2"},
          {R"(\second\tothe{-1})", "Hz"},
          {R"(\radian\second\tothe{-1})", "rad/s"},
          {R"(\newton\metre)", "N*m"},
          {R"(\one)", "1"}})
        BOOST_TEST(from_dsi(dsi).value_or("nothing") == unit);
    for (const auto* bad : {"", "V", "\\", R"(\kilo)", R"(\kilo\kilo\volt)", R"(\milli\hour)", R"(\tothe{2})",
                            R"(\volt\per)", R"(\metre\tothe{0.5})", R"(\metre\tothe{2}\tothe{2})"})
        BOOST_TEST(!from_dsi(bad), bad);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
