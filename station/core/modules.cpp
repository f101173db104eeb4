#include "station/core/modules.hpp"

#include <dlfcn.h>
#include <link.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "station/core/error.hpp"

namespace calstation {
namespace {

/// Beside the program in a build folder, and beside its bin/ once installed. Modules are code, so they are
/// looked for nowhere else.
std::filesystem::path module_folder() {
    const auto here = std::filesystem::read_symlink("/proc/self/exe").parent_path();
    std::error_code unreadable;
    const bool is_installed =
        here.filename() == "bin" && !std::filesystem::exists(here / "lib/calstation", unreadable);
    return (is_installed ? here.parent_path() : here) / "lib/calstation";
}

std::vector<std::filesystem::path> module_files() {
    std::vector<std::filesystem::path> files;
    std::error_code absent;
    for (const auto& entry : std::filesystem::directory_iterator(module_folder(), absent)) {
        if (entry.path().extension() == ".so") files.push_back(entry.path());
    }
    return files;
}

/// The loader maps the segments that a file declares, and one that is not all there ends the process with
/// SIGBUS. A file that lacks even its headers is left to the loader, which refuses that itself.
bool lacks_part_of_a_segment(const std::filesystem::path& file) {
    using FileHeader = ElfW(Ehdr);
    using SegmentHeader = ElfW(Phdr);
    std::error_code unreadable;
    const auto size = std::filesystem::file_size(file, unreadable);
    std::ifstream stream(file, std::ios::binary);
    FileHeader header{};
    if (unreadable || !stream.read(reinterpret_cast<char*>(&header), sizeof header)) return false;
    stream.seekg(static_cast<std::streamoff>(header.e_phoff));
    for (int number = 0; number < header.e_phnum; ++number) {
        SegmentHeader segment{};
        if (!stream.read(reinterpret_cast<char*>(&segment), sizeof segment)) return false;
        if (segment.p_type == PT_LOAD && segment.p_offset + segment.p_filesz > size) return true;
    }
    return false;
}

/// Returns what is wrong; empty if it is loaded. A module is never unloaded.
std::string open_module(const std::filesystem::path& file) {
    const auto lock = lock_modules();
    // Not only this one, since it may draw in another.
    for (const auto& each : module_files()) {
        if (lacks_part_of_a_segment(each)) return fmt::format("{} is cut short", each.string());
    }
    // With lazy binding, a missing symbol would end the process at some later call, perhaps in mid-run.
    if (dlopen(file.c_str(), RTLD_NOW) != nullptr) return "";
    return dlerror();
}

}  // namespace

std::unique_lock<std::recursive_mutex> lock_modules() {
    static std::recursive_mutex mutex;
    return std::unique_lock(mutex);
}

void load_module(const char* name) {
    const auto file = module_folder() / fmt::format("calstation-{}.so", name);
    const auto problem = open_module(file);
    if (problem.empty()) return;
    // Each module needs a symbol that only the program of its own build has; see cmake/build_stamp.cmake.
    // The cause is one that a procedure cannot catch, so it cannot go on to a PASS without the module.
    if (problem.find("undefined symbol") != std::string::npos) {
        fail(Cause::refused,
             "the module '{}' is of another build than the running program ({}); after an upgrade, start "
             "calstation again, and otherwise install it again",
             name, problem);
    }
    fail(Cause::refused, "the module '{}' cannot be loaded ({}); install calstation again", name, problem);
}

void load_every_module() {
    for (const auto& file : module_files()) open_module(file);
}

void fail_for_missing_body(const char* module_name) {
    fail(Cause::refused, "the module '{}' lacks a function that it should have; install calstation again",
         module_name);
}

}  // namespace calstation
