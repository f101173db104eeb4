// SQLite's write-ahead log, which readers can keep from starting again.

#include <SQLiteCpp/SQLiteCpp.h>

#include "station/store/connection.hpp"
#include "tests/support/sandbox.hpp"

namespace calstation::test {

BOOST_FIXTURE_TEST_SUITE(write_ahead_log, Sandbox)

BOOST_AUTO_TEST_CASE(it_grows_only_while_a_reader_holds_it_and_is_then_cut_back) {
    constexpr std::uintmax_t usual = 8 << 20;
    const auto run_steps = [&](int count) {
        const auto steps = fmt::format(
            "for n = 1, {} do step('s' .. n, function() measure('x', n, {{ min = 0 }}) end) end", count);
        BOOST_TEST(ended(run(steps), 0));
    };
    const auto log_size = [&] { return std::filesystem::file_size(path("store.db-wal")); };
    run_steps(1);
    SQLite::Database reader(path("store.db"));  // while it is open, the log's file stays
    reader.execAndGet("SELECT count(*) FROM runs");
    run_steps(1000);
    BOOST_TEST(log_size() <= usual);

    {
        const SQLite::Transaction snapshot(reader);
        reader.execAndGet("SELECT count(*) FROM runs");
        run_steps(1000);
        BOOST_TEST(log_size() > usual);
    }
    checkpoint_long_log(path("store.db"));
    run_steps(1);
    BOOST_TEST(log_size() <= usual);
    BOOST_TEST(ended(calstation({"verify"}), 0));
}

BOOST_AUTO_TEST_CASE(a_writer_that_once_found_it_locked_can_still_commit) {
    Connection own(path("store.db"));
    Connection other(path("store.db"));
    own.database().setBusyTimeout(0);
    {
        const WriteTransaction held(other);
        BOOST_CHECK_THROW(WriteTransaction{own}, SQLite::Exception);
    }
    own.execute("INSERT INTO unsummarised VALUES (1)");
    WriteTransaction transaction(own);
    own.execute("INSERT INTO unsummarised VALUES (2)");
    transaction.commit();
    BOOST_TEST(other.integer("SELECT sum(run) FROM unsummarised") == 3);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace calstation::test
