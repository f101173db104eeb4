#include "station/query/due_dates.hpp"

#include <fmt/format.h>

#include "station/query/sql_source.hpp"
#include "station/store/summary_rows.hpp"
#include "station/store/today.hpp"

namespace calstation {

std::vector<CalibrationInForce> calibrations_due(Results& results, bool simulated,
                                                 const std::string& last_date,
                                                 std::optional<std::size_t> most) {
    std::vector<CalibrationInForce> found;
    const auto select = [&](std::string_view condition, std::string_view date,
                            const std::vector<SqlParameter>& parameters) {
        const auto sql =
            fmt::format(R"(
            SELECT serial, name, due, (SELECT id FROM summary_runs WHERE run = c.run), failed_since
            FROM (SELECT serial, name, due, run, failed_since FROM summary_calibrations
                  WHERE simulated = $1 AND {} ORDER BY {}, serial, name {}) AS c
            ORDER BY due, serial, name)",
                        condition, date, most ? fmt::format("LIMIT {}", *most - found.size()) : "");
        results.source().query(sql, parameters, [&](const SqlCells& row) {
            found.push_back({row.text(0), row.text(1), row.text(2), row.text(3), row.text(4)});
        });
    };
    // By the bare date, the database would walk the index of all dates in search of these few.
    select(R"(failed_since != '')", R"(due || '')", {std::int64_t{simulated}});
    select(R"(failed_since = '' AND due > '' AND due <= $2)", "due", {std::int64_t{simulated}, last_date});
    return found;
}

std::vector<InstrumentInUse> instruments_calibrated_elsewhere(Results& results, bool simulated) {
    constexpr const char* sql = R"(
        SELECT fixture, role, serial, identity, standard, due, (SELECT id FROM summary_runs WHERE run = i.run)
        FROM summary_instruments AS i
        WHERE simulated = $1 AND due != ''
          AND NOT EXISTS (SELECT 1 FROM summary_calibrations WHERE serial = i.serial AND simulated = i.simulated))";
    std::vector<InstrumentInUse> found;
    results.source().query(sql, {std::int64_t{simulated}}, [&](const SqlCells& row) {
        found.push_back(
            {row.text(0), row.text(1), row.text(2), row.text(3), row.text(4), row.text(5), row.text(6)});
    });
    return found;
}

std::string failed_calibration(Results& results, const std::string& serial, bool simulated,
                               const std::string& since) {
    constexpr const char* sql = R"(
        SELECT id FROM summary_runs AS failed
        WHERE serial = $1 AND simulated = $2 AND started >= $3 AND casts_doubt = 1
          AND (has_condition = 1 OR (may_calibrate = 1 AND NOT EXISTS (
               SELECT 1 FROM summary_calibrations WHERE serial = $1 AND simulated = $2)))
          AND NOT EXISTS (SELECT 1 FROM summary_runs
                          WHERE serial = $1 AND simulated = $2 AND procedure = failed.procedure AND verdict = 'pass'
                            AND time >= failed.time AND (time > failed.time OR run > failed.run))
        ORDER BY time, run LIMIT 1)";
    std::string id;
    results.source().query(sql, {summary_name(serial), std::int64_t{simulated}, since},
                           [&](const SqlCells& row) { id = row.text(0); });
    return id;
}

Store::Today today_in(Results& results) {
    std::string newest;
    results.source().query(R"(SELECT started FROM summary_runs ORDER BY time DESC LIMIT 1)", {},
                           [&](const SqlCells& row) { newest = row.text(0); });
    return today_after(newest);
}

}  // namespace calstation
