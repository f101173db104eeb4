#include <fmt/format.h>
#include <cmath>

#include "reports/document.hpp"
#include "reports/exports.hpp"
#include "reports/xml.hpp"
#include "station/core/error.hpp"
#include "station/core/units.hpp"

namespace calstation::report {

namespace {

std::string stated(const std::string& text) {
    return trim(text).empty() ? "not stated" : std::string(trim(printable(text)));
}

Element add_text(const Element& parent, const char* name, const std::string& text) {
    const auto element = parent.add(name);
    element.add("dcc:content", stated(text)).with("lang", "en");
    return element;
}

Element add_named(const Element& parent, const char* name, const std::string& title) {
    const auto element = parent.add(name);
    add_text(element, "dcc:name", title);
    return element;
}

void add_identity(const Element& parent, const std::string& serial) {
    const auto identity =
        parent.add("dcc:identifications").add("dcc:identification").with("refType", "basic_serialNo");
    identity.add("dcc:issuer", "other");
    identity.add("dcc:value", stated(serial));
}

/// A unit that D-SI lacks stays in words, beside a number that no machine will take for SI.
Element add_quantity(const Element& parent, const std::string& name, const Value& value,
                     const std::string& unit, const std::optional<Uncertainty>& uncertainty = {}) {
    const auto quantity = add_named(parent, "dcc:quantity", name);
    const auto* number = std::get_if<double>(&value);
    if (number == nullptr || !is_reading(*number) || dsi_unit(unit).empty()) {
        add_text(quantity, "dcc:noQuantity",
                 with_unit(to_text(value) + (uncertainty ? " ± " + format_number(uncertainty->expanded) : ""),
                           unit));
        return quantity;
    }
    const auto real = quantity.add("si:real");
    real.add("si:value", fmt::format("{}", *number));
    real.add("si:unit", dsi_unit(unit));
    if (!uncertainty) return quantity;
    const auto expanded = real.add("si:measurementUncertaintyUnivariate").add("si:expandedMU");
    expanded.add("si:valueExpandedMU", fmt::format("{}", uncertainty->expanded));
    expanded.add("si:coverageFactor", fmt::format("{:.3f}", uncertainty->coverage_factor));
    expanded.add("si:coverageProbability", fmt::format("{:.4f}", uncertainty->probability));
    return quantity;
}

void add_measurement(const Element& data, const Measurement& each) {
    const auto quantity = add_quantity(data, each.name, each.value, each.unit, each.uncertainty);
    if (each.verdict != Verdict::pass && each.verdict != Verdict::fail) return;
    const auto about =
        quantity.add("dcc:measurementMetaData").add("dcc:metaData").with("refType", "basic_conformity");
    const auto& decision = each.decision;
    add_text(about, "dcc:declaration", "Decision rule: " + (decision ? decision->rule : "simple"));
    std::string conformity(to_string(each.verdict));
    if (decision && decision->conditional)
        conformity = decision->conforms ? "conditionalPass" : "conditionalFail";
    about.add("dcc:conformity", conformity);
    if (!each.limits.min && !each.limits.max) return;
    const auto limits = about.add("dcc:data");
    if (each.limits.min)
        add_quantity(limits, "Lower limit", each.limits.exact_min(), each.unit)
            .with("refType", "basic_toleranceLimitLower");
    if (each.limits.max)
        add_quantity(limits, "Upper limit", each.limits.exact_max(), each.unit)
            .with("refType", "basic_toleranceLimitUpper");
}

void add_administration(const Element& data, const Record& record, const Issue& issue) {
    const auto& header = record.header;
    const auto& laboratory = issue.laboratory;
    add_named(data.add("dcc:dccSoftware"), "dcc:software", "calstation")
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
    add_identity(add_named(data.add("dcc:items"), "dcc:item", "The unit of " + header.procedure.name),
                 header.serial);
    const auto contact = add_named(data.add("dcc:calibrationLaboratory"), "dcc:contact", laboratory.name);
    add_text(contact.add("dcc:location"), "dcc:further", join(split(laboratory.address, '\n')));
    const auto signer = data.add("dcc:respPersons").add("dcc:respPerson");
    add_named(signer, "dcc:person",
              issue.approval != nullptr ? issue.approval->author : "nobody: this is a draft");
    signer.add("dcc:mainSigner", to_text(issue.approval != nullptr));
    add_text(add_named(data, "dcc:customer", issue.customer).add("dcc:location"), "dcc:further", "");
    const auto statements = data.add("dcc:statements");
    for (const auto& text : notices_of(record, issue))
        add_text(statements.add("dcc:statement"), "dcc:declaration", text);
    add_text(statements.add("dcc:statement"), "dcc:declaration",
             "These results relate only to this unit. The digest of the record is " + record.digest);
    const auto overall = statements.add("dcc:statement").with("refType", "basic_conformity");
    add_text(overall, "dcc:declaration", summary_of(record));
    overall.add("dcc:conformity", std::string(to_string(record.outcome.verdict)));
}

void add_circumstances(const Element& result, const RunHeader& header) {
    add_text(add_named(result.add("dcc:usedMethods"), "dcc:usedMethod",
                       header.procedure.name + " " + header.procedure.version),
             "dcc:description", header.procedure.description);
    Element list;
    for (const auto& each : header.instruments) {
        if (each.under_test) continue;
        if (!list.node) list = result.add("dcc:measuringEquipments");
        const auto equipment = add_named(list, "dcc:measuringEquipment", each.role + ": " + each.identity);
        add_text(equipment, "dcc:description",
                 fmt::format("Certificate: {}. Due: {}.", stated(each.certificate), stated(each.due)));
        add_identity(equipment, each.serial);
    }
    if (!header.temperature && !header.humidity) return;
    const auto ambient =
        add_named(result.add("dcc:influenceConditions"), "dcc:influenceCondition", "Ambient").add("dcc:data");
    if (header.temperature)
        add_quantity(ambient, "Temperature", *header.temperature, "degC")
            .with("refType", "basic_temperature");
    if (header.humidity)
        add_quantity(ambient, "Relative humidity", *header.humidity, "%")
            .with("refType", "basic_humidityRelative");
}

}  // namespace

std::string to_dcc(const Record& record, const Laboratory& laboratory) {
    const auto verdict = record.outcome.verdict;
    if (verdict != Verdict::pass && verdict != Verdict::fail)
        fail(Cause::input, "a certificate needs a pass or a fail, and this run's verdict is {}",
             to_string(verdict));
    pugi::xml_document document;
    const auto root = Element{document.root()}
                          .add("dcc:digitalCalibrationCertificate")
                          .with("xmlns:dcc", "https://ptb.de/dcc")
                          .with("xmlns:si", "https://ptb.de/si")
                          .with("schemaVersion", "3.3.0");
    add_administration(root.add("dcc:administrativeData"), record, Issue(record, laboratory));
    const auto result =
        add_named(root.add("dcc:measurementResults"), "dcc:measurementResult", record.header.procedure.name);
    add_circumstances(result, record.header);
    const auto results = result.add("dcc:results");
    for (const auto& step : record.steps) {
        if (step.attempts.empty() || step.attempts.back().measurements.empty()) continue;
        const auto data = add_named(results, "dcc:result", step.name).add("dcc:data");
        for (const auto& each : step.attempts.back().measurements) add_measurement(data, each);
    }
    return saved(document);
}

}  // namespace calstation::report
