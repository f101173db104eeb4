// The DCC of a document that was approved before there were tables of points. Such a document has been
// issued, so nothing here may change.

#include <fmt/format.h>

#include <map>

#include "reports/dcc_parts.hpp"
#include "reports/dcc_text.hpp"
#include "reports/document.hpp"
#include "reports/first_layout.hpp"
#include "reports/first_layout_parts.hpp"
#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"

namespace calstation::report {

namespace {

std::string first_named_unit(const std::string& symbol) {
    static const std::map<std::string, std::string> plain = {
        {"1", "one"},      {"%", "percent"},  {"ppm", "ppm"},    {"degC", "degreecelsius"},
        {"deg", "degree"}, {"min", "minute"}, {"h", "hour"},     {"d", "day"},
        {"dB", "decibel"}, {"mmHg", "mmHg"},  {"kg", "kilogram"}};
    static const std::map<std::string, std::string> bases = {
        {"m", "metre"},  {"s", "second"},  {"A", "ampere"}, {"K", "kelvin"}, {"V", "volt"},
        {"ohm", "ohm"},  {"S", "siemens"}, {"F", "farad"},  {"H", "henry"},  {"Hz", "hertz"},
        {"N", "newton"}, {"Pa", "pascal"}, {"W", "watt"},   {"J", "joule"},  {"rad", "radian"},
        {"g", "gram"},   {"C", "coulomb"}, {"T", "tesla"}};
    static const std::map<char, std::string> prefixes = {{'p', "pico"},  {'n', "nano"},  {'u', "micro"},
                                                         {'m', "milli"}, {'c', "centi"}, {'h', "hecto"},
                                                         {'k', "kilo"},  {'M', "mega"},  {'G', "giga"}};
    for (const auto* table : {&plain, &bases}) {
        if (table->contains(symbol)) return "\\" + table->at(symbol);
    }
    return prefixes.contains(symbol[0]) && bases.contains(symbol.substr(1))
               ? "\\" + prefixes.at(symbol[0]) + "\\" + bases.at(symbol.substr(1))
               : "";
}

/// Empty for a unit that this layout gives in words.
std::string first_dsi_unit(const std::string& unit) {
    if (unit.empty()) return "\\one";
    if (unit.find("\u2103") != std::string::npos) return "";
    static const Pattern factor(R"((/|\*|·| |^)([A-Za-z%]+|1)(?:\^(-?\d)|(²))?)");
    std::string result;
    auto rest = canonical_unit(unit.substr(0, 100));
    while (!rest.empty()) {
        const auto found = factor.match_start(rest).value_or(Pattern::Groups());
        if (found.empty() || first_named_unit(found[2]).empty()) return "";
        rest.erase(0, found[0].size());
        int power = 1;
        if (!found[3].empty()) power = std::stoi(found[3]);
        if (!found[4].empty()) power = 2;
        if (found[1] == "/") power = -power;
        if (found[2] != "1" || rest.empty())
            result +=
                first_named_unit(found[2]) + (power == 1 ? "" : "\\tothe{" + std::to_string(power) + "}");
    }
    return result;
}

void add_first_identity(const Element& parent, const std::string& serial) {
    const auto identity =
        parent.add("dcc:identifications").add("dcc:identification").with("refType", "basic_serialNo");
    identity.add("dcc:issuer", "other");
    identity.add("dcc:value", dcc_string(serial));
}

/// A unit that D-SI lacks stays in words, beside a number that no machine will take for SI.
Element add_first_quantity(const Element& parent, const std::string& name, const Value& value,
                           const std::string& unit, const std::optional<Uncertainty>& uncertainty = {}) {
    const auto quantity = add_dcc_named(parent, "dcc:quantity", name);
    const auto* number = std::get_if<double>(&value);
    if (number == nullptr || !is_reading(*number) || first_dsi_unit(unit).empty()) {
        add_dcc_text(quantity, "dcc:noQuantity",
                     first_layout::first_with_unit(
                         first_layout::first_text(value) +
                             (uncertainty ? " ± " + format_number(uncertainty->expanded) : ""),
                         unit));
        return quantity;
    }
    const auto real = quantity.add("si:real");
    real.add("si:value", fmt::format("{}", *number));
    real.add("si:unit", first_dsi_unit(unit));
    if (!uncertainty) return quantity;
    const auto expanded = real.add("si:measurementUncertaintyUnivariate").add("si:expandedMU");
    expanded.add("si:valueExpandedMU", fmt::format("{}", uncertainty->expanded));
    expanded.add("si:coverageFactor", fmt::format("{:.3f}", uncertainty->coverage_factor));
    expanded.add("si:coverageProbability", fmt::format("{:.4f}", uncertainty->probability));
    return quantity;
}

void add_first_measurement(const Element& data, const Measurement& each) {
    const auto quantity = add_first_quantity(data, each.name, each.value, each.unit, each.uncertainty);
    if (each.verdict != Verdict::pass && each.verdict != Verdict::fail) return;
    const auto about =
        quantity.add("dcc:measurementMetaData").add("dcc:metaData").with("refType", "basic_conformity");
    const auto& decision = each.decision;
    add_dcc_text(about, "dcc:declaration", "Decision rule: " + (decision ? decision->rule : "simple"));
    std::string conformity(to_string(each.verdict));
    if (decision && decision->conditional)
        conformity = decision->conforms ? "conditionalPass" : "conditionalFail";
    about.add("dcc:conformity", conformity);
    if (!each.limits.min && !each.limits.max) return;
    const auto limits = about.add("dcc:data");
    if (each.limits.min)
        add_first_quantity(limits, "Lower limit", *each.limits.min, each.unit)
            .with("refType", "basic_toleranceLimitLower");
    if (each.limits.max)
        add_first_quantity(limits, "Upper limit", *each.limits.max, each.unit)
            .with("refType", "basic_toleranceLimitUpper");
}

void add_first_administration(const Element& data, const Record& record, const Issue& issue) {
    const auto& header = record.header;
    const auto& laboratory = issue.laboratory;
    add_dcc_named(data.add("dcc:dccSoftware"), "dcc:software", "calstation")
        .add("dcc:release", header.program_version);
    const auto core = data.add("dcc:coreData");
    core.add("dcc:countryCodeISO3166_1", laboratory.country.empty() ? "ZZ" : laboratory.country);
    core.add("dcc:usedLangCodeISO639_1", "en");
    core.add("dcc:mandatoryLangCodeISO639_1", "en");
    core.add("dcc:uniqueIdentifier", issue.number);
    core.add("dcc:beginPerformanceDate", header.started.substr(0, 10));
    core.add("dcc:endPerformanceDate", record.outcome.finished.substr(0, 10));
    core.add("dcc:performanceLocation", laboratory.place.empty() ? "laboratory" : "other");
    if (issue.approval != nullptr) core.add("dcc:issueDate", issue.approval->time.substr(0, 10));
    add_first_identity(
        add_dcc_named(data.add("dcc:items"), "dcc:item", "The unit of " + header.procedure.name),
        header.serial);
    const auto contact = add_dcc_named(data.add("dcc:calibrationLaboratory"), "dcc:contact", laboratory.name);
    add_dcc_text(contact.add("dcc:location"), "dcc:further", join(split(laboratory.address, '\n')));
    const auto signer = data.add("dcc:respPersons").add("dcc:respPerson");
    add_dcc_named(signer, "dcc:person",
                  issue.approval != nullptr ? issue.approval->author : "nobody: this is a draft");
    signer.add("dcc:mainSigner", to_text(issue.approval != nullptr));
    add_dcc_text(add_dcc_named(data, "dcc:customer", issue.customer).add("dcc:location"), "dcc:further", "");
    const auto statements = data.add("dcc:statements");
    for (const auto& text : notices_of(record, issue))
        add_dcc_text(statements.add("dcc:statement"), "dcc:declaration", text);
    add_dcc_text(statements.add("dcc:statement"), "dcc:declaration",
                 "These results relate only to this unit. The digest of the record is " + record.digest);
    const auto overall = statements.add("dcc:statement").with("refType", "basic_conformity");
    add_dcc_text(overall, "dcc:declaration", first_layout::summary(record));
    overall.add("dcc:conformity", std::string(to_string(record.outcome.verdict)));
}

void add_first_circumstances(const Element& result, const RunHeader& header) {
    add_dcc_text(add_dcc_named(result.add("dcc:usedMethods"), "dcc:usedMethod",
                               header.procedure.name + " " + header.procedure.version),
                 "dcc:description", header.procedure.description);
    Element list;
    for (const auto& each : header.instruments) {
        if (each.under_test) continue;
        if (!list.node) list = result.add("dcc:measuringEquipments");
        const auto equipment =
            add_dcc_named(list, "dcc:measuringEquipment", each.role + ": " + each.identity);
        add_dcc_text(
            equipment, "dcc:description",
            fmt::format("Certificate: {}. Due: {}.", dcc_string(each.certificate), dcc_string(each.due)));
        add_first_identity(equipment, each.serial);
    }
    if (!header.temperature && !header.humidity) return;
    const auto ambient =
        add_dcc_named(result.add("dcc:influenceConditions"), "dcc:influenceCondition", "Ambient")
            .add("dcc:data");
    if (header.temperature)
        add_first_quantity(ambient, "Temperature", *header.temperature, "degC")
            .with("refType", "basic_temperature");
    if (header.humidity)
        add_first_quantity(ambient, "Relative humidity", *header.humidity, "%")
            .with("refType", "basic_humidityRelative");
}

}  // namespace

void add_dcc_first_layout(const Element& root, const Record& record, const Issue& issue) {
    add_first_administration(root.add("dcc:administrativeData"), record, issue);
    const auto result = add_dcc_named(root.add("dcc:measurementResults"), "dcc:measurementResult",
                                      record.header.procedure.name);
    add_first_circumstances(result, record.header);
    const auto results = result.add("dcc:results");
    for (const auto& step : record.steps) {
        if (step.attempts.empty() || step.attempts.back().measurements.empty()) continue;
        const auto data = add_dcc_named(results, "dcc:result", step.name).add("dcc:data");
        for (const auto& each : step.attempts.back().measurements) add_first_measurement(data, each);
    }
}

}  // namespace calstation::report
