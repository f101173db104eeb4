#include "station/store/summary.hpp"

#include <sqlite3.h>

#include <array>
#include <nlohmann/json.hpp>

#include "station/core/record_json.hpp"
#include "station/store/connection.hpp"
#include "station/store/record_reader.hpp"
#include "station/store/summary_schema.hpp"
#include "station/store/summary_writer.hpp"

namespace calstation {
namespace {

constexpr std::array summary_table_names = {"summary_runs",       "summary_tests",    "summary_values",
                                            "summary_steps",      "summary_failures", "summary_calibrations",
                                            "summary_instruments"};

/// A record that cannot be read is still listed, and counts for nothing. `verify` names it.
SummaryRows summary_of_unreadable(Connection& connection, std::int64_t run) {
    Record record{.outcome = {Verdict::error, "its record cannot be read; see 'calstation verify'"}};
    auto& header = record.header;
    connection.query(R"(SELECT id, started, procedure, serial, operator, simulated FROM runs WHERE run = ?)",
                     [&](SqlRow& row) {
                         header.id = text_at(row, 0);
                         header.started = text_at(row, 1);
                         header.procedure.name = text_at(row, 2);
                         header.serial = text_at(row, 3);
                         header.operator_name = text_at(row, 4);
                         header.simulated = integer_at(row, 5) != 0;
                     },
                     run);
    auto rows = summary_of(record);
    rows.run.counts = false;
    return rows;
}

SummaryRows summary_of_stored(Connection& connection, std::int64_t run) {
    try {
        return summary_of(read_results(connection, run));
    } catch (const Json::exception&) {
        return summary_of_unreadable(connection, run);
    } catch (const std::out_of_range&) {
        return summary_of_unreadable(connection, run);
    } catch (const Error&) {
        return summary_of_unreadable(connection, run);
    }
}

void mark_summarised(Connection& connection, std::int64_t run) {
    connection.execute(R"(DELETE FROM unsummarised WHERE run = ?)", run);
}

/// As many as can be written in some tens of milliseconds.
std::map<std::int64_t, SummaryRows> read_next_unsummarised(Connection& connection) {
    constexpr std::size_t most_values = 10000;
    const SQLite::Transaction snapshot(connection.database());
    std::map<std::int64_t, SummaryRows> batch;
    std::size_t values = 0;
    connection.query(R"(SELECT run FROM unsummarised ORDER BY run LIMIT 250)", [&](SqlRow& row) {
        if (values >= most_values) return;
        const auto run = integer_at(row, 0);
        values += (batch[run] = summary_of_stored(connection, run)).values.size();
    });
    return batch;
}

void summarise_into_temp(Connection& connection, const std::string& select_runs) {
    for (const auto* table : summary_table_names)
        connection.database().exec(fmt::format("DROP TABLE IF EXISTS temp.{}", table));
    connection.database().exec(summary_tables("temp"));
    SummaryWriter writer(connection);
    connection.query(select_runs, [&](SqlRow& row) {
        writer.add(integer_at(row, 0), summary_of_stored(connection, integer_at(row, 0)));
    });
    writer.finish();
}

/// Whether the store's own table lacks a row of the fresh one, or has another.
bool summary_table_differs(Connection& connection, std::string_view table) {
    // A test that no value names does no harm.
    if (table == "summary_tests")
        return connection.has_row(
            R"(SELECT * FROM temp.summary_tests EXCEPT SELECT * FROM main.summary_tests)");
    return connection.has_row(fmt::format(R"(
        WITH own AS NOT MATERIALIZED (SELECT * FROM main.{0} WHERE run NOT IN unsummarised)
        SELECT 1 WHERE (SELECT count(*) FROM own) != (SELECT count(*) FROM temp.{0})
                    OR EXISTS (SELECT * FROM temp.{0} EXCEPT SELECT * FROM own))",
                                          table));
}

}  // namespace

void commit_with_summary(Connection& connection, const std::function<void()>& write,
                         const std::function<void()>& summarise) {
    if (connection.has_summary()) {
        WriteTransaction transaction(connection);
        write();
        try {
            summarise();
            transaction.commit();
            return;
        } catch (const std::exception& problem) {
            // After a sync has failed, one that succeeds proves nothing.
            const auto* of_sqlite = dynamic_cast<const SQLite::Exception*>(&problem);
            if (of_sqlite != nullptr && of_sqlite->getExtendedErrorCode() == SQLITE_IOERR_FSYNC) throw;
        }
    }
    WriteTransaction transaction(connection);
    write();
    transaction.commit();
}

void summarise_record(Connection& connection, std::int64_t run, const Record& record) {
    SummaryWriter writer(connection);
    writer.add(run, summary_of(record));
    writer.finish();
    mark_summarised(connection, run);
}

void summarise_stored(Connection& connection, const std::vector<std::int64_t>& runs) {
    SummaryWriter writer(connection);
    for (const auto run : runs) {
        writer.add(run, summary_of_stored(connection, run));
        mark_summarised(connection, run);
    }
    writer.finish();
}

std::int64_t unsummarised_runs(Connection& connection, std::int64_t most) {
    return connection.integer(R"(SELECT count(*) FROM (SELECT 1 FROM unsummarised LIMIT ?))", most);
}

void catch_up_summary(Connection& connection) {
    // Reading takes most of the time, and is done without the write lock.
    for (auto batch = read_next_unsummarised(connection); !batch.empty();
         batch = read_next_unsummarised(connection)) {
        WriteTransaction transaction(connection.database());
        SummaryWriter writer(connection);
        for (auto& [run, rows] : batch) {
            // Meanwhile another process may have done it, and a live run may have ended.
            const bool still_waits =
                connection.has_row(R"(SELECT 1 FROM unsummarised JOIN runs USING (run) WHERE run = ?)", run);
            mark_summarised(connection, run);
            if (!still_waits) continue;
            if (rows.run.verdict == to_string(Verdict::running)) rows = summary_of_stored(connection, run);
            writer.add(run, rows);
        }
        writer.finish();
        transaction.commit();
    }
}

void summarise_temporarily(Connection& connection) {
    SQLite::Transaction snapshot(connection.database());
    summarise_into_temp(connection, R"(SELECT run FROM runs)");
    connection.database().exec("CREATE TEMP TABLE IF NOT EXISTS unsummarised (run INTEGER PRIMARY KEY)");
    snapshot.commit();
}

void check_summary(Connection& connection, Verification& found) {
    if (!connection.has_summary()) return;
    const auto report = [&](const std::string& what) {
        found.problems.push_back({"", Alteration::edited,
                                  what +
                                      "; the records are intact, and 'calstation verify --rebuild-summary' "
                                      "makes it again from them"});
    };
    summarise_into_temp(connection, R"(SELECT run FROM runs WHERE run NOT IN unsummarised)");
    for (const auto* table : summary_table_names) {
        try {
            if (summary_table_differs(connection, table))
                report(fmt::format("the summary for statistics disagrees with the records in {}", table));
        } catch (const SQLite::Exception& problem) {
            if (problem.getErrorCode() != SQLITE_ERROR) throw;
            report(fmt::format("the summary for statistics cannot be read ({})", problem.what()));
        }
    }
}

void rebuild_summary(const std::filesystem::path& store) {
    using_store(store, "write", [&] {
        Connection connection(store);
        if (!connection.has_summary()) throw std::runtime_error("it is read-only");
        WriteTransaction transaction(connection.database());
        for (const auto* table : summary_table_names)
            connection.database().exec(fmt::format("DROP TABLE IF EXISTS {}", table));
        connection.database().exec(summary_tables("main"));
        connection.execute(R"(INSERT OR IGNORE INTO unsummarised SELECT run FROM runs)");
        transaction.commit();
        catch_up_summary(connection);
    });
}

}  // namespace calstation
