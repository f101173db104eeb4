#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <set>

#include "reports/dcc_parts.hpp"
#include "reports/dcc_quantity.hpp"
#include "reports/dcc_text.hpp"
#include "reports/sections.hpp"
#include "station/core/text.hpp"

namespace calstation::report {

namespace {

Element add_dcc_method(const Element& methods, const char* ref_type, const std::string& name,
                       const std::string& text) {
    const auto method = add_dcc_named(methods, "dcc:usedMethod", name).with("refType", ref_type);
    add_dcc_text(method, "dcc:description", text);
    return method;
}

void add_dcc_methods(const Element& parent, const Record& record) {
    const auto& header = record.header;
    const auto& procedure = header.procedure;
    const auto methods = parent.add("dcc:usedMethods");
    add_dcc_method(methods, "calstation_procedure", fmt::format("{} {}", procedure.name, procedure.version),
                   procedure.method.empty() ? procedure.description : procedure.method);

    bool has_uncertainty = false;
    std::set<std::string> rules;
    for (const auto& result : final_results(record)) {
        const auto& each = *result.measurement;
        has_uncertainty = has_uncertainty || each.uncertainty;
        if (margin(each)) rules.insert(each.decision ? each.decision->rule : "simple");
    }
    if (has_uncertainty) {
        add_dcc_method(methods, "basic_uncertainty", "Expanded uncertainty",
                       "Each expanded uncertainty is the standard uncertainty times the coverage factor that "
                       "stands beside it, for the coverage probability given there.")
            .add("dcc:norm", "JCGM 100");
    }
    for (const auto& rule : rules) {
        add_dcc_method(methods, "calstation_decisionRule", fmt::format("Decision rule: {}", rule),
                       fmt::format("Conformity is decided by {}", rule_in_words(rule)));
    }
    for (const auto& [name, purpose] : procedure.assumed_limits) {
        const auto value = header.parameters.find(name);
        if (value == header.parameters.end() || std::holds_alternative<std::monostate>(value->second))
            continue;
        add_dcc_method(methods, "calstation_assumedLimit",
                       fmt::format("Assumed limit: {} = {}", name, to_text(value->second)),
                       fmt::format("No maker or standard has published this limit: {}", purpose));
    }
    for (const auto& sentence : assumed_in_tables(procedure))
        add_dcc_method(methods, "calstation_assumedLimit", "Assumed limits", sentence);
    for (const auto& [name, usual] : header.changed_parameters) {
        const auto used = header.parameters.find(name);
        if (used == header.parameters.end()) continue;
        add_dcc_method(methods, "calstation_changedParameter", fmt::format("Changed parameter: {}", name),
                       fmt::format("{}; the default is {}", to_text(used->second), to_text(usual)));
    }
}

std::string dcc_equipment_description(const InstrumentInfo& instrument, const StandardDetails& details) {
    std::vector<std::string> parts = {fmt::format("Role: {}.", instrument.role)};
    if (instrument.certificate.empty()) parts.emplace_back("No certificate is stated.");
    if (!details.calibrated.empty()) parts.push_back(fmt::format("Calibrated: {}.", details.calibrated));
    if (!instrument.due.empty()) parts.push_back(fmt::format("Due: {}.", instrument.due));
    if (!details.traceability.empty()) parts.push_back(fmt::format("Traceability: {}", details.traceability));
    return join(parts, " ");
}

void add_dcc_equipment(const Element& list, const InstrumentInfo& instrument) {
    const auto details = instrument.standard.value_or(StandardDetails());
    auto name = details.description.empty() ? instrument.identity : details.description;
    if (name.empty()) name = instrument.role;
    const auto equipment = add_dcc_named(list, "dcc:measuringEquipment", name);
    add_dcc_text(equipment, "dcc:description", dcc_equipment_description(instrument, details));
    if (!instrument.certificate.empty()) {
        // "analogue" is how PTB's examples cite a certificate of which they have no digest.
        const auto certificate = equipment.with("refType", "basic_normalUsed").add("dcc:certificate");
        add_dcc_text(certificate, "dcc:referral", details.issuer);
        certificate.add("dcc:referralID", dcc_string(instrument.certificate));
        certificate.add("dcc:procedure", "analogue");
        certificate.add("dcc:value", "analogue");
    }
    add_dcc_maker_and_model(equipment, details.maker, details.model);
    const auto numbers = equipment.add("dcc:identifications");
    add_dcc_identification(numbers, "manufacturer", instrument.serial, "Serial no.")
        .with("refType", "basic_serialNo");
    if (!details.id.empty())
        add_dcc_identification(numbers, "calibrationLaboratory", details.id, "Standard no.");
}

/// One quantity of the room.
struct DccAmbient {
    std::string name;
    std::string ref_type;
    std::string unit;
    std::optional<double> value;
    std::optional<std::array<double, 2>> span;
};

void add_dcc_ambient(const Element& conditions, const DccAmbient& ambient) {
    if (!ambient.value && !ambient.span) return;
    const auto data = add_dcc_named(conditions, "dcc:influenceCondition", ambient.name)
                          .with("refType", ambient.ref_type)
                          .add("dcc:data");
    if (ambient.span) {
        add_dcc_quantity(data, "Least", ambient.span->front(), ambient.unit)
            .with("refType", ambient.ref_type + "Min");
        add_dcc_quantity(data, "Greatest", ambient.span->back(), ambient.unit)
            .with("refType", ambient.ref_type + "Max");
    } else {
        add_dcc_quantity(data, ambient.name, *ambient.value, ambient.unit).with("refType", ambient.ref_type);
    }
}

/// As in PTB's example of an adjustment, the earlier values are a condition of the results, and not results.
void add_dcc_earlier_state(const Element& conditions, const Record& record) {
    const auto state = record.header.condition.value_or(Condition());
    if (!state.adjusted && std::ranges::none_of(record.steps, &Step::is_superseded)) return;
    const auto condition =
        add_dcc_named(conditions, "dcc:influenceCondition", state.adjusted ? "Adjustment" : "As found");
    condition.with("refType", state.adjusted ? "basic_adjustment" : "calstation_asFound");
    if (!state.adjustment.empty()) add_dcc_text(condition, "dcc:description", state.adjustment);
    const auto data = condition.add("dcc:data");
    add_dcc_superseded_results(data, record);
    if (data.node.first_child().empty()) {
        add_dcc_text(data, "dcc:text", state.adjusted ? "The item was adjusted." : "Nothing was measured.");
    } else if (state.adjusted) {
        auto node = condition.node;
        node.insert_move_before(condition.add("dcc:status", "beforeAdjustment").node, data.node);
    }
}

}  // namespace

void add_dcc_circumstances(const Element& measurement_result, const Record& record, const Issue& issue) {
    const auto& header = record.header;
    add_dcc_methods(measurement_result, record);
    const auto equipment = measurement_result.add("dcc:measuringEquipments");
    for (const auto& each : header.instruments) {
        if (!each.under_test) add_dcc_equipment(equipment, each);
    }
    for (const auto& citation : used_standards(record, issue.laboratory).stored_calibrations) {
        add_dcc_text(
            add_dcc_named(equipment, "dcc:measuringEquipment", citation).with("refType", "basic_normalUsed"),
            "dcc:description", "Calibrated by this laboratory; see the record of that run.");
    }
    const auto conditions = measurement_result.add("dcc:influenceConditions");
    add_dcc_ambient(conditions, {"Ambient temperature", "basic_temperature", "degC", header.temperature,
                                 header.temperature_span});
    add_dcc_ambient(conditions, {"Relative humidity", "basic_humidityRelative", "%", header.humidity,
                                 header.humidity_span});
    add_dcc_earlier_state(conditions, record);
    // The schema allows no empty list.
    for (const auto& list : {equipment, conditions}) {
        if (list.node.first_child().empty()) list.node.parent().remove_child(list.node);
    }
}

}  // namespace calstation::report
