#include "station/store/central_summary_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "station/core/json_optional.hpp"
#include "station/core/pattern.hpp"
#include "station/core/record_json.hpp"
#include "station/store/entry_record.hpp"
#include "station/store/summary_rows.hpp"

namespace calstation {
namespace {

/// For each link that should be in the summary, its rows there as `rows_as_json` gives them, or null.
/// The keys of tests and plans are left out, since PostgreSQL writes a few doubles with other digits.
constexpr const char* select_summary_of_links = R"(
    SELECT arrival::text, coalesce((
        SELECT json_build_array(
            json_build_array(time, simulated, counts, judged, casts_doubt, debugging, mocked, line, duration,
                             verdict, id, started, procedure, version, serial, part, revision, lot, work_order,
                             station, socket, fixture, operator, others, message, recorded_attempt,
                             has_condition, may_calibrate),
            ARRAY(SELECT json_build_array(place, v.time = r.time, t.procedure, step, name, t.part, unit, min, max,
                                          equals, number, failed, v.verdict, uncertainty, text, expected,
                                          exact::json, note)
                  FROM calstation.summary_values AS v LEFT JOIN calstation.summary_tests AS t USING (test)
                  WHERE v.run = r.run ORDER BY place),
            ARRAY(SELECT json_build_array(place, s.time = r.time, tries, s.duration, step, kind, s.verdict, s.message)
                  FROM calstation.summary_steps AS s WHERE s.run = r.run ORDER BY place),
            ARRAY(SELECT json_build_array(f.time = r.time, step, name)
                  FROM calstation.summary_failures AS f WHERE f.run = r.run ORDER BY place))::text
        FROM calstation.summary_runs AS r WHERE run = arrival), 'null')
    FROM calstation.links AS own
    WHERE arrival BETWEEN $1 AND $2 AND NOT is_note
      AND NOT EXISTS (SELECT FROM calstation.links WHERE id = own.id AND NOT is_note AND arrival < own.arrival)
      AND NOT EXISTS (SELECT FROM calstation.unsummarised WHERE run = own.arrival))";

/// Each gives a row if what it names is wrong. They start from the whole table, where the triggers do not.
const std::vector<std::pair<const char*, const char*>> checks_across_runs = {
    {"its runs", R"(
        SELECT FROM calstation.summary_runs AS r
        WHERE NOT EXISTS (SELECT FROM calstation.links WHERE arrival = r.run AND NOT is_note))"},
    {"the numbers of attempts", R"(
        SELECT FROM (
            SELECT attempt, is_latest, passed_last, judged, row_number() OVER unit AS place,
                   count(*) OVER unit AS attempts, last_value(verdict) OVER unit AS outcome
            FROM calstation.summary_runs
            WINDOW unit AS (PARTITION BY judged, simulated, procedure, part, serial, CASE serial WHEN '' THEN run END
                            ORDER BY time, run ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)) AS runs
        WHERE (attempt, is_latest, passed_last) != (judged * place, judged * (place = attempts)::integer,
                                                    judged * (place = 1 AND outcome = 'pass')::integer))"},
    {"the changes of limits", R"(
        SELECT FROM (SELECT is_turn, judged, plan, lag(plan) OVER (PARTITION BY judged, line ORDER BY time, run) AS before
                     FROM calstation.summary_runs) AS runs
        WHERE is_turn != judged * (plan IS DISTINCT FROM before)::integer)"},
    {"the calibrations that are in doubt", R"(
        SELECT FROM calstation.summary_calibrations AS c
        WHERE failed_since != coalesce((
            SELECT id FROM calstation.summary_runs AS r
            WHERE (r.serial, r.simulated, r.procedure, r.casts_doubt) = (c.serial, c.simulated, c.procedure, 1)
              AND (r.time, r.run) > (c.time, c.run)
            ORDER BY time, run LIMIT 1), ''))"}};

int flag_number(bool is_set) {
    return is_set ? 1 : 0;
}

Json rows_as_json(const SummaryRows& rows) {
    const auto& run = rows.run;
    const auto fields = Json::array({run.time,
                                     flag_number(run.simulated),
                                     flag_number(run.counts),
                                     flag_number(run.judged),
                                     flag_number(run.casts_doubt),
                                     flag_number(run.debugging),
                                     flag_number(run.mocked),
                                     run.line,
                                     run.duration,
                                     run.verdict,
                                     run.id,
                                     run.started,
                                     run.procedure,
                                     run.version,
                                     run.serial,
                                     run.part,
                                     run.revision,
                                     run.lot,
                                     run.work_order,
                                     run.station,
                                     run.socket,
                                     run.fixture,
                                     run.operator_name,
                                     run.others,
                                     run.message,
                                     run.recorded_attempt,
                                     flag_number(run.has_condition),
                                     flag_number(run.may_calibrate)});
    std::map<std::int64_t, SummaryRows::Test> tests;
    for (const auto& test : rows.tests) tests[test.test] = test;
    auto values = Json::array();
    for (const auto& value : rows.values) {
        const auto& test = tests.at(value.test);
        values.push_back(Json::array(
            {values.size(), true, run.procedure, test.step, test.name, run.part, test.unit,
             value_or_null(test.min), value_or_null(test.max), value_or_null(test.equals),
             value_or_null(value.number), flag_number(value.failed), value.verdict,
             value_or_null(value.uncertainty), value_or_null(value.text), value_or_null(value.expected),
             Json::parse(value.exact.value_or("null")), value.note}));
    }
    const auto steps = json_array_of(rows.steps, [](const SummaryRows::TriedStep& step) {
        return Json::array(
            {step.place, true, step.tries, step.duration, step.step, step.kind, step.verdict, step.message});
    });
    const auto failures = json_array_of(rows.failures, [](const SummaryRows::Failure& failure) {
        return Json::array({true, failure.step, failure.name});
    });
    return Json::array({fields, values, steps, failures});
}

bool has_only_ascii(const std::string& text) {
    return std::ranges::none_of(text, [](char byte) { return (byte & 0x80) != 0; });
}

}  // namespace

void CentralSummaryCheck::report(const std::string& run, const std::string& what) {
    problems_.push_back({run, Alteration::edited,
                         what +
                             "; the records are intact, and 'calstation verify --rebuild-summary' makes it "
                             "again from them"});
}

void CentralSummaryCheck::compare_run(const ChainEntry& entry, std::int64_t arrival,
                                      const std::string& held) {
    constexpr std::size_t most_named = 10;
    static const Pattern real_month(R"(\d{4}-(0[1-9]|1[0-2])-)");
    auto rows = summary_of(record_in(entry));
    const auto found = Json::parse(held);
    // A start that is no date has no right time.
    if (!found.is_null() && !real_month.match_start(rows.run.started.substr(0, 8)))
        rows.run.time = found.at(0).at(0);
    const auto expected = rows_as_json(rows);
    const bool is_comparable = server_.holds_any_character() || has_only_ascii(dump(expected));
    if ((found.is_null() || (is_comparable && found != expected)) && ++differing_ <= most_named)
        report(entry.run_id, "the summary for statistics disagrees with run " + entry.run_id);

    const auto& run = rows.run;
    const auto keep = [&](LatestByKey& kept, Json row, const Json& further) {
        const auto key = dump(row);
        row.insert(row.end(), {arrival, run.time});
        row.insert(row.end(), further.begin(), further.end());
        const Latest latest{{run.time, arrival}, dump(row)};
        auto& known = kept.try_emplace(key, latest).first->second;
        if (latest.time_and_run > known.time_and_run) known = latest;
    };
    const int simulated = flag_number(run.simulated);
    for (const auto& each : rows.calibrations)
        keep(calibrations_, Json::array({simulated, run.serial, each.name}),
             Json::array({run.procedure, each.due}));
    for (const auto& each : rows.instruments) {
        keep(instruments_, Json::array({simulated, run.fixture, each.role}),
             Json::array({each.serial, each.identity, each.standard, each.due}));
    }
}

void CentralSummaryCheck::compare(const std::vector<ChainEntry>& entries,
                                  const std::vector<std::int64_t>& arrivals) {
    const auto rows = server_.query(select_summary_of_links,
                                    {{std::to_string(arrivals.front())}, {std::to_string(arrivals.back())}});
    for (const auto& row : rows) {
        const auto arrival = std::stoll(row[0]);
        const auto& entry = entries.at(std::ranges::find(arrivals, arrival) - arrivals.begin());
        try {
            compare_run(entry, arrival, row[1]);
        } catch (const std::exception& problem) {
            problems_.push_back({entry.run_id, Alteration::damaged,
                                 fmt::format("run {} cannot be read: {}", entry.run_id, problem.what())});
        }
    }
}

void CentralSummaryCheck::compare_latest(const LatestByKey& expected, const std::string& columns,
                                         const std::string& table) {
    std::set<std::string> wanted;
    for (const auto& [key, latest] : expected) wanted.insert(latest.row);
    if (!server_.holds_any_character() && !std::ranges::all_of(wanted, has_only_ascii)) return;
    std::set<std::string> held;
    const auto select =
        fmt::format(R"(SELECT json_build_array({})::text FROM calstation.{})", columns, table);
    for (const auto& row : server_.query(select)) held.insert(dump(Json::parse(row[0])));
    if (held != wanted) report("", "the summary for statistics disagrees with the records in " + table);
}

std::vector<Verification::Problem> CentralSummaryCheck::finish() {
    for (const auto& row : server_.query(R"(SELECT id, reason FROM calstation.unsummarised ORDER BY run)")) {
        problems_.push_back(
            {row[0], Alteration::damaged,
             fmt::format("run {} is left out of statistics, since the server could not summarise it ({}); "
                         "'calstation verify --rebuild-summary' tries again",
                         row[0], row[1])});
    }
    for (const auto& [subject, select] : checks_across_runs) {
        if (!server_.query(fmt::format("{} LIMIT 1", select)).empty())
            report("", fmt::format("the summary for statistics disagrees with the records in {}", subject));
    }
    compare_latest(calibrations_, "simulated, serial, name, run, time, procedure, due",
                   "summary_calibrations");
    compare_latest(instruments_, "simulated, fixture, role, run, time, serial, identity, standard, due",
                   "summary_instruments");
    return problems_;
}

}  // namespace calstation
