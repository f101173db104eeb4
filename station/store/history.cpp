// Questions across many runs.

#include <algorithm>
#include <nlohmann/json.hpp>

#include "station/core/laboratory_json.hpp"
#include "station/core/record_json.hpp"
#include "station/store/connection.hpp"
#include "station/store/store.hpp"

namespace calstation {
namespace {

constexpr const char* summary_columns =
    R"(id, runs.started, procedure, serial, operator, simulated, coalesce(runs.verdict, 'running'))";
constexpr int after_summary = 7;

RunSummary summary_in(SqlRow& row) {
    return {.id = text_at(row, 0),
            .started = text_at(row, 1),
            .procedure = text_at(row, 2),
            .serial = text_at(row, 3),
            .operator_name = text_at(row, 4),
            .simulated = integer_at(row, 5) != 0,
            .verdict = parse_verdict(text_at(row, 6))};
}

/// Only the fields that are set are named, so that an index can serve.
std::string filter_condition(const RecordFilter& filter) {
    std::string condition = "?7 IS NOT NULL";  // always true; SQLite binds nothing past the last one named
    if (!filter.serial.empty()) condition += " AND serial = ?1";
    if (!filter.procedure.empty()) condition += " AND procedure = ?2";
    if (!filter.verdict.empty()) condition += " AND coalesce(runs.verdict, 'running') = ?3";
    if (!filter.since.empty()) condition += " AND runs.started >= ?4";
    if (!filter.until.empty()) condition += " AND runs.started < ?5 || '~'";  // '~' sorts after any time
    if (filter.simulated) condition += " AND simulated = ?6";
    return condition;
}

/// `sql` has {summary} for the columns of a RunSummary, {filter} for the filter, and may use `extra` as ?7.
template <typename Each>
void query_runs(Connection& connection, std::string_view sql, const RecordFilter& filter,
                const std::string& extra, Each each) {
    using_store(connection.path(), "read", [&] {
        const auto condition = filter_condition(filter);
        const auto statement = fmt::format(fmt::runtime(sql), fmt::arg("summary", summary_columns),
                                           fmt::arg("filter", condition));
        connection.query(statement, each, filter.serial, filter.procedure, filter.verdict, filter.since,
                         filter.until, filter.simulated.value_or(false), extra);
    });
}

std::vector<std::string> texts_in_json_list(const std::string& list) {
    return Json::parse(list).get<std::vector<std::string>>();
}

RunProvenance provenance_in(SqlRow& row) {
    RunProvenance found{.run = summary_in(row),
                        .fixture = text_at(row, after_summary),
                        .continues = text_at(row, after_summary + 1),
                        .standards = texts_in_json_list(text_at(row, after_summary + 3)),
                        .certificates = texts_in_json_list(text_at(row, after_summary + 5)),
                        .left_calibration = integer_at(row, after_summary + 6) != 0};
    if (const auto condition = text_at(row, after_summary + 7); !condition.empty())
        found.condition = parse_condition(Json::parse(condition));
    for (const auto& instrument : Json::parse(text_at(row, after_summary + 2)))
        found.instruments.push_back(parse_instrument(instrument));
    for (auto& standard : texts_in_json_list(text_at(row, after_summary + 4))) {
        if (std::ranges::count(found.standards, standard) == 0)
            found.standards.push_back(std::move(standard));
    }
    return found;
}

}  // namespace

std::vector<RunSummary> Store::runs(const RecordFilter& filter) {
    std::vector<RunSummary> found;
    query_runs(*connection_, R"(SELECT {summary} FROM runs WHERE {filter} ORDER BY run DESC LIMIT ?7)",
               filter, std::to_string(filter.limit), [&](SqlRow& row) { found.push_back(summary_in(row)); });
    return found;
}

std::vector<StoredMeasurement> Store::results(const RecordFilter& filter, const std::string& name) {
    // CROSS JOIN makes SQLite start from the runs that pass the filter.
    constexpr const char* select_results = R"(
        SELECT {summary}, steps.name, json
        FROM runs CROSS JOIN measurements AS m USING (run) CROSS JOIN steps USING (run, step)
        WHERE {filter} AND runs.verdict IN ('pass', 'fail')
          AND attempt = (SELECT max(attempt) FROM attempts WHERE run = m.run AND step = m.step)
          AND json ->> 'replaced' IS NULL AND (?7 = '' OR m.name = ?7)
        ORDER BY runs.started, run, step, number)";
    std::vector<StoredMeasurement> found;
    query_runs(*connection_, select_results, filter, name, [&](SqlRow& row) {
        found.push_back({summary_in(row), text_at(row, after_summary),
                         parse_measurement(Json::parse(text_at(row, after_summary + 1)))});
    });
    return found;
}

std::vector<RunProvenance> Store::provenance(const RecordFilter& filter) {
    constexpr const char* select_provenance = R"(
        SELECT {summary}, fixture, header ->> 'continues', header -> 'instruments',
            (SELECT json_group_array(DISTINCT standard.value)
             FROM measurements, json_each(measurements.json, '$.standards') AS standard WHERE run = runs.run),
            (SELECT json_group_array(DISTINCT standard.value)
             FROM calibrations, json_each(calibrations.json, '$.standards') AS standard WHERE run = runs.run),
            (SELECT json_group_array(certificate) FROM notes WHERE run = runs.run AND kind = 'approval'),
            EXISTS (SELECT 1 FROM calibrations WHERE run = runs.run), header -> 'condition'
        FROM runs WHERE {filter} AND (runs.verdict IN ('pass', 'fail') OR header ->> 'debugging' IS NULL)
        ORDER BY runs.started, run)";
    std::vector<RunProvenance> found;
    query_runs(*connection_, select_provenance, filter, "",
               [&](SqlRow& row) { found.push_back(provenance_in(row)); });
    return found;
}

}  // namespace calstation
