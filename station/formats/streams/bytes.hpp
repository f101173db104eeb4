#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace calstation {

class Descriptor;

/// The content of a file, or of a text in memory, to be read in pieces. Copies share one source.
class Bytes {
public:
    /// `name` is for messages.
    Bytes(std::string content, std::string name);
    Bytes(std::shared_ptr<const Descriptor> file, std::size_t size, std::string name);
    /// A pipe cannot be read twice, so it is read whole at once.
    static Bytes of_file(const std::filesystem::path& path);

    const std::string& name() const { return name_; }
    std::size_t size() const { return size_; }

    /// `count` bytes from `at`, or as many as there are. They last until the next `view` of this source,
    /// which costs nothing if it lies within this one.
    std::string_view view(std::size_t at, std::size_t count) const;
    /// The same as a copy, which leaves the last view as it is.
    std::string read(std::size_t at, std::size_t count) const;
    /// Refuses more than 1 GiB.
    std::string whole() const;

private:
    struct Source;

    std::shared_ptr<Source> source_;
    std::size_t size_;
    std::string name_;
};

}  // namespace calstation
