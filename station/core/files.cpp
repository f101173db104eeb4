#include "station/core/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "station/core/error.hpp"

namespace calstation {
namespace fs = std::filesystem;
namespace {

constexpr std::size_t largest_file = std::size_t{1} << 30;

bool write_all(const fs::path& path, std::string_view bytes, bool sync) {
    const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
    if (!file.valid()) return false;
    while (!bytes.empty()) {
        const auto written = write(file.get(), bytes.data(), bytes.size());
        if (written < 0) return false;
        bytes.remove_prefix(written);
    }
    return !sync || fsync(file.get()) == 0;
}

}  // namespace

std::string read_file(const fs::path& path) {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (!file.valid()) fail(Cause::input, "cannot read {}: {}", path.string(), system_reason());
    std::string bytes;
    std::array<char, 65536> block{};
    for (;;) {
        const auto count = read(file.get(), block.data(), block.size());
        if (count < 0) fail(Cause::input, "cannot read {}: {}", path.string(), system_reason());
        if (count == 0) return bytes;
        bytes.append(block.data(), count);
        if (bytes.size() > largest_file)
            fail(Cause::input, "cannot read {}: it is over 1 GiB", path.string());
    }
}

void write_file(const fs::path& path, std::string_view bytes) {
    std::error_code ignored;
    const auto status = fs::symlink_status(path, ignored);
    if (fs::exists(status) && !fs::is_regular_file(status)) {
        if (!write_all(path, bytes, false))
            fail(Cause::input, "cannot write {}: {}", path.string(), system_reason());
        return;
    }
    const auto draft = path.parent_path() / fmt::format(".{}.{}.part", path.filename().string(), getpid());
    if (!write_all(draft, bytes, true) || rename(draft.c_str(), path.c_str()) != 0) {
        const auto reason = system_reason();
        fs::remove(draft, ignored);
        fail(Cause::input, "cannot write {}: {}", path.string(), reason);
    }
}

TemporaryFolder::TemporaryFolder() {
    std::string name = fs::temp_directory_path() / "calstation-XXXXXX";
    if (mkdtemp(name.data()) == nullptr)
        fail(Cause::input, "cannot make the folder {}: {}", name, system_reason());
    path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
}

Descriptor::~Descriptor() {
    if (valid()) close(number_);
}

}  // namespace calstation
