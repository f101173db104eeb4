#include "station/scripting/procedure_files.hpp"

#include <algorithm>

namespace calstation {

std::vector<std::filesystem::path> procedure_folders(const std::filesystem::path& library) {
    std::vector<std::filesystem::path> folders = {library};
    std::error_code unreadable;
    for (const auto& entry : std::filesystem::directory_iterator(library, unreadable)) {
        // These hold what procedures load, and are named in its path.
        const auto name = entry.path().filename();
        if (name == "lib" || name == "limits" || name == "pictures") continue;
        if (entry.is_directory(unreadable)) folders.push_back(entry.path());
    }
    std::ranges::sort(folders);
    return folders;
}

std::vector<std::string> shipped_modules(const std::filesystem::path& library) {
    std::vector<std::string> names;
    std::error_code unreadable;
    for (const auto& entry : std::filesystem::directory_iterator(library / "lib", unreadable)) {
        if (entry.path().extension() == ".lua") names.push_back(entry.path().stem().string());
    }
    std::ranges::sort(names);
    return names;
}

std::filesystem::path follow_into_group(const std::filesystem::path& path,
                                        const std::filesystem::path& library) {
    std::error_code unreadable;
    if (!path.has_parent_path() || std::filesystem::exists(path, unreadable)) return path;
    for (const auto& group : procedure_folders(library)) {
        const bool is_shipped_there = std::filesystem::exists(group / path.filename(), unreadable);
        auto in_group = path.parent_path() / group.filename() / path.filename();
        if (is_shipped_there && std::filesystem::exists(in_group, unreadable)) return in_group;
    }
    return path;
}

}  // namespace calstation
