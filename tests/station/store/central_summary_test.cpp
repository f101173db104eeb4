#include "station/store/central_summary.hpp"

#include <fmt/format.h>
#include <boost/test/unit_test.hpp>

#include "station/query/results.hpp"
#include "station/store/central.hpp"
#include "tests/support/awkward_runs.hpp"
#include "tests/support/postgres_server.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

/// What the first release makes of an empty database, and of one in which every table was emptied.
constexpr const char* released_central_schema = R"(
CREATE SCHEMA IF NOT EXISTS calstation;
CREATE TABLE IF NOT EXISTS calstation.format (version integer PRIMARY KEY);
INSERT INTO calstation.format SELECT 1 WHERE NOT EXISTS (SELECT FROM calstation.format);
CREATE TABLE IF NOT EXISTS calstation.links (
    arrival bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    digest text NOT NULL UNIQUE, previous text NOT NULL, hash text NOT NULL,
    id text NOT NULL, run bigint NOT NULL, is_note boolean NOT NULL,
    rows text NOT NULL, bulk bytea NOT NULL);
CREATE INDEX IF NOT EXISTS links_by_id ON calstation.links (id);
CREATE OR REPLACE VIEW calstation.runs AS
    SELECT id, r->>1 AS procedure, r->>2 AS serial, r->>3 AS operator, r->>4 AS fixture, r->>5 = '1' AS simulated,
           r->>6 AS started, (r->>7)::json AS header, r->>8 AS verdict, digest
    FROM calstation.links, LATERAL (SELECT rows::json->'runs'->0 AS r) AS first WHERE NOT is_note;
CREATE OR REPLACE VIEW calstation.measurements AS
    SELECT id, (m->>0)::integer AS step, (m->>1)::integer AS attempt, (m->>3)::json AS measurement
    FROM calstation.links, json_array_elements(rows::json->'measurements') AS m;
)";

void insert_as_released(Postgres& server, const ChainEntry& entry) {
    server.script("BEGIN; SELECT pg_advisory_xact_lock(1128352851)");
    server.query(R"(INSERT INTO calstation.links (digest, previous, hash, id, run, is_note, rows, bulk)
                    VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT (digest) DO NOTHING)",
                 {{entry.digest},
                  {entry.previous_digest},
                  {entry.rows_hash},
                  {entry.run_id},
                  {std::to_string(entry.run_number)},
                  {entry.is_note ? "t" : "f"},
                  {entry.rows_json},
                  {.bytes = entry.blobs_cbor, .is_binary = true}});
    server.script("COMMIT");
}

void sync_as_released(Postgres& server, Store& store) {
    const auto links = store.digests().size();
    for (std::size_t i = 0; i < links; ++i) insert_as_released(server, store.export_entry(i));
}

/// The first column of every row.
Words column_from(Postgres& server, const std::string& sql) {
    const auto table = server.select(sql, {});
    Words cells;
    cells.reserve(static_cast<std::size_t>(table.rows()));
    for (int row = 0; row < table.rows(); ++row) cells.emplace_back(table.text(row, 0));
    return cells;
}

std::string cell_from(Postgres& server, const std::string& sql) {
    return column_from(server, sql).at(0);
}

/// Returns how they are shown, in the order of their starts.
Words keep_awkward_texts(Store& store) {
    Words shown;
    for (const auto& text : awkward_texts()) {
        keep(store, run_full_of(text.stored, fmt::format("2030-01-1{}", shown.size())));
        shown.push_back(text.shown);
    }
    return shown;
}

void add_central_role(Postgres& server, const std::string& role, const std::string& rights) {
    server.script(
        fmt::format(R"(CREATE ROLE {0} LOGIN PASSWORD '{1}'; GRANT USAGE ON SCHEMA calstation TO {0};
                                 GRANT {2} ON calstation.links, calstation.format TO {0})",
                    role, PostgresServer::password, rights));
}

/// The parts of one long test, each in a database of its own, since a server takes seconds to set up.
struct CentralScenes : Sandbox {
    /// Returns its URL.
    std::string new_database(const std::string& name, const std::string& options = "") const {
        Postgres(server.url()).script(fmt::format("CREATE DATABASE {} {}", name, options));
        return server.url_as("line", name);
    }

    void upgrade_makes_old_records_readable() const;
    void limited_roles_go_on() const;
    void narrow_encoding_takes_any_text() const;
    void upgrade_may_be_cut_off() const;
    void unreadable_record_is_told() const;
    void verify_finds_a_wrong_summary() const;
    void single_runs_need_no_copy() const;

    PostgresServer server;
};

void CentralScenes::upgrade_makes_old_records_readable() const {
    const auto url = new_database("old");
    Postgres direct(url);
    direct.script(released_central_schema);
    direct.script(
        R"(CREATE VIEW own AS SELECT started, measurement->>'value' AS value, header->>'customer' AS customer
                     FROM calstation.runs JOIN calstation.measurements USING (id))");
    Store store(path("old.db"));
    const auto shown = keep_awkward_texts(store);
    sync_as_released(direct, store);
    const std::string own_values = R"(SELECT value FROM own WHERE value = customer ORDER BY started)";
    BOOST_TEST(refuses([&] { column_from(direct, own_values); }, "unsupported Unicode escape"));
    const std::string all_links =
        R"(SELECT md5(string_agg(links::text, '' ORDER BY arrival)) FROM calstation.links)";
    const auto links_before = cell_from(direct, all_links);

    auto one = start({"sync", url, "--db", "old.db"});
    auto other = start({"sync", url, "--db", "old.db"});
    for (auto* process : {&one, &other})
        BOOST_TEST(process->wait().all() == "Sent 0 records; 9 there already.\n");
    BOOST_TEST(column_from(direct, own_values) == shown, boost::test_tools::per_element());
    for (const auto* select :
         {"serial FROM calstation.runs", "operator FROM calstation.runs", "lot FROM calstation.run_results",
          "step FROM calstation.step_results", "text FROM calstation.measurement_results WHERE place = 1"}) {
        BOOST_TEST((column_from(direct, fmt::format("SELECT {} ORDER BY started", select)) == shown), select);
    }
    BOOST_TEST(cell_from(direct, all_links) == links_before);
    BOOST_TEST(cell_from(direct, "SELECT version FROM calstation.format") == "1");
    BOOST_TEST(ended(calstation({"verify", "--db", url}), 0, "9 records"));
    BOOST_TEST(cell_from(direct,
                         R"(SELECT calstation.readable('["\ud800x\uDC00\ud83d\ude00\\ud800"]')::json->>0)") ==
               "\uFFFDx\uFFFD😀\\ud800");

    // The first release refills an emptied database, and puts its own views back.
    direct.script("TRUNCATE calstation.links, calstation.format");
    direct.script(released_central_schema);
    sync_as_released(direct, store);
    BOOST_TEST(cell_from(direct, "SELECT count(*) FROM calstation.run_results") == "9");
    BOOST_TEST(ended(calstation({"sync", url, "--db", "old.db"}), 0));
    BOOST_TEST((column_from(direct, own_values) == shown));
}

void CentralScenes::limited_roles_go_on() const {
    const auto url = new_database("roles");
    Postgres direct(url);
    direct.script("CREATE ROLE keeper; GRANT CREATE ON DATABASE roles TO keeper; SET ROLE keeper");
    direct.script(released_central_schema);
    direct.script("RESET ROLE");
    add_central_role(direct, "station", "SELECT, INSERT");
    add_central_role(direct, "reader", "SELECT");
    const Words sync = {"sync", server.url_as("station", "roles"), "--db", "roles.db"};
    const Words as_reader = {"--db", server.url_as("reader", "roles")};
    Store store(path("roles.db"));
    const auto passed = keep(store, made_up_run("U", "2030-01-01", 5));
    keep(store, made_up_run("U", "2030-01-02", 11));

    BOOST_TEST(ended(calstation(sync), 0, "Sent 2"));
    const auto from_copy = calstation(Words{"due"} + as_reader);
    BOOST_TEST(ended(from_copy, 0, "once as the role keeper. Until then a local copy is read"));
    BOOST_TEST(calstation(Words{"runs", "--json"} + as_reader).json().size() == 2U);
    BOOST_TEST(calstation(Words{"show", "last", "--json"} + as_reader).json()["verdict"] == "fail");
    BOOST_TEST(ended(calstation(Words{"label", passed.substr(0, 8)} + as_reader), 2, "has failed since"));
    BOOST_TEST(refuses([&] { const Results results(as_reader[1]); }, "once as the role keeper"));
    BOOST_TEST(
        ended(calstation(Words{"verify", "--rebuild-summary"} + as_reader), 3, "only the role keeper"));

    // Without a summary, a loss is noticed by counting.
    SyncProgress progress;
    CentralDatabase station(sync[1], true);
    station.send_missing(store, progress);
    direct.script("DELETE FROM calstation.links WHERE run = 1");
    BOOST_TEST(station.send_missing(store, progress).sent == 1U);

    BOOST_TEST(calstation({"due", "--db", url}).err == "");  // a superuser
    BOOST_TEST(column_from(direct, R"(SELECT DISTINCT proowner::regrole FROM pg_proc
                                      WHERE pronamespace = 'calstation'::regnamespace)") == Words{"keeper"},
               boost::test_tools::per_element());
    keep(store, made_up_run("U", "2030-01-03", 5));
    BOOST_TEST(calstation(sync).all() == "Sent 1 record; 2 there already.\n");
    Postgres reader(as_reader[1]);
    BOOST_TEST(cell_from(reader, "SELECT max(attempt) FROM calstation.run_results") == "3");
    BOOST_TEST(refuses([&] { reader.script("DELETE FROM calstation.summary_runs"); }, "permission denied"));

    add_central_role(direct, "newcomer", "SELECT");
    add_central_role(direct, "stranger", "INSERT");
    BOOST_TEST(Results(server.url_as("newcomer", "roles")).runs({}).size() == 3U);
    Postgres stranger(server.url_as("stranger", "roles"));
    stranger.script("SELECT calstation.share_summary()");
    BOOST_TEST(refuses([&] { stranger.script("SELECT FROM calstation.run_results"); }, "permission denied"));
}

void CentralScenes::narrow_encoding_takes_any_text() const {
    Store store(path("narrow.db"));
    keep_awkward_texts(store);
    for (const auto* serial : {"é Ž", "é Š"}) keep(store, made_up_run(serial, "2030-02-01", 5));
    for (const std::string encoding : {"latin1", "sql_ascii"}) {
        const auto url = new_database(encoding, fmt::format("TEMPLATE template0 ENCODING '{}'", encoding));
        BOOST_TEST(calstation({"sync", url, "--db", "narrow.db"}).all() ==
                   "Sent 11 records; 0 there already.\n");
        BOOST_TEST(ended(calstation({"verify", "--db", url}), 0, "11 records"));
        Postgres direct(url);
        BOOST_TEST(cell_from(direct, R"(
            SELECT count(DISTINCT (header->>'serial', serial, measurement->>'value'))
            FROM calstation.runs JOIN calstation.measurements USING (id))") == "20");
        Results results(url);
        const auto runs = results.runs({.serial = "é Ž"});
        BOOST_REQUIRE(runs.size() == 1U);
        BOOST_TEST(runs[0].serial == (encoding == "latin1" ? R"(é \u017d)" : "é Ž"));
        BOOST_TEST(results.load(runs[0].id).header.serial == "é Ž");
        BOOST_TEST(results.runs({.serial = awkward_texts()[0].stored}).size() == 1U);
        BOOST_TEST(results.runs({}, {.text = "é"}).size() == 2U);
    }
}

void CentralScenes::upgrade_may_be_cut_off() const {
    const auto url = new_database("long");
    Postgres direct(url);
    direct.script(released_central_schema);
    Store store(path("long.db"));
    keep(store, made_up_run("U", "2030-01-02", 5));
    sync_as_released(direct, store);
    direct.script(R"(INSERT INTO calstation.links (digest, previous, hash, id, run, is_note, rows, bulk)
                     SELECT n, previous, hash, n, run, is_note, rows, bulk
                     FROM calstation.links, generate_series(1, 599) AS n)");
    BOOST_TEST(upgrade_central_schema(direct).waiting == 600);
    int batches = 0;
    BOOST_TEST(!catch_up_summary(direct, [&] { return ++batches == 1; }));
    BOOST_TEST(!look_at_summary(direct).is_usable());
    const auto earliest = keep(store, made_up_run("U", "2030-01-01", 11));
    sync_as_released(direct, store);

    const auto runs = Results(url).runs({});
    BOOST_REQUIRE(runs.size() == 601U);
    BOOST_TEST((runs.front().attempt == 601 && runs.back().attempt == 1 && runs.back().id == earliest));
}

void CentralScenes::unreadable_record_is_told() const {
    const auto url = new_database("gaps");
    Store store(path("gaps.db"));
    keep(store, made_up_run("U", "2030-01-01", 5));
    BOOST_TEST(ended(calstation({"sync", url, "--db", "gaps.db"}), 0));
    Postgres direct(url);
    direct.script(R"(
        INSERT INTO calstation.links (digest, previous, hash, id, run, is_note, rows, bulk)
        SELECT name, previous, hash, name, run, is_note, replace(rows, old, new), bulk FROM calstation.links,
            (VALUES ('torn', '{', ''), ('odd verdict', '"pass"', '"fine"'),
                    ('huge', '\"value\":5.0', '\"value\":1e999'), ('tiny', '\"value\":5.0', '\"value\":1e-999'))
            AS edits (name, old, new))");
    BOOST_TEST(Results(url).left_out() == 2U);
    BOOST_TEST((column_from(direct, "SELECT value FROM calstation.measurement_results ORDER BY value") ==
                Words{"0", "5", ""}));
    direct.script("DELETE FROM calstation.links WHERE digest = id");
    BOOST_TEST(Results(url).left_out() == 0U);

    direct.script("ALTER TABLE calstation.summary_runs ADD CONSTRAINT trouble CHECK (serial != 'V')");
    const auto left_out = keep(store, made_up_run("V", "2030-01-02", 5));
    BOOST_TEST(ended(calstation({"sync", url, "--db", "gaps.db"}), 0, "Sent 1"));
    BOOST_TEST(ended(calstation({"verify", "--db", url}), 1, left_out + " is left out of statistics"));
    BOOST_TEST(ended(calstation({"due", "--db", url}), 0, "1 run"));
    BOOST_TEST(ended(calstation({"show", left_out, "--db", url}), 0));
    direct.script("ALTER TABLE calstation.summary_runs DROP CONSTRAINT trouble");
    BOOST_TEST(ended(calstation({"verify", "--rebuild-summary", "--db", url}), 0, "2 records"));
}

void CentralScenes::verify_finds_a_wrong_summary() const {
    const auto url = new_database("wrong");
    Store store(path("wrong.db"));
    for (const auto& record : runs_of_awkward_endings()) keep(store, record);
    keep(store, run_full_of("plain", "2030-04-01"));
    CentralDatabase central(url, true);
    SyncProgress progress;
    central.send_missing(store, progress);
    auto& direct = central.server();
    direct.script(
        "SET search_path = calstation; CREATE VIEW public.own AS SELECT * FROM measurement_results");
    for (const auto* change :
         {"UPDATE summary_values SET number = 9 WHERE number = 12 OR number = 4",
          "UPDATE summary_tests SET max = 20", "DELETE FROM summary_runs WHERE serial = 'plain'",
          "DELETE FROM summary_failures", "UPDATE summary_runs SET passed_last = 1 WHERE attempt = 1",
          "UPDATE summary_runs SET is_turn = 0", "UPDATE summary_calibrations SET failed_since = ''",
          "DELETE FROM summary_instruments"}) {
        direct.script(change);
        const auto problems = central.verify("").problems;
        BOOST_TEST((!problems.empty() && has(problems[0].text, "disagrees")), change);
        rebuild_summary(direct);
        BOOST_TEST(central.verify("").problems.empty(), change);
    }
    BOOST_TEST(cell_from(direct, "SELECT count(*) FROM public.own WHERE value = 4") == "1");

    // What has been dropped, emptied or switched off is made again, and never holds up a station.
    for (const auto* damage :
         {"DROP TABLE summary_failures", "ALTER TABLE links DISABLE TRIGGER summary_insert",
          "TRUNCATE links, summary_runs, summary_state"}) {
        direct.script(damage);
        keep(store, made_up_run("W", "2030-05-01", 11));
        sync_as_released(direct, store);
        BOOST_TEST(Results(url).runs({}).size() == store.runs().size(), damage);
        BOOST_TEST(central.verify("").problems.empty(), damage);
    }
}

void CentralScenes::single_runs_need_no_copy() const {
    const auto url = new_database("single");
    Store east(path("east.db"));
    Store west(path("west.db"));
    const auto passed = keep(east, made_up_run("U", "2030-01-01", 5));
    keep(east, made_up_run("V", "2030-01-01", 5));
    BOOST_TEST(ended(calstation({"sync", url, "--db", "east.db"}), 0));
    BOOST_TEST(ended(calstation({"label", passed, "--db", url}), 0));
    auto failed = made_up_run("U", "2030-01-02", 11);
    failed.header.fixture.name = "nest";
    RunWriter(west, failed).finish(false);
    BOOST_TEST(ended(calstation({"sync", url, "--db", "west.db"}), 0));
    BOOST_TEST(ended(calstation({"label", passed, "--db", url}), 2, "has failed since"));
    BOOST_TEST(
        ended(calstation({"report", passed.substr(0, 8), "--format", "json", "--db", url}), 0, passed));
    BOOST_TEST(ended(calstation({"show", "last", "--db", url}), 0, "CHECK THE BENCH"));
    BOOST_TEST(ended(calstation({"show", "nothing\xFF", "--db", url}), 2, "there is no run"));
    BOOST_TEST(!std::filesystem::exists(path("cache/calstation")));

    CentralDatabase central(url);
    const auto unsafe = central.unsafe_runs();
    BOOST_TEST((unsafe.size() == 1 && unsafe[0].id == failed.header.id && unsafe[0].fixture == "nest"));
    west.note_made_safe(unsafe, "operator-1", "hand");
    BOOST_TEST(ended(calstation({"sync", url, "--db", "west.db"}), 0));
    BOOST_TEST(central.unsafe_runs().empty());
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(central_upkeep, CentralScenes)

BOOST_AUTO_TEST_CASE(a_database_of_the_first_release_is_upgraded_whatever_it_holds) {
    upgrade_makes_old_records_readable();
    upgrade_may_be_cut_off();
    limited_roles_go_on();
    narrow_encoding_takes_any_text();
}

BOOST_AUTO_TEST_CASE(the_summary_is_checked_and_mended_and_finds_single_runs) {
    single_runs_need_no_copy();
    unreadable_record_is_told();
    verify_finds_a_wrong_summary();
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
