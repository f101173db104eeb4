#include "station/core/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "station/core/error.hpp"
#include "station/core/file_draft.hpp"

namespace calstation {
namespace fs = std::filesystem;
namespace {

constexpr std::size_t largest_file = std::size_t{1} << 30;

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
    FileDraft draft(path);
    draft.append(bytes);
    draft.commit();
}

TemporaryFolder::TemporaryFolder() {
    std::error_code trouble;
    std::string name = fs::temp_directory_path(trouble) / "calstation-XXXXXX";
    if (trouble) fail(Cause::input, "there is no temporary folder: {}; see TMPDIR", trouble.message());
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
