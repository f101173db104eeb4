#include "station/web/pages/page_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <nlohmann/json.hpp>
#include <utility>

#include "station/core/csv.hpp"
#include "station/core/text.hpp"
#include "station/quality/export/export.hpp"

namespace calstation::web {
namespace {

/// Without it, Excel takes UTF-8 for the system's code page.
constexpr const char* csv_byte_order_mark = "\xEF\xBB\xBF";

void add_flat_cells(Json& cells, const std::string& name, const Json& value) {
    if (value.is_object()) {
        for (const auto& [key, member] : value.items())
            add_flat_cells(cells, name.empty() ? key : fmt::format("{}_{}", name, key), member);
    } else if (name.ends_with("interval")) {
        cells[name + "_low"] = value.is_array() ? value.at(0) : Json();
        cells[name + "_high"] = value.is_array() ? value.at(1) : Json();
    } else {
        cells[name] = value;
    }
}

std::string csv_cell_of_json(const Json& value) {
    if (value.is_string()) return csv_text(value.get<std::string>());
    const auto text = dump(value);
    if (text == "null") return "";  // also of a number that is not finite
    return value.is_primitive() ? text : csv_text(text);
}

std::string csv_line_of_cells(const Json& cells, const std::vector<std::string>& columns) {
    std::vector<std::string> texts;
    texts.reserve(columns.size());
    for (const auto& column : columns) texts.push_back(csv_cell_of_json(cells.value(column, Json())));
    return join(texts, ",") + "\r\n";
}

void add_new_columns(std::vector<std::string>& columns, const Json& cells) {
    for (const auto& [name, value] : cells.items()) {
        if (std::ranges::count(columns, name) == 0) columns.push_back(name);
    }
}

std::string csv_headings_of(const std::vector<std::string>& columns) {
    return csv_byte_order_mark + join(columns, ",") + "\r\n";
}

/// The columns that every row of that table has. Others depend on the rows, and on their grouping.
std::vector<std::string> columns_of_empty_table(const std::string& key) {
    if (key == "items") return {"due", "item", "calibration", "state", "simulated"};
    if (key == "stations") return {"station", "last_started", "runs", "units", "simulated"};
    if (key == "yield_groups") return {"procedure", "part", "runs", "units", "simulated"};
    return {"procedure", "step", "part", "simulated"};
}

/// Asks for a thousand runs at a time, so that neither memory nor a transaction lasts as long as the reader.
void stream_listed_runs(Results& results, RunFilter filter, const std::string& sought,
                        const PageReply::Sink& sink,
                        const std::function<std::string(const RunRow&)>& text_of) {
    filter.limit = 1000;
    for (RunSearch search{sought};;) {
        const auto runs = results.runs(filter, search);
        std::string block;
        for (const auto& run : runs) block += text_of(run);
        sink(block);
        if (std::ssize(runs) < filter.limit) return;
        search.before = runs.back().id;
    }
}

}  // namespace

Json run_row_json(const RunRow& run) {
    return {{"id", run.id},
            {"started", run.started},
            {"verdict", to_string(run.verdict)},
            {"serial", run.serial},
            {"attempt", run.attempt > 0 ? Json(run.attempt) : Json()},
            {"procedure", run.procedure},
            {"version", run.version},
            {"part", run.unit.part},
            {"revision", run.unit.revision},
            {"lot", run.unit.lot},
            {"work_order", run.unit.work_order},
            {"station", run.station},
            {"socket", run.socket},
            {"fixture", run.fixture},
            {"operator", run.operator_name},
            {"duration", run.duration},
            {"message", run.message},
            {"simulated", run.simulated},
            {"debugging", run.debugging},
            {"mocked", run.mocked}};
}

PageReply table_as_csv(const Json& study, const std::string& key, const std::string& file_name) {
    std::vector<Json> rows;
    std::vector<std::string> columns;
    for (const auto& object : study.value(key, Json::array())) {
        auto& cells = rows.emplace_back(Json::object());
        add_flat_cells(cells, "", object);
        cells["simulated"] = study.at("simulated");
        add_new_columns(columns, cells);
    }
    if (rows.empty()) columns = columns_of_empty_table(key);
    auto csv = csv_headings_of(columns);
    for (const auto& cells : rows) csv += csv_line_of_cells(cells, columns);
    return {.content_type = csv_content_type, .body = csv, .file_name = file_name};
}

PageReply all_runs_as_json(const Visit& visit) {
    const auto filter = choose_runs(visit, UsualPeriod::all).scope.filter;
    const auto write = [filter, sought = visit.query.text("q")](Results& results,
                                                                const PageReply::Sink& sink) {
        sink(fmt::format(R"({{"simulated":{},"runs":[)", filter.simulated.value_or(false)));
        const char* separator = "\n";
        stream_listed_runs(results, filter, sought, sink, [&](const RunRow& run) {
            return std::exchange(separator, ",\n") + dump(run_row_json(run));
        });
        sink("\n]}\n");
    };
    return {.content_type = json_content_type, .stream = write};
}

PageReply all_runs_as_csv(const Visit& visit) {
    const auto filter = choose_runs(visit, UsualPeriod::all).scope.filter;
    const auto write = [filter, sought = visit.query.text("q")](Results& results,
                                                                const PageReply::Sink& sink) {
        std::vector<std::string> columns;
        add_new_columns(columns, run_row_json({}));
        sink(csv_headings_of(columns));
        stream_listed_runs(results, filter, sought, sink,
                           [&](const RunRow& run) { return csv_line_of_cells(run_row_json(run), columns); });
    };
    return {.content_type = csv_content_type, .file_name = "runs.csv", .stream = write};
}

PageReply measurements_as_csv(const Visit& visit) {
    const auto& query = visit.query;
    const bool is_of_study = query.kind().name == "measurement";
    const auto scope = choose_runs(visit, is_of_study ? UsualPeriod::latest_month : UsualPeriod::all).scope;
    ExportRequest request{
        .filter = scope.filter,
        .attempts = scope.attempts,
        .choice = {.name = query.text("name"), .step = query.text("step")},
        .layout = query.text("layout") == "wide" ? ExportLayout::wide_rows : ExportLayout::long_rows};
    // The file holds the values that the page has studied.
    if (is_of_study && !scope.attempts && scope.filter.serial.empty()) request.attempts = Attempts::first;
    return {.content_type = csv_content_type,
            .file_name = query.kind().name + ".csv",
            .stream = [request](Results& results, const PageReply::Sink& sink) {
                export_csv(results, request, sink);
            }};
}

}  // namespace calstation::web
