#pragma once

// Turns text files in any common encoding into UTF-8.

#include <filesystem>
#include <string>
#include <string_view>

namespace calstation {

/// Text as people save it (UTF-8 with or without a mark, UTF-16, Windows-1252; any line ends), as
/// UTF-8 with LF. `name` is for messages.
std::string decode_text(std::string_view bytes, const std::string& name);

std::string read_text(const std::filesystem::path& path);

}  // namespace calstation
