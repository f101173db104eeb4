#include "station/app/report_debt.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "station/core/error.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

// A debt's file is a list of entries, each ended by a NUL: the folder, the configuration, and then these.
constexpr std::string_view written_entry = "written ";
constexpr std::string_view failed_entry = "failed ";

/// Beside the store. It is noted by this name alone, so that it is found if both are moved.
constexpr const char* usual_report_folder = "reports";

/// What a debt's file says. An entry that a power cut has torn is passed over.
struct DebtEntries {
    std::optional<ReportOrder> order;
    std::set<std::string> written;
    std::string problem;
    std::size_t size = 0;
};

DebtEntries debt_entries_in(const Descriptor& file) {
    std::string bytes;
    std::array<char, 4096> block{};
    while (const auto count = pread(file.get(), block.data(), block.size(), std::ssize(bytes))) {
        if (count < 0) fail(Cause::store, "cannot read which reports are owed: {}", system_reason());
        bytes.append(block.data(), static_cast<std::size_t>(count));
    }
    const auto entries = split(bytes, '\0');
    DebtEntries found{.size = bytes.size() - entries.back().size()};
    if (entries.size() < 3 || !(entries[0].starts_with('/') || entries[0] == usual_report_folder))
        return found;
    found.order = {entries[0], entries[1]};
    for (std::size_t i = 2; i + 1 < entries.size(); ++i) {
        if (entries[i].starts_with(written_entry))
            found.written.insert(entries[i].substr(written_entry.size()));
        if (entries[i].starts_with(failed_entry)) found.problem = entries[i].substr(failed_entry.size());
    }
    return found;
}

/// Every name of a store leads to the same one.
std::filesystem::path folder_of_debts(const std::filesystem::path& store) {
    std::error_code unreadable;
    const auto resolved = std::filesystem::weakly_canonical(std::filesystem::absolute(store), unreadable);
    return (unreadable ? store : resolved).string() + "-owed";
}

bool can_be_run_id(const std::string& name) {
    return !name.empty() && name.find_first_not_of("0123456789abcdef-") == std::string::npos;
}

struct flock lock_on_debt() {
    return {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = 0, .l_len = 0, .l_pid = 0};
}

/// Waits until its names are on the disk. Some shares cannot be asked to, and nothing more can be done there.
void flush_names_in(const std::filesystem::path& folder) {
    const Descriptor names(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (names.valid()) fsync(names.get());
}

bool write_bytes_at(const Descriptor& file, std::string_view bytes, std::size_t place) {
    for (std::size_t done = 0; done < bytes.size();) {
        const auto count =
            pwrite(file.get(), bytes.data() + done, bytes.size() - done, static_cast<off_t>(place + done));
        if (count < 0) return false;
        done += static_cast<std::size_t>(count);
    }
    return fdatasync(file.get()) == 0;
}

/// It has no process's id in it, so the next try finds what a kill has left.
std::filesystem::path report_draft_of(const std::filesystem::path& path) {
    return path.parent_path() / fmt::format(".{}.part", path.filename().string());
}

[[noreturn]] void refuse_report_file(const std::filesystem::path& path) {
    fail(Cause::input, "cannot write {}: {}", path.string(), system_reason());
}

}  // namespace

ReportDebt::ReportDebt(std::filesystem::path path, int flags)
    : path_(std::move(path)), file_(open(path_.c_str(), O_RDWR | O_CLOEXEC | flags, 0666)) {
    if (!file_.valid() && (flags & O_CREAT) != 0) refuse_report_file(path_);
    auto lock = lock_on_debt();
    struct stat status {};
    // One with no name left was settled between the opening and the lock.
    is_claimed_ = file_.valid() && fcntl(file_.get(), F_OFD_SETLK, &lock) == 0 &&
                  fstat(file_.get(), &status) == 0 && status.st_nlink > 0;
}

std::unique_ptr<ReportDebt> ReportDebt::incur(const std::filesystem::path& store, const std::string& run,
                                              const ReportOrder& order) {
    const auto debts = folder_of_debts(store);
    std::error_code ignored;
    if (std::filesystem::create_directory(debts, ignored)) {
        // Whoever may write the store may run a unit.
        std::filesystem::permissions(debts, std::filesystem::status(debts.parent_path()).permissions(),
                                     ignored);
        flush_names_in(debts.parent_path());
    }
    // Another process may claim the file while it is still empty, and then removes it.
    constexpr int most_tries = 1000;
    auto debt = std::make_unique<ReportDebt>(debts / run, O_CREAT);
    for (int tries = 0; !debt->is_claimed_; ++tries) {
        if (tries == most_tries) refuse_report_file(debts / run);
        usleep(1000);
        debt = std::make_unique<ReportDebt>(debts / run, O_CREAT);
    }
    debt->order_ = {std::filesystem::absolute(order.folder),
                    order.configuration.empty() ? "" : std::filesystem::absolute(order.configuration)};
    const bool is_usual =
        std::filesystem::equivalent(order.folder, debts.parent_path() / usual_report_folder, ignored);
    const auto folder = is_usual ? std::string(usual_report_folder) : debt->order_.folder.string();
    if (!debt->append(folder + '\0' + debt->order_.configuration.string())) refuse_report_file(debts / run);
    flush_names_in(debts);
    return debt;
}

std::unique_ptr<ReportDebt> ReportDebt::claim(const std::filesystem::path& store, const std::string& run) {
    if (!can_be_run_id(run)) return {};
    auto debt = std::make_unique<ReportDebt>(folder_of_debts(store) / run, 0);
    if (!debt->is_claimed_) return {};
    const auto entries = debt_entries_in(debt->file_);
    debt->order_ = entries.order.value_or(ReportOrder{usual_report_folder, "unknown"});
    const auto noted = debt->order_.folder.string() + '\0' + debt->order_.configuration.string();
    debt->order_.folder = debt->path_.parent_path().parent_path() / debt->order_.folder;
    if (!entries.order) {
        // The note is damaged, or its run has not begun. Only the store can tell which.
        if (ftruncate(debt->file_.get(), 0) != 0 || !debt->append(noted)) refuse_report_file(debt->path_);
        return debt;
    }
    debt->written_ = entries.written;
    debt->problem_ = entries.problem;
    debt->size_ = entries.size;
    return debt;
}

bool ReportDebt::append(const std::string& entry) {
    const std::lock_guard lock(appending_);
    if (!write_bytes_at(file_, entry + '\0', size_)) return false;
    size_ += entry.size() + 1;
    return true;
}

bool ReportDebt::is_written(const std::string& format, const std::filesystem::path& path) const {
    const auto draft = report_draft_of(path);
    if (std::error_code absent; std::filesystem::is_regular_file(path, absent)) {
        // Somebody may have put it there, even as a signed certificate.
        if (std::filesystem::exists(draft, absent)) std::filesystem::remove(draft, absent);
        return true;
    }
    if (!written_.contains(format)) return false;
    if (rename(draft.c_str(), path.c_str()) != 0 && errno != ENOENT) refuse_report_file(path);
    return true;
}

void ReportDebt::write(const std::string& format, const std::filesystem::path& path, std::string_view bytes) {
    const auto draft = report_draft_of(path);
    const Descriptor file(open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666));
    if (!file.valid()) refuse_report_file(path);
    if (!write_bytes_at(file, bytes, 0)) {
        const int reason = errno;
        unlink(draft.c_str());
        errno = reason;
        refuse_report_file(path);
    }
    // It is noted before it gets its name, so that no kill can leave one that was seen and is still owed. The
    // store's disk may be full while this one is not, and then the report matters more than the note.
    flush_names_in(path.parent_path());
    append(fmt::format("{}{}", written_entry, format));
    if (rename(draft.c_str(), path.c_str()) != 0) refuse_report_file(path);
}

void ReportDebt::note_failure(const std::string& problem) {
    constexpr std::size_t longest_problem = 1000;
    const auto shown = printable(problem.substr(0, longest_problem));
    if (shown != problem_ && append(fmt::format("{}{}", failed_entry, shown))) problem_ = shown;
    futimens(file_.get(), nullptr);  // it goes to the back of the line
}

void ReportDebt::settle() {
    if (!order_.folder.empty()) flush_names_in(order_.folder);
    unlink(path_.c_str());
}

std::optional<OwedReports> reports_owed_to(const std::filesystem::path& store, const std::string& run) {
    if (!can_be_run_id(run)) return {};
    const auto path = folder_of_debts(store) / run;
    const Descriptor file(open(path.c_str(), O_RDWR | O_CLOEXEC));
    if (!file.valid()) return {};
    auto lock = lock_on_debt();
    const bool is_claimed = fcntl(file.get(), F_OFD_GETLK, &lock) != 0 || lock.l_type != F_UNLCK;
    std::error_code settled;
    return OwedReports{run, debt_entries_in(file).problem, is_claimed, path,
                       std::filesystem::last_write_time(path, settled)};
}

std::vector<OwedReports> owed_reports(const std::filesystem::path& store) {
    std::vector<OwedReports> all;
    std::error_code absent;
    for (const auto& entry : std::filesystem::directory_iterator(folder_of_debts(store), absent)) {
        if (auto owed = reports_owed_to(store, entry.path().filename())) all.push_back(std::move(*owed));
    }
    std::ranges::sort(all, {},
                      [](const OwedReports& each) { return std::pair(!each.problem.empty(), each.touched); });
    return all;
}

}  // namespace calstation
