// What the store knows of a standard: its calibrations, its failures, and the date.

#include <nlohmann/json.hpp>

#include "station/core/identifiers.hpp"
#include "station/core/uncertainty_json.hpp"
#include "station/core/utc.hpp"
#include "station/store/connection.hpp"
#include "station/store/store.hpp"
#include "station/store/today.hpp"

namespace calstation {
namespace {

/// Whether the unit failed in the run `later`, however that ended. A step that passed on a retry has not.
/// A debugging run shows nothing of the unit.
constexpr const char* has_failed_in_later = R"((later.verdict = 'fail' OR (later.verdict IS NOT 'pass' AND
    later.header ->> 'debugging' IS NULL AND (
    later.header ->> 'unsaved_failure' IS NOT NULL OR EXISTS (
        SELECT 1 FROM measurements JOIN steps USING (run, step)
        WHERE run = later.run AND measurements.verdict = 'fail' AND steps.verdict IS NOT 'pass')))))";

}  // namespace

std::vector<StoredCalibration> Store::calibrations(const std::string& serial, bool simulated,
                                                   const std::string& asking) {
    // With max(run) in the list, SQLite takes the other columns from the row of the latest run.
    const auto select_latest = fmt::format(R"(
        SELECT json, id,
            (SELECT later.id FROM runs AS later
             WHERE later.serial = ?1 AND later.simulated = ?2 AND later.procedure = latest.procedure
               AND later.run > latest.run AND later.id != ?3 AND {})
        FROM (SELECT max(run) AS run, json, id, procedure FROM runs JOIN calibrations USING (run)
              WHERE serial = ?1 AND serial != '' AND simulated = ?2 AND verdict = 'pass'
              GROUP BY name) AS latest)",
                                           has_failed_in_later);
    return using_store(connection_->path(), "read", [&] {
        std::vector<StoredCalibration> found;
        const auto keep = [&](SqlRow& row) {
            found.push_back({.calibration = parse_calibration(Json::parse(text_at(row, 0))),
                             .run = text_at(row, 1),
                             .failed_since = text_at(row, 2)});
        };
        connection_->query(select_latest, keep, serial, simulated, asking);
        return found;
    });
}

std::string Store::failed_calibration(const std::string& serial, bool simulated, const std::string& asking,
                                      const std::string& since) {
    // A run that fails early never comes to save, so only its text can say that it would have. A table of
    // points as found or as left is a calibration too, though it saves nothing.
    const auto select_failed = fmt::format(R"(
        SELECT id FROM runs AS later
        WHERE serial = ?1 AND simulated = ?2 AND id != ?3 AND started >= ?4 AND {}
          AND (header -> 'condition' IS NOT NULL OR (instr(header, 'calibration.save') > 0 AND NOT EXISTS (
               SELECT 1 FROM runs JOIN calibrations USING (run)
               WHERE serial = ?1 AND simulated = ?2 AND verdict = 'pass')))
          AND NOT EXISTS (SELECT 1 FROM runs WHERE serial = ?1 AND simulated = ?2 AND procedure = later.procedure
                          AND run > later.run AND verdict = 'pass'))",
                                           has_failed_in_later);
    return using_store(path(), "read",
                       [&] { return connection_->text(select_failed, serial, simulated, asking, since); });
}

Store::Today Store::today() {
    return today_after(
        using_store(path(), "read", [&] { return connection_->text(R"(SELECT max(started) FROM runs)"); }));
}

Store::Today today_after(const std::string& newest) {
    const auto now = utc_now();
    // A clock that is only being trimmed is not behind.
    if (newest.empty() || utc_seconds(newest) <= utc_seconds(now) + 60) return {now.substr(0, 10)};
    const auto to_the_minute = [](const std::string& time) {
        return time.substr(0, 10) + " " + time.substr(11, 5);
    };
    return {newest.substr(0, 10), fmt::format("CHECK THE CLOCK: it says {} UTC, but the store has a run from "
                                              "{}; due dates count from the later.",
                                              to_the_minute(now), to_the_minute(newest))};
}

}  // namespace calstation
