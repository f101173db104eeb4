#include "station/core/file_draft.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "station/core/error.hpp"
#include "station/core/files.hpp"

namespace calstation {
namespace {

constexpr std::size_t draft_block = std::size_t{1} << 18;

}  // namespace

FileDraft::FileDraft(std::filesystem::path path) : path_(std::move(path)) {
    std::error_code ignored;
    const auto status = std::filesystem::symlink_status(path_, ignored);
    if (!std::filesystem::exists(status) || std::filesystem::is_regular_file(status))
        draft_ = path_.parent_path() / fmt::format(".{}.{}.part", path_.filename().string(), getpid());
    file_ = std::make_unique<Descriptor>(
        open((draft_.empty() ? path_ : draft_).c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
    if (!file_->valid()) refuse();
}

FileDraft::~FileDraft() {
    if (!draft_.empty()) unlink(draft_.c_str());
}

void FileDraft::refuse() const {
    fail(Cause::input, "cannot write {}: {}", path_.string(), system_reason());
}

void FileDraft::write_out(std::string_view bytes) {
    while (!bytes.empty()) {
        const auto written = write(file_->get(), bytes.data(), bytes.size());
        if (written < 0) refuse();
        bytes.remove_prefix(static_cast<std::size_t>(written));
    }
}

void FileDraft::append(std::string_view bytes) {
    if (pending_.size() + bytes.size() < draft_block) {
        pending_ += bytes;
        return;
    }
    write_out(pending_);
    pending_.clear();
    write_out(bytes);
}

void FileDraft::append_file(const std::filesystem::path& other) {
    const Descriptor file(open(other.c_str(), O_RDONLY | O_CLOEXEC));
    if (!file.valid()) refuse();
    std::string block(draft_block, '\0');
    while (const auto count = read(file.get(), block.data(), block.size())) {
        if (count < 0) refuse();
        append({block.data(), static_cast<std::size_t>(count)});
    }
}

void FileDraft::commit() {
    write_out(pending_);
    pending_.clear();
    if (draft_.empty()) return;
    if (fsync(file_->get()) != 0 || rename(draft_.c_str(), path_.c_str()) != 0) refuse();
    draft_.clear();
}

}  // namespace calstation
