// What is done with a store besides running: approvals, remarks and copies.

#include <fcntl.h>
#include <unistd.h>

#include "station/core/files.hpp"
#include "station/core/identifiers.hpp"
#include "station/core/text.hpp"
#include "station/store/chain.hpp"
#include "station/store/store.hpp"

namespace calstation {

namespace {

void append_note(Connection& connection, std::int64_t run, const Note& note) {
    connection.execute(R"(INSERT INTO notes VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?))", run, note.kind,
                       utc_now(), note.author, note.text, note.certificate, note.replaces, note.customer,
                       note.laboratory);
    add_link(connection, run, connection.database().getLastInsertRowid());
}

/// What decides whether a run may be approved, and which certificate that would replace.
struct ApprovalState {
    std::string id;
    Verdict verdict = Verdict::running;
    bool simulated = false;
    std::int64_t approvals = 0;
    std::string certificate;  ///< the latest
};

ApprovalState approval_state_of(Connection& connection, std::int64_t run) {
    // With max(note) in the list, SQLite takes `certificate` from the row of the latest note.
    constexpr const char* select_state = R"(
        SELECT id, coalesce(verdict, 'running'), simulated, count(note), certificate, max(note)
        FROM runs LEFT JOIN notes ON notes.run = runs.run AND kind = 'approval'
        WHERE runs.run = ?)";
    ApprovalState found;
    const auto read_state = [&](SqlRow& row) {
        found = {.id = text_at(row, 0),
                 .verdict = parse_verdict(text_at(row, 1)),
                 .simulated = integer_at(row, 2) != 0,
                 .approvals = integer_at(row, 3),
                 .certificate = text_at(row, 4)};
    };
    connection.query(select_state, read_state, run);
    return found;
}

}  // namespace

std::string Store::approve(const std::string& run, Note approval, const std::string& corrects) {
    return using_store(connection_->path(), "write", [&] {
        WriteTransaction transaction(connection_->database());
        const auto number = resolve(run);
        const auto own = approval_state_of(*connection_, number);
        const auto other = corrects.empty() ? number : resolve(corrects);
        const auto old = approval_state_of(*connection_, other);
        if (trim(approval.author).empty()) fail(Cause::input, "an approval needs the name of who gives it");
        if (own.verdict != Verdict::pass && own.verdict != Verdict::fail)
            fail(Cause::input, "only a pass or a fail can be approved, and the verdict of run {} is {}",
                 short_id(own.id), to_string(own.verdict));
        if (!is_intact(*connection_, number))
            fail(Cause::store, "run {} has been changed since it finished; see 'calstation verify'",
                 short_id(own.id));
        if (!corrects.empty() && (old.approvals == 0 || old.simulated != own.simulated))
            fail(Cause::input, "run {} has no certificate that this one could replace", short_id(old.id));
        if (old.approvals > 0 && trim(approval.text).empty())
            fail(Cause::input, "this would replace certificate {}, and a correction needs its reason",
                 old.certificate);
        approval.kind = "approval";
        approval.certificate =
            fmt::format("{}{}-{}", own.simulated ? "SIM-" : "", own.id.substr(0, 13), own.approvals + 1);
        approval.replaces = old.certificate;
        if (other != number && own.approvals > 0) approval.replaces += " and " + own.certificate;
        append_note(*connection_, number, approval);
        if (other != number)
            append_note(
                *connection_, other,
                {"superseded", "", approval.author, approval.text, approval.certificate, old.certificate});
        transaction.commit();
        return approval.certificate;
    });
}

void Store::remark(const std::string& run, const std::string& author, const std::string& text) {
    if (trim(author).empty() || trim(text).empty())
        fail(Cause::input, "a remark needs its text, and the name of who makes it");
    using_store(connection_->path(), "write", [&] {
        WriteTransaction transaction(connection_->database());
        append_note(*connection_, resolve(run), {"remark", "", author, text});
        transaction.commit();
    });
}

void Store::note_made_safe(const std::vector<UnsafeRun>& runs, const std::string& author,
                           const std::string& by) {
    if (runs.empty()) return;
    using_store(connection_->path(), "write", [&] {
        WriteTransaction transaction(connection_->database());
        for (const auto& run : runs) {
            const auto number = resolve(run.id);
            if (run.is_running ||
                connection_->has_row(R"(SELECT 1 FROM notes WHERE run = ? AND kind = 'safe')", number))
                continue;
            append_note(*connection_, number, {"safe", "", author, "the bench was made safe by " + by});
        }
        transaction.commit();
    });
}

void Store::back_up(const std::filesystem::path& copy) {
    namespace fs = std::filesystem;
    if (std::error_code absent; fs::exists(copy, absent))
        fail(Cause::input, "{} exists already, and was left as it is", copy.string());
    const auto draft = fmt::format("{}.{}.part", fs::absolute(copy).string(), getpid());
    try {
        connection_->execute("VACUUM INTO ?", draft);  // one snapshot, which holds up no writer
        if (fsync(Descriptor(open(draft.c_str(), O_RDONLY | O_CLOEXEC)).get()) != 0)
            throw std::runtime_error(system_reason());
        fs::rename(draft, copy);
    } catch (const std::exception& problem) {
        std::error_code absent;
        fs::remove(draft, absent);
        fail(Cause::store, "cannot write {}: {}", copy.string(), problem.what());
    }
}

}  // namespace calstation
