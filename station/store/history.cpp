// Questions across many runs.

#include <nlohmann/json.hpp>
#include "station/core/record_json.hpp"
#include "station/store/connection.hpp"
#include "station/store/store.hpp"

namespace calstation {

namespace {

using Row = SQLite::Statement;

constexpr const char* summary_columns =
    "id, runs.started, procedure, serial, operator, simulated, coalesce(runs.verdict, 'running')";
constexpr int after_summary = 7;

std::string text(Row& row, int column) {
    return row.getColumn(column).getString();
}

RunSummary summary_in(Row& row) {
    return {text(row, 0),
            text(row, 1),
            text(row, 2),
            text(row, 3),
            text(row, 4),
            row.getColumn(5).getInt() != 0,
            parse_verdict(text(row, 6))};
}

/// `sql` has {} for the summary's columns and for the filter. Only the fields that are set are named in it,
/// so that an index can serve. ?8 is `extra`.
template <typename Each>
void select(Connection& connection, std::string_view sql, const RunFilter& filter, const std::string& extra,
            Each each) {
    std::string where = "?8 IS NOT NULL";
    const auto narrow = [&](bool is_set, const char* condition) {
        where += is_set ? std::string(" AND ") + condition : "";
    };
    narrow(!filter.serial.empty(), "serial = ?1");
    narrow(!filter.procedure.empty(), "procedure = ?2");
    narrow(!filter.verdict.empty(), "coalesce(runs.verdict, 'running') = ?3");
    narrow(!filter.operator_name.empty(), "operator = ?4");
    narrow(!filter.since.empty(), "runs.started >= ?5");
    narrow(!filter.until.empty(), "runs.started < ?6 || '~'");
    narrow(filter.simulated.has_value(), "simulated = ?7");
    using_store(connection.path(), "read", [&] {
        connection.query(fmt::format(fmt::runtime(sql), summary_columns, where), each, filter.serial,
                         filter.procedure, filter.verdict, filter.operator_name, filter.since, filter.until,
                         filter.simulated.value_or(false), extra);
    });
}

constexpr const char* final_measurements =
    "SELECT {}, steps.name, json FROM runs CROSS JOIN measurements AS m USING (run) CROSS JOIN steps USING "
    "(run, step) WHERE {} "
    "AND runs.verdict IN ('pass', 'fail') AND attempt = (SELECT max(attempt) FROM attempts WHERE run = m.run "
    "AND step = m.step) AND ";

std::vector<Result> results_where(Connection& connection, const char* condition, const RunFilter& filter,
                                  const std::string& extra) {
    std::vector<Result> found;
    select(connection,
           std::string(final_measurements) + condition + " ORDER BY runs.started, run, step, number", filter,
           extra, [&](Row& row) {
               found.push_back({summary_in(row), text(row, after_summary),
                                parse_measurement(Json::parse(text(row, after_summary + 1)))});
           });
    return found;
}

}  // namespace

std::vector<RunSummary> Store::runs(const RunFilter& filter) {
    std::vector<RunSummary> found;
    select(*connection_, "SELECT {} FROM runs WHERE {} ORDER BY run DESC LIMIT ?8", filter,
           std::to_string(filter.limit), [&](Row& row) { found.push_back(summary_in(row)); });
    return found;
}

std::vector<Result> Store::results(const RunFilter& filter, const std::string& name) {
    return results_where(*connection_, "(?8 = '' OR m.name = ?8)", filter, name);
}

std::vector<Result> Store::failures(const RunFilter& filter) {
    return results_where(*connection_, "runs.verdict = 'fail' AND m.verdict = 'fail'", filter, "");
}

std::vector<Reliance> Store::reliances(const RunFilter& filter) {
    std::vector<Reliance> found;
    select(*connection_,
           "SELECT {}, fixture, header -> 'instruments', "
           "(SELECT json_group_array(DISTINCT each.value) FROM measurements, json_each(measurements.json, "
           "'$.standards') AS each WHERE run = runs.run), "
           "(SELECT group_concat(certificate, ', ') FROM notes WHERE run = runs.run AND kind = 'approval'), "
           "EXISTS (SELECT 1 FROM calibrations WHERE run = runs.run) FROM runs WHERE {} ORDER BY "
           "runs.started, run",
           filter, "", [&](Row& row) {
               auto& entry = found.emplace_back(Reliance{summary_in(row),
                                                         text(row, after_summary),
                                                         {},
                                                         Json::parse(text(row, after_summary + 2)),
                                                         text(row, after_summary + 3),
                                                         row.getColumn(after_summary + 4).getInt() != 0});
               for (const auto& each : Json::parse(text(row, after_summary + 1)))
                   entry.instruments.push_back(parse_instrument(each));
           });
    return found;
}

}  // namespace calstation
