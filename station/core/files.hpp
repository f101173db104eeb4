#pragma once

// Reading and writing whole files, and owners for a temporary folder and a file descriptor.

#include <filesystem>
#include <string>
#include <string_view>

namespace calstation {

std::string read_file(const std::filesystem::path& path);

/// Replaces a file whole or not at all. A device or a pipe is written in place.
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// A private folder that is removed with its contents.
class TemporaryFolder {
public:
    TemporaryFolder();
    ~TemporaryFolder();
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;

    const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
};

/// Owns a file descriptor.
class Descriptor {
public:
    explicit Descriptor(int number) : number_(number) {}
    ~Descriptor();
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;

    int get() const { return number_; }
    bool valid() const { return number_ >= 0; }

private:
    int number_;
};

}  // namespace calstation
