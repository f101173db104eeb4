// The header of a record as JSON, and back.

#include <algorithm>
#include <cstdint>
#include <nlohmann/json.hpp>

#include "station/core/debugging_json.hpp"
#include "station/core/json_optional.hpp"
#include "station/core/laboratory_json.hpp"
#include "station/core/record_json.hpp"
#include "station/core/time_account_json.hpp"

namespace calstation {
namespace {

/// In the order of StepInput::Kind.
const std::vector<std::string> input_kinds = {"file",    "calibration", "as_found",
                                              "history", "results",     "variable"};

Json source_file_json(const SourceFile& file) {
    return {{"name", file.name}, {"sha256", file.sha256}, {"text", file.text}};
}

SourceFile parse_source_file(const Json& json) {
    return {json.at("name"), json.at("sha256"), json.at("text")};
}

void add_laboratory_fields(Json& json, const RunHeader& header) {
    const auto& procedure = header.procedure;
    if (!procedure.method.empty()) json["procedure"]["method"] = procedure.method;
    if (!procedure.assumed_limits.empty()) json["procedure"]["assumed_limits"] = procedure.assumed_limits;
    if (!procedure.assumed_in_tables.empty())
        json["procedure"]["assumed_in_tables"] = procedure.assumed_in_tables;
    if (const auto item = item_json(header.item); !item.empty()) json["item"] = item;
    if (!header.earlier_operators.empty()) json["earlier_operators"] = header.earlier_operators;
    if (header.temperature_span) json["ambient"]["temperature_span"] = *header.temperature_span;
    if (header.humidity_span) json["ambient"]["humidity_span"] = *header.humidity_span;
    if (!header.condition) return;
    const auto& staged = header.staged_steps;
    json["staged_steps"] = {
        {"found", staged.found}, {"left", staged.left}, {"superseded", staged.superseded}};
    json["condition"] = condition_json(*header.condition);
    if (const auto& step = header.condition->adjustment_step)
        json["adjustment"] = {{"text", header.condition->adjustment}, {"step", *step}};
}

void add_production_fields(Json& json, const RunHeader& header) {
    if (const auto fields = header.unit.by_name(); !fields.empty()) json["unit"] = fields;
    if (header.attempt > 0) json["attempt"] = header.attempt;
    if (!header.debugging.empty()) json["debugging"] = header.debugging;
    if (!header.mock.name.empty()) json["mock"] = source_file_json(header.mock);
    if (!header.signed_in_as.empty()) json["signed_in_as"] = header.signed_in_as;
    if (!header.locked_by.empty()) json["locked_by"] = header.locked_by;
    add_debugging_fields(json, header);
}

void parse_production_fields(const Json& json, RunHeader& header) {
    for (const auto& [name, text] : json.value("unit", std::map<std::string, std::string>()))
        header.unit.set(name, text);
    header.attempt = json.value("attempt", 0);
    header.debugging = json.value("debugging", "");
    if (json.contains("mock")) header.mock = parse_source_file(json.at("mock"));
    header.signed_in_as = json.value("signed_in_as", "");
    header.locked_by = json.value("locked_by", "");
    parse_debugging_fields(json, header);
}

void parse_laboratory_fields(const Json& json, RunHeader& header) {
    using Span = std::array<double, 2>;
    const auto& procedure = json.at("procedure");
    header.procedure.method = procedure.value("method", "");
    header.procedure.assumed_limits = procedure.value("assumed_limits", std::map<std::string, std::string>());
    if (procedure.contains("assumed_in_tables"))
        procedure.at("assumed_in_tables").get_to(header.procedure.assumed_in_tables);
    header.earlier_operators = json.value("earlier_operators", std::vector<std::string>());
    header.item = parse_item(json.value("item", Json::object()));
    header.temperature_span = optional_at<Span>(json.at("ambient"), "temperature_span");
    header.humidity_span = optional_at<Span>(json.at("ambient"), "humidity_span");
    if (!json.contains("condition")) return;
    const auto& staged = json.at("staged_steps");
    header.staged_steps = {staged.at("found"), staged.at("left"), staged.at("superseded")};
    auto& condition = header.condition.emplace(parse_condition(json.at("condition")));
    if (const auto adjustment = json.find("adjustment"); adjustment != json.end()) {
        condition.adjustment = adjustment->at("text");
        condition.adjustment_step = adjustment->at("step").get<std::size_t>();
    }
}

}  // namespace

Json instrument_json(const InstrumentInfo& instrument) {
    Json json = {{"role", instrument.role},
                 {"driver", instrument.driver},
                 {"address", instrument.address},
                 {"identity", instrument.identity},
                 {"firmware", instrument.firmware},
                 {"certificate", instrument.certificate},
                 {"due", instrument.due},
                 {"serial", instrument.serial},
                 {"under_test", instrument.under_test}};
    if (instrument.standard) json["standard"] = standard_json(*instrument.standard);
    return json;
}

InstrumentInfo parse_instrument(const Json& entry) {
    InstrumentInfo instrument{entry.at("role"),     entry.at("driver"),   entry.at("address"),
                              entry.at("identity"), entry.at("firmware"), entry.at("certificate"),
                              entry.at("due"),      entry.at("serial"),   entry.at("under_test")};
    if (entry.contains("standard")) instrument.standard = parse_standard(entry.at("standard"));
    return instrument;
}

Json header_json(const RunHeader& header) {
    const auto& procedure = header.procedure;
    Json parameters = Json::object();
    for (const auto& [name, value] : header.parameters) parameters[name] = value_json(value);
    const auto instruments = json_array_of(header.instruments, instrument_json);
    Json json = {
        {"id", header.id},
        {"simulated", header.simulated},
        {"serial", header.serial},
        {"started", header.started},
        {"operator", header.operator_name},
        {"station", header.station},
        {"laboratory", header.laboratory},
        {"customer", header.customer},
        {"ambient",
         {{"temperature", value_or_null(header.temperature)}, {"humidity", value_or_null(header.humidity)}}},
        {"program_version", header.program_version},
        {"procedure",
         {{"name", procedure.name},
          {"version", procedure.version},
          {"sha256", procedure.sources.empty() ? "" : procedure.sources.front().sha256},
          {"description", procedure.description},
          {"document", procedure.document},
          {"sources", json_array_of(procedure.sources, source_file_json)}}},
        {"parameters", parameters},
        {"fixture", header.fixture.name.empty() ? Json() : source_file_json(header.fixture)},
        {"instruments", instruments},
        {"seed", value_or_null(header.seed)},
        {"faults", header.faults},
        {"rule", header.rule},
        {"override", header.override_reason},
        {"continues", header.continues},
        {"socket", header.socket},
        {"batch", header.batch}};
    for (const auto& [name, usual] : header.changed_parameters)
        json["changed_parameters"][name] = {{"value", parameters[name]}, {"default", value_json(usual)}};
    for (const auto& input : header.inputs) {
        json["inputs"].push_back({{"kind", input_kinds.at(static_cast<std::size_t>(input.kind))},
                                  {"name", input.name},
                                  {"serial", input.serial},
                                  {"digest", input.digest},
                                  {"step", input.step}});
    }
    if (!header.unsaved_failure.empty()) json["unsaved_failure"] = header.unsaved_failure;
    add_laboratory_fields(json, header);
    add_production_fields(json, header);
    if (header.time_account) json["time_account"] = time_account_json(*header.time_account);
    return json;
}

RunHeader parse_header(const Json& json) {
    const auto& procedure = json.at("procedure");
    RunHeader header{
        .id = json.at("id"),
        .started = json.at("started"),
        .program_version = json.at("program_version"),
        .procedure = {procedure.at("name"), procedure.at("version"), procedure.at("description")},
        .serial = json.at("serial"),
        .operator_name = json.at("operator"),
        .station = json.at("station"),
        .laboratory = json.at("laboratory"),
        .customer = json.at("customer"),
        .temperature = optional_at<double>(json.at("ambient"), "temperature"),
        .humidity = optional_at<double>(json.at("ambient"), "humidity"),
        .simulated = json.at("simulated"),
        .seed = optional_at<std::uint32_t>(json, "seed"),
        .faults = json.at("faults"),
        .rule = json.at("rule"),
        .override_reason = json.at("override"),
        .continues = json.at("continues"),
        .socket = json.value("socket", ""),
        .batch = json.value("batch", ""),
        .unsaved_failure = json.value("unsaved_failure", "")};
    const Json changed = json.value("changed_parameters", Json::object());
    for (const auto& [name, entry] : changed.items())
        header.changed_parameters[name] = parse_value(entry.at("default"));
    for (const auto& entry : json.value("inputs", Json::array())) {
        const auto place =
            std::ranges::find(input_kinds, entry.at("kind").get<std::string>()) - input_kinds.begin();
        header.inputs.push_back({static_cast<StepInput::Kind>(place), entry.at("name"), entry.at("serial"),
                                 entry.at("digest"), entry.at("step")});
    }
    header.procedure.document = procedure.at("document");
    for (const auto& source : procedure.at("sources"))
        header.procedure.sources.push_back(parse_source_file(source));
    for (const auto& [name, value] : json.at("parameters").items())
        header.parameters[name] = parse_value(value);
    if (!json.at("fixture").is_null()) header.fixture = parse_source_file(json.at("fixture"));
    for (const auto& entry : json.at("instruments")) {
        header.instruments.push_back(parse_instrument(entry));
    }
    parse_laboratory_fields(json, header);
    parse_production_fields(json, header);
    if (json.contains("time_account")) header.time_account = parse_time_account(json.at("time_account"));
    return header;
}

}  // namespace calstation
