#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace calstation {

class Descriptor;

/// Writes a file in pieces, beside its place, and replaces it whole or not at all. A device or a pipe is
/// written in place.
class FileDraft {
public:
    explicit FileDraft(std::filesystem::path path);
    /// Removes the draft unless it was committed.
    ~FileDraft();
    FileDraft(const FileDraft&) = delete;
    FileDraft& operator=(const FileDraft&) = delete;

    void append(std::string_view bytes);
    /// Appends all of another file.
    void append_file(const std::filesystem::path& other);
    void commit();

private:
    void write_out(std::string_view bytes);
    [[noreturn]] void refuse() const;

    std::filesystem::path path_;
    std::filesystem::path draft_;  ///< empty if the file is written in place, or is committed
    std::unique_ptr<Descriptor> file_;
    std::string pending_;
};

}  // namespace calstation
