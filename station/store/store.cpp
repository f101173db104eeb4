#include "station/store/store.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "station/core/record_json.hpp"
#include "station/core/text.hpp"
#include "station/store/connection.hpp"
#include "station/store/record_reader.hpp"
#include "station/store/summary.hpp"

namespace calstation {
namespace {

/// A long backlog that another process is working off must not keep a run from starting.
void mend_summary(Connection& connection) {
    constexpr std::int64_t long_backlog = 100;
    if (!connection.has_summary() || connection.is_read_only()) return;
    try {
        const auto waiting = unsummarised_runs(connection, long_backlog);
        if (waiting > 0 && (waiting < long_backlog || connection.was_migrated()))
            catch_up_summary(connection);
    } catch (const SQLite::Exception&) {
        return;  // they stay on the list, and whoever needs the summary is told
    }
}

}  // namespace

Store::Store(const std::filesystem::path& path) {
    using_store(path, "open", [&] {
        connection_ = std::make_unique<Connection>(path);
        mark_interrupted();
        mend_summary(*connection_);
    });
}

Store::~Store() = default;

const std::filesystem::path& Store::path() const {
    return connection_->path();
}

std::int64_t Store::resolve(const std::string& run) {
    std::vector<std::int64_t> found;
    const auto keep = [&](SqlRow& row) { found.push_back(integer_at(row, 0)); };
    if (run == "last") {
        connection_->query(R"(SELECT run FROM runs ORDER BY run DESC LIMIT 1)", keep);
    } else if (!run.empty()) {
        connection_->query(R"(SELECT run FROM runs WHERE id >= ?1 AND id < ?1 || '~' LIMIT 2)", keep,
                           lower(run));
    }
    if (found.empty())
        fail(Cause::input, "there is no run '{}' in {}; 'calstation runs' lists them", run,
             connection_->path().string());
    if (found.size() > 1) fail(Cause::input, "several runs begin with '{}'; give more of the id", run);
    return found.front();
}

Record Store::load(const std::string& run, bool with_transcript) {
    return using_store(connection_->path(), "read", [&] {
        const SQLite::Transaction snapshot(connection_->database());
        const auto number = resolve(run);
        auto record = read_record(*connection_, number);
        if (record.outcome.verdict == Verdict::running) add_guardian_lines(record);
        if (!with_transcript) return record;
        connection_->query(R"(SELECT cbor FROM transcript WHERE run = ? ORDER BY number)",
                           [&](SqlRow& row) {
                               std::ranges::move(parse_transcript(Json::from_cbor(text_at(row, 0))),
                                                 std::back_inserter(record.transcript));
                           },
                           number);
        return record;
    });
}

std::vector<Record> Store::load_other_sockets(const RunHeader& header) {
    constexpr const char* select_others = R"(
        SELECT id FROM runs
        WHERE fixture = ?1 AND abs(run - (SELECT run FROM runs WHERE id = ?2)) < 10000 AND id != ?2
          AND header ->> 'batch' = ?3
        ORDER BY run)";
    if (header.batch.empty()) return {};
    std::vector<std::string> ids;
    using_store(path(), "read", [&] {
        connection_->query(
            select_others, [&](SqlRow& row) { ids.push_back(text_at(row, 0)); }, header.fixture_in_use(),
            header.id, header.batch);
    });
    std::vector<Record> records;
    records.reserve(ids.size());
    for (const auto& id : ids) records.push_back(load(id, true));
    return records;
}

}  // namespace calstation
