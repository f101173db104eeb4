#include "station/store/run_lock.hpp"

#include <fcntl.h>

#include <cerrno>

#include "station/core/error.hpp"

namespace calstation {
namespace {

std::string lock_file(const std::filesystem::path& store) {
    return store.string() + "-live";
}

struct flock lock_on_byte(std::int64_t run) {
    return {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = run, .l_len = 1, .l_pid = 0};
}

}  // namespace

RunLock::RunLock(const std::filesystem::path& store, std::int64_t run)
    : file_(open(lock_file(store).c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0666)) {
    // A shared lock needs only read access, so users who share a store can share this file.
    auto lock = lock_on_byte(run);
    lock.l_type = F_RDLCK;
    if (!file_.valid() || fcntl(file_.get(), F_OFD_SETLK, &lock) != 0) {
        fail(Cause::store, "cannot lock {}: {}", lock_file(store), system_reason());
    }
}

bool RunLock::is_alive(const std::filesystem::path& store, std::int64_t run) {
    const Descriptor file(open(lock_file(store).c_str(), O_RDONLY | O_CLOEXEC));
    if (!file.valid()) return errno != ENOENT;  // when in doubt, leave the run alone
    auto lock = lock_on_byte(run);
    return fcntl(file.get(), F_OFD_GETLK, &lock) != 0 || lock.l_type != F_UNLCK;
}

}  // namespace calstation
