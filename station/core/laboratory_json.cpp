#include "station/core/laboratory_json.hpp"

#include <nlohmann/json.hpp>

#include "station/core/json_optional.hpp"

namespace calstation {
namespace {

/// JSON has no NaN: it is written as null.
double number_or_nan(const Json& json, const char* key) {
    return optional_at<double>(json, key).value_or(NAN);
}

Json conformity_json(Conformity conformity) {
    if (conformity == Conformity::not_judged) return nullptr;
    return conformity == Conformity::in ? "in" : "out";
}

Conformity parse_conformity(const Json& json) {
    if (json.is_null()) return Conformity::not_judged;
    return json == "in" ? Conformity::in : Conformity::out;
}

}  // namespace

Json point_json(const TestPoint& point) {
    Json json = {{"nominal", point.nominal ? Json(*point.nominal) : Json()},
                 {"reference", point.reference},
                 {"indication", point.indication},
                 {"unit", point.unit}};
    if (!point.group.empty()) json["group"] = point.group;
    if (!point.mode.empty()) json["mode"] = point.mode;
    if (point.range) json["range"] = *point.range;
    if (point.frequency) json["frequency"] = *point.frequency;
    if (point.resolution) json["resolution"] = *point.resolution;
    if (point.is_source) json["source"] = true;
    if (point.is_limit_assumed) json["assumed"] = true;
    if (!point.specification.empty()) json["specification"] = point.specification;
    return json;
}

TestPoint parse_point(const Json& json) {
    return {.nominal = optional_at<double>(json, "nominal"),
            .reference = number_or_nan(json, "reference"),
            .indication = number_or_nan(json, "indication"),
            .unit = json.at("unit"),
            .group = json.value("group", ""),
            .mode = json.value("mode", ""),
            .range = optional_at<double>(json, "range"),
            .frequency = optional_at<double>(json, "frequency"),
            .resolution = optional_at<double>(json, "resolution"),
            .is_source = json.value("source", false),
            .is_limit_assumed = json.value("assumed", false),
            .specification = json.value("specification", "")};
}

Json item_json(const ItemDetails& item) {
    Json json = Json::object();
    for (const auto& field : item_fields()) {
        if (!(item.*field.member).empty()) json[field.name] = item.*field.member;
    }
    return json;
}

ItemDetails parse_item(const Json& json) {
    ItemDetails item;
    for (const auto& field : item_fields()) item.*field.member = json.value(field.name, "");
    return item;
}

Json standard_json(const StandardDetails& standard) {
    return {{"id", standard.id},
            {"description", standard.description},
            {"maker", standard.maker},
            {"model", standard.model},
            {"issuer", standard.issuer},
            {"calibrated", standard.calibrated},
            {"traceability", standard.traceability},
            {"left_out", standard.was_left_out}};
}

StandardDetails parse_standard(const Json& json) {
    return {json.at("id"),     json.at("description"), json.at("maker"),        json.at("model"),
            json.at("issuer"), json.at("calibrated"),  json.at("traceability"), json.at("left_out")};
}

Json condition_json(const Condition& condition) {
    return {{"as_found", conformity_json(condition.as_found)},
            {"adjusted", condition.adjusted},
            {"as_left", conformity_json(condition.as_left)}};
}

Condition parse_condition(const Json& json) {
    return {parse_conformity(json.at("as_found")), json.at("adjusted"), parse_conformity(json.at("as_left"))};
}

}  // namespace calstation
