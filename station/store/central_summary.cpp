#include "station/store/central_summary.hpp"

#include "station/core/error.hpp"
#include "station/core/text.hpp"
#include "station/store/central_schema.hpp"

namespace calstation {
namespace {

constexpr int central_summary_version = 1;

/// Whether a summary that seems whole is made again too.
enum class Remake { what_is_missing, everything };

void read_summary_state(Postgres& server, CentralSummary& summary, bool has_all_parts) {
    const auto rows = server.query(R"(
        SELECT version::text, era::text, (last_waiting - done_up_to)::text FROM calstation.summary_state)");
    if (rows.empty()) return;
    if (std::stoi(rows[0][0]) > central_summary_version) {
        summary.state = CentralSummary::State::newer;
    } else if (has_all_parts) {
        summary.waiting = std::stoll(rows[0][2]);
        summary.state =
            summary.waiting > 0 ? CentralSummary::State::incomplete : CentralSummary::State::complete;
    } else {
        return;
    }
    summary.era = rows[0][1];
}

bool needs_upgrade(const CentralSummary& summary) {
    if (summary.state == CentralSummary::State::newer) return false;
    return summary.state == CentralSummary::State::missing || !summary.has_current_views;
}

void install_summary(Postgres& server, Remake remake) {
    PostgresTransaction transaction(server, begin_writers_turn);
    const auto summary = look_at_summary(server);  // again, since another may have had its turn first
    if (remake == Remake::what_is_missing && !needs_upgrade(summary)) return;
    // All belongs to the owner of the records, and so never runs with the rights of a superuser who upgraded.
    // Stations wait while this does, so it gives way to a long query.
    server.script(fmt::format(R"(SET LOCAL ROLE {}; SET LOCAL search_path = calstation, pg_temp;
                                 SET LOCAL lock_timeout = '3s')",
                              summary.owner));
    const auto repertoire = server.holds_any_character() ? Repertoire::unicode : Repertoire::narrow;
    server.script(central_record_views(repertoire));
    if (remake == Remake::everything || summary.state == CentralSummary::State::missing) {
        server.script(central_summary_tables() + central_summary_rows(repertoire) +
                      central_summary_triggers());
        server.script(fmt::format(R"(
            TRUNCATE {};
            DELETE FROM summary_state;
            INSERT INTO summary_state
                SELECT {}, gen_random_uuid(), coalesce(min(arrival) - 1, 0), coalesce(max(arrival), 0) FROM links;
            SELECT share_summary())",
                                  join(central_summary_table_names()), central_summary_version));
    }
    transaction.commit();
}

/// Returns why `work` failed, unless that is the loss of the server.
std::string refusal_of(Postgres& server, const std::function<void()>& work) {
    try {
        work();
        return "";
    } catch (const Error& error) {
        if (!server.is_connected()) throw;
        return std::string(error.what()).substr(server.name().size() + 2);
    }
}

std::string why_summary_is_unusable(const Postgres& server, const CentralSummary& summary) {
    if (summary.state == CentralSummary::State::newer)
        return fmt::format("the summary of {} is that of a later release; upgrade calstation", server.name());
    if (summary.state == CentralSummary::State::complete) {
        return fmt::format(
            "this role may not read the summary of {}; have {} run GRANT SELECT ON ALL TABLES IN "
            "SCHEMA calstation for it",
            server.name(), summary.owner);
    }
    return fmt::format(
        "{} has no whole summary of its records yet{}; to make it, run 'calstation sync' or "
        "'calstation runs' on it once as the role {}",
        server.name(), summary.obstacle.empty() ? "" : " (" + summary.obstacle + ")", summary.owner);
}

}  // namespace

CentralSummary look_at_summary(Postgres& server) {
    // An earlier release puts its own views back when it refills a database that was emptied.
    constexpr const char* select_parts = R"(
        WITH parts AS (SELECT to_regclass('calstation.' || name) AS part FROM string_to_array($1, ',') AS names,
                                                                             unnest(names) AS name)
        SELECT (has_table_privilege(to_regclass('calstation.summary_state'), 'SELECT'))::text,
               ((SELECT bool_and(part IS NOT NULL) FROM parts) AND to_regproc('calstation.summarise') IS NOT NULL
                AND to_regproc('calstation.add_runs') IS NOT NULL
                AND (SELECT count(*) FROM pg_trigger WHERE tgrelid = links.oid AND tgenabled IN ('O', 'A')
                                                       AND tgfoid = to_regproc('calstation.follow_links')) = 5)::text,
               (SELECT count(DISTINCT ev_class) = 2 FROM pg_depend JOIN pg_rewrite ON pg_rewrite.oid = objid
                WHERE refclassid = 'pg_proc'::regclass AND refobjid = to_regproc('calstation.readable')
                  AND ev_class IN (to_regclass('calstation.runs'), to_regclass('calstation.measurements')))::text,
               (SELECT bool_and(has_table_privilege(part, 'SELECT')) FROM parts)::text,
               (pg_has_role(relowner, 'MEMBER') AND current_setting('transaction_read_only') = 'off')::text,
               relowner::regrole::text
        FROM pg_class AS links WHERE oid = 'calstation.links'::regclass)";
    const auto found = server.query(select_parts, {{join(central_summary_table_names(), ",")}}).at(0);
    CentralSummary summary{.has_current_views = found[2] == "true",
                           .may_read = found[3] == "true",
                           .may_upgrade = found[4] == "true",
                           .owner = found[5]};
    if (found[0] == "true") read_summary_state(server, summary, found[1] == "true");
    return summary;
}

CentralSummary upgrade_central_schema(Postgres& server) {
    auto summary = look_at_summary(server);
    if (!needs_upgrade(summary) || !summary.may_upgrade) return summary;
    const auto obstacle = refusal_of(server, [&] { install_summary(server, Remake::what_is_missing); });
    summary = look_at_summary(server);
    summary.obstacle = obstacle;
    return summary;
}

bool catch_up_summary(Postgres& server, const std::function<bool()>& goes_on) {
    while (goes_on()) {
        PostgresTransaction transaction(server, begin_writers_turn);
        const auto waiting = server.query(R"(SELECT calstation.catch_up()::text)").at(0).at(0);
        transaction.commit();
        if (waiting == "0") return true;
    }
    return false;
}

std::string prepare_summary(Postgres& server, const std::function<void(const std::string&)>& tell) {
    constexpr std::int64_t worth_telling = 2000;
    auto summary = upgrade_central_schema(server);
    if (summary.is_usable()) return "";
    if (summary.state == CentralSummary::State::incomplete ||
        summary.state == CentralSummary::State::complete) {
        if (summary.waiting > worth_telling) {
            tell(fmt::format("Summarising about {} records of {}. It is done once, and may be cut off.",
                             summary.waiting, server.name()));
        }
        const auto obstacle = refusal_of(server, [&] {
            if (!summary.may_read) server.script(R"(SELECT calstation.share_summary())");
            if (summary.waiting > 0) catch_up_summary(server, [] { return true; });
        });
        summary = look_at_summary(server);
        summary.obstacle = obstacle;
    }
    return summary.is_usable() ? "" : why_summary_is_unusable(server, summary);
}

std::size_t runs_left_out(Postgres& server) {
    return std::stoul(server.query(R"(SELECT count(*)::text FROM calstation.unsummarised)").at(0).at(0));
}

void rebuild_summary(Postgres& server) {
    const auto summary = look_at_summary(server);
    if (summary.state == CentralSummary::State::newer)
        fail(Cause::store, "{}", why_summary_is_unusable(server, summary));
    if (!summary.may_upgrade)
        fail(Cause::store, "only the role {} may rebuild the summary of {}", summary.owner, server.name());
    install_summary(server, Remake::everything);
    catch_up_summary(server, [] { return true; });
}

}  // namespace calstation
