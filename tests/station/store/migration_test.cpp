// Stores of version 1, as this version finds them.

#include <SQLiteCpp/SQLiteCpp.h>
#include <unistd.h>

#include <deque>

#include "tests/support/sandbox.hpp"

namespace calstation::test {
namespace {

namespace fs = std::filesystem;

/// A sandbox with a store of version 1 in the folder "archive".
struct StoreOfVersionOne : Sandbox {
    StoreOfVersionOne() {
        fs::create_directory(path("archive"));
        SQLite::Database old(file, SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE);
        old.exec(read_file(SOURCE_FOLDER "/tests/station/store/versions/v1.sql"));
        digest = old.execAndGet("SELECT digest FROM chain ORDER BY number DESC LIMIT 1").getString();
    }
    ~StoreOfVersionOne() { fs::permissions(path("archive"), fs::perms::owner_all); }

    static int version_of(const std::string& store) {
        return SQLite::Database(store).execAndGet("PRAGMA user_version").getInt();
    }
    /// Root may write anything, unless it gives that right up.
    Ended as_ordinary_user(const Words& words) const {
        const auto start =
            geteuid() == 0 ? Words{"/usr/bin/setpriv", "--bounding-set=-dac_override"} : Words();
        return Process(start + Words{PROGRAM, "--db", file} + words, options()).wait();
    }
    void check_that_it_is_read_as_it_is() const {
        const auto before = read_file(file);
        BOOST_TEST(ended(as_ordinary_user({"verify", "--digest", digest}), 0, "2 records"));
        BOOST_TEST(ended(as_ordinary_user({"show", "last"}), 0, "R-1"));
        BOOST_TEST(ended(as_ordinary_user({"export", "--simulated", "--output", "all.csv"}), 0));
        BOOST_TEST(has(read_file(path("all.csv")), "R-1"));
        BOOST_TEST(ended(as_ordinary_user({"verify", "--rebuild-summary"}), 3, "read-only"));
        BOOST_TEST(ended(as_ordinary_user({"deliveries", "--all"}), 0, "Nothing is pending"));
        BOOST_TEST(ended(as_ordinary_user({"backup", "copy.db"}), 0));
        BOOST_TEST(
            ended(as_ordinary_user(procedure("step('s', function() end)")), 3, "cannot write the store"));
        BOOST_TEST((read_file(file) == before && !fs::exists(file + ".v1.bak")));
    }

    std::string file = path("archive/store.db");
    std::string digest;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(migration, StoreOfVersionOne)

BOOST_AUTO_TEST_CASE(processes_that_open_it_at_once_migrate_it_once) {
    SQLite::Database(file, SQLite::OPEN_READWRITE).exec("PRAGMA journal_mode = WAL");
    fs::permissions(file, fs::perms::owner_read | fs::perms::owner_write);
    std::deque<Process> readers;
    while (readers.size() < 6)
        readers.emplace_back(Words{PROGRAM, "verify", "--db", file, "--digest", digest}, options());
    for (auto& reader : readers) BOOST_TEST(ended(reader.wait(), 0, "2 records"));
    BOOST_TEST(version_of(file) == 3);
    BOOST_TEST(version_of(file + ".v1.bak") == 1);
    BOOST_TEST((fs::status(file + ".v1.bak").permissions() == fs::status(file).permissions()));
    BOOST_TEST(ended(calstation({"verify", "--db", file + ".v1.bak", "--digest", digest}), 0, "2 records"));
}

BOOST_AUTO_TEST_CASE(it_then_takes_deliveries_and_a_backup_keeps_them) {
    write("line.toml", "[[after]]\ncommand = ['false']");
    const Words on_line = {"--fixture", "line.toml", "--db", file};
    BOOST_TEST(ended(run("step('s', function() measure('x', 1, { max = 2 }) end)", "", on_line), 0));
    BOOST_TEST(ended(calstation({"backup", "copy.db", "--db", file}), 0));
    BOOST_TEST(ended(calstation({"verify", "--db", "copy.db", "--digest", digest}), 0, "3 records"));
    BOOST_TEST(ended(calstation({"deliveries", "--db", "copy.db"}), 0, "1 pending"));
}

BOOST_AUTO_TEST_CASE(a_read_only_file_is_read_as_it_is) {
    SQLite::Database(file, SQLite::OPEN_READWRITE).exec("PRAGMA journal_mode = WAL");
    fs::permissions(file, fs::perms::owner_read);
    check_that_it_is_read_as_it_is();
}

BOOST_AUTO_TEST_CASE(a_backup_in_a_read_only_folder_is_read_as_it_is) {
    fs::permissions(path("archive"), fs::perms::owner_read | fs::perms::owner_exec);
    check_that_it_is_read_as_it_is();
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
