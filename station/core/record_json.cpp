#include "station/core/record_json.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "station/core/json_optional.hpp"
#include "station/core/laboratory_json.hpp"
#include "station/core/uncertainty_json.hpp"

namespace calstation {
namespace {

/// JSON has no NaN or infinity: they are written as null and read as NaN.
std::vector<double> parse_number_list(const Json& json) {
    std::vector<double> numbers;
    for (const auto& element : json)
        numbers.push_back(element.is_null() ? std::nan("") : element.get<double>());
    return numbers;
}

void add_content(Json& json, const Recording& recording, bool samples) {
    json["kind"] = "waveform";
    json["source"] = recording.source;
    json["rate"] = recording.rate;
    json["start"] = recording.start;
    json["channels"] = json_array_of(recording.channels, [&](const Channel& channel) {
        Json entry = {{"name", channel.name}, {"unit", channel.unit}, {"samples", channel.values.size()}};
        if (samples) entry["values"] = channel.values;
        return entry;
    });
}

void add_content(Json& json, const Table& table, bool /*samples*/) {
    json["kind"] = "table";
    json["columns"] = table.columns;
    json["rows"] = json_array_of(table.rows, [](const std::vector<Cell>& row) {
        return json_array_of(row, [](const Cell& cell) {
            return cell.verdict
                       ? Json{{"value", value_json(cell.value)}, {"verdict", to_string(*cell.verdict)}}
                       : value_json(cell.value);
        });
    });
}

void add_content(Json& json, const Plot& plot, bool samples) {
    json["kind"] = "plot";
    json["x_label"] = plot.x_label;
    json["log_x"] = plot.log_x;
    json["panels"] = json_array_of(plot.panels, [&](const Panel& panel) {
        const auto traces = json_array_of(panel.traces, [&](const Trace& trace) {
            Json entry = {{"name", trace.name}, {"style", trace.style}, {"samples", trace.x.size()}};
            if (samples) entry.update({{"x", trace.x}, {"y", trace.y}});
            return entry;
        });
        return Json{{"y_label", panel.y_label}, {"log_y", panel.log_y}, {"traces", traces}};
    });
}

Recording parse_waveform(const Json& json) {
    Recording recording{.rate = json.at("rate"), .start = json.at("start"), .source = json.at("source")};
    for (const auto& channel : json.at("channels")) {
        recording.channels.push_back(
            {channel.at("name"), channel.at("unit"), parse_number_list(channel.at("values"))});
    }
    return recording;
}

Table parse_table_attachment(const Json& json) {
    Table table{.columns = json.at("columns")};
    for (const auto& row : json.at("rows")) {
        auto& cells = table.rows.emplace_back();
        for (const auto& cell : row) {
            cells.push_back(cell.is_object() ? Cell{parse_value(cell.at("value")),
                                                    parse_verdict(cell.at("verdict").get<std::string>())}
                                             : Cell{parse_value(cell)});
        }
    }
    return table;
}

Plot parse_plot(const Json& json) {
    Plot plot{.x_label = json.at("x_label"), .log_x = json.at("log_x")};
    for (const auto& entry : json.at("panels")) {
        auto& panel =
            plot.panels.emplace_back(Panel{.y_label = entry.at("y_label"), .log_y = entry.at("log_y")});
        for (const auto& trace : entry.at("traces")) {
            panel.traces.push_back({trace.at("name"), trace.at("style"), parse_number_list(trace.at("x")),
                                    parse_number_list(trace.at("y"))});
        }
    }
    return plot;
}

Json attempt_json(const Attempt& attempt, bool samples) {
    auto json = Json::object();
    json.get_ref<Json::object_t&>().reserve(8);
    json["verdict"] = to_string(attempt.verdict);
    json["message"] = attempt.message;
    json["started"] = attempt.started;
    json["duration"] = attempt.duration;
    json["measurements"] = json_array_of(attempt.measurements, measurement_json);
    json["attachments"] = json_array_of(
        attempt.attachments, [&](const Attachment& each) { return attachment_json(each, samples); });
    return json;
}

Json step_json(const Step& step, bool samples) {
    const Attempt none;
    const Attempt& last = step.attempts.empty() ? none : step.attempts.back();
    // A run may have 100,000 steps. A list of pairs, or an object that grows, would copy every member.
    auto json = Json::object();
    json.get_ref<Json::object_t&>().reserve(8);
    json["name"] = step.name;
    json["verdict"] = to_string(step.verdict);
    json["message"] = last.message;
    json["measurements"] = json_array_of(last.measurements, measurement_json);
    json["attempts"] =
        json_array_of(step.attempts, [&](const Attempt& each) { return attempt_json(each, samples); });
    if (step.stage != Stage::none) json["as"] = step.stage == Stage::found ? "found" : "left";
    if (step.is_superseded) json["superseded"] = true;
    return json;
}

}  // namespace

Value parse_value(const Json& json) {
    const bool fits_signed = !json.is_number_unsigned() || json.get<std::uint64_t>() <= INT64_MAX;
    if (json.is_number_integer() && fits_signed) return whole_value(json.get<std::int64_t>());
    if (json.is_number()) return json.get<double>();
    if (json.is_boolean()) return json.get<bool>();
    if (json.is_string()) return json.get<std::string>();
    return {};
}

Json value_json(const Value& value) {
    if (const auto* number = std::get_if<double>(&value)) return *number;
    if (const auto* whole = std::get_if<std::int64_t>(&value)) return *whole;
    if (const auto* truth = std::get_if<bool>(&value)) return *truth;
    if (const auto* text = std::get_if<std::string>(&value)) return *text;
    return nullptr;
}

Json measurement_json(const Measurement& measurement) {
    const auto& limits = measurement.limits;
    // Each step stores one. A list of pairs, or an object that grows, would copy every member.
    auto json = Json::object();
    json.get_ref<Json::object_t&>().reserve(12);
    json["name"] = measurement.name;
    json["value"] = value_json(measurement.value);
    json["unit"] = measurement.unit;
    json["min"] = value_json(limits.exact_min());
    json["max"] = value_json(limits.exact_max());
    json["verdict"] = to_string(measurement.verdict);
    if (const auto distance = margin(measurement)) json["margin"] = *distance;
    if (!std::holds_alternative<std::monostate>(limits.equals)) json["equals"] = value_json(limits.equals);
    if (measurement.series) json["series"] = *measurement.series;
    if (!measurement.exact_series.empty())
        json["series"] = json_array_of(measurement.exact_series, value_json);
    if (!measurement.note.empty()) json["note"] = measurement.note;
    if (measurement.uncertainty) json["uncertainty"] = uncertainty_json(*measurement.uncertainty);
    if (measurement.decision) json["decision"] = decision_json(*measurement.decision);
    if (!measurement.standards.empty()) json["standards"] = measurement.standards;
    if (measurement.point) json["point"] = point_json(*measurement.point);
    if (measurement.replaced) json["replaced"] = to_string(*measurement.replaced);
    return json;
}

Measurement parse_measurement(const Json& json) {
    Measurement measurement{.name = json.at("name"),
                            .value = parse_value(json.at("value")),
                            .unit = json.at("unit"),
                            .limits = Limits::between(parse_value(json.value("min", Json())),
                                                      parse_value(json.value("max", Json()))),
                            .verdict = parse_verdict(json.at("verdict").get<std::string>()),
                            .note = json.value("note", "")};
    measurement.limits.equals = parse_value(json.value("equals", Json()));
    if (const auto series = json.find("series"); series != json.end()) {
        measurement.series = parse_number_list(*series);
        if (std::ranges::any_of(*series, &Json::is_number_integer)) {
            for (const auto& each : *series) measurement.exact_series.push_back(parse_value(each));
        }
    }
    if (json.contains("uncertainty")) measurement.uncertainty = parse_uncertainty(json.at("uncertainty"));
    if (json.contains("decision")) measurement.decision = parse_decision(json.at("decision"));
    if (json.contains("standards")) measurement.standards = json.at("standards");
    if (json.contains("point")) measurement.point = parse_point(json.at("point"));
    if (json.contains("replaced"))
        measurement.replaced = parse_verdict(json.at("replaced").get<std::string>());
    return measurement;
}

Json attachment_json(const Attachment& attachment, bool samples) {
    Json json = {{"name", attachment.name}, {"caption", attachment.caption}, {"shown", attachment.shown}};
    std::visit([&](const auto& content) { add_content(json, content, samples); }, attachment.content);
    return json;
}

Attachment parse_attachment(const Json& json) {
    Attachment attachment{.name = json.at("name"), .caption = json.at("caption"), .shown = json.at("shown")};
    if (json.at("kind") == "waveform") {
        attachment.content = parse_waveform(json);
    } else if (json.at("kind") == "table") {
        attachment.content = parse_table_attachment(json);
    } else {
        attachment.content = parse_plot(json);
    }
    return attachment;
}

Json record_json(const Record& record, bool samples) {
    const auto& outcome = record.outcome;
    Json json = {{"id", record.header.id},
                 {"verdict", to_string(outcome.verdict)},
                 {"message", outcome.message},
                 {"finished", outcome.finished.empty() ? Json() : Json(outcome.finished)},
                 {"duration", outcome.duration}};
    json.update(header_json(record.header));
    // If it grew later, it would copy all the steps.
    json.get_ref<Json::object_t&>().reserve(json.size() + 16);
    for (const auto* key : {"setup", "steps", "teardown"}) json[key] = Json::array();
    for (const auto& step : record.steps) {
        json[step.kind == StepKind::step ? "steps" : std::string(to_string(step.kind))].push_back(
            step_json(step, samples));
    }
    json["calibrations"] = json_array_of(record.calibrations, calibration_json);
    json["digest"] = record.digest;
    json["notes"] = json_array_of(record.notes, [](const Note& note) {
        return Json{{"kind", note.kind},
                    {"time", note.time},
                    {"author", note.author},
                    {"text", note.text},
                    {"certificate", note.certificate},
                    {"replaces", note.replaces},
                    {"customer", note.customer}};
    });
    json["log"] = json_array_of(record.log, [](const LogEntry& entry) {
        return Json{
            {"time", entry.time}, {"elapsed", entry.elapsed}, {"text", entry.text}, {"remark", entry.remark}};
    });
    return json;
}

std::string dump(const Json& json, int indent) {
    return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace calstation
