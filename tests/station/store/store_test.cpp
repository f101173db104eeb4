#include <SQLiteCpp/SQLiteCpp.h>

#include "station/store/schema.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

/// A sandbox whose store holds one failed run.
struct StoredRun : Sandbox {
    StoredRun() { run("step('s', function() log('x') measure('x', 5, { max = 1 }) end)"); }
    SQLite::Database open(const std::string& name = "store.db") const {
        return {path(name), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE};
    }
    int version(const std::string& name = "store.db") const {
        return open(name).execAndGet("PRAGMA user_version").getInt();
    }
};

BOOST_FIXTURE_TEST_SUITE(store, StoredRun)

BOOST_AUTO_TEST_CASE(a_migration_keeps_the_runs_and_a_copy) {
    const int before = version();
    auto database = open();
    migrate(database, migrations() + Words{"ALTER TABLE runs ADD COLUMN colour TEXT DEFAULT 'red'"});
    BOOST_TEST(version() == before + 1);
    BOOST_TEST(database.execAndGet("SELECT verdict || colour FROM runs").getString() == "failred");
    BOOST_TEST(ended(calstation({"runs"}), 3, "upgrade calstation"));
    BOOST_TEST(calstation({"show", "last", "--json", "--db", fmt::format("store.db.v{}.bak", before)})
                   .json()["verdict"] == "fail");
}

BOOST_AUTO_TEST_CASE(a_migration_that_fails_changes_nothing) {
    const auto before = last();
    auto database = open();
    BOOST_CHECK_THROW(migrate(database, migrations() + Words{"DROP TABLE log", "nonsense"}),
                      SQLite::Exception);
    BOOST_TEST(last() == before);
}

BOOST_AUTO_TEST_CASE(a_finished_run_cannot_be_changed) {
    auto database = open();
    for (const auto* change :
         {"UPDATE runs SET verdict = 'pass'", "UPDATE measurements SET json = '{}'", "DELETE FROM log",
          "INSERT INTO log SELECT run, 99, time, elapsed, text, remark FROM log"}) {
        BOOST_CHECK_THROW(database.exec(change), SQLite::Exception);
    }
}

BOOST_AUTO_TEST_CASE(another_programs_database_is_left_alone) {
    open("other.db").exec("CREATE TABLE recipes (name)");
    const auto before = read_file(path("other.db"));
    BOOST_TEST(ended(calstation({"runs", "--db", "other.db"}), 3, "other.db"));
    BOOST_TEST(read_file(path("other.db")) == before);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
