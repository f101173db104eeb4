#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "station/formats/streams/bytes.hpp"

struct zip;

namespace calstation {

/// The parts of a ZIP archive, each unpacked in pieces. Their names match in any letter case.
class ZipArchive {
public:
    /// Refuses an archive whose parts declare more than `most_bytes` unpacked.
    ZipArchive(const Bytes& bytes, std::size_t most_bytes);
    ~ZipArchive();
    ZipArchive(const ZipArchive&) = delete;
    ZipArchive& operator=(const ZipArchive&) = delete;

    bool has(std::string_view part) const;
    std::size_t unpacked_size() const { return unpacked_size_; }
    /// Calls `take` with piece after piece while it returns true. Only a part that is read to its end has its
    /// checksum compared.
    void unpack(std::string_view part, const std::function<bool(std::string_view)>& take) const;

private:
    struct Source;
    /// A part as the archive's directory declares it.
    struct Entry {
        std::uint64_t index;
        std::uint64_t size;
    };

    void open();
    void list_parts();

    std::unique_ptr<Source> source_;
    std::unique_ptr<zip, void (*)(zip*)> archive_;
    std::map<std::string, Entry> parts_;
    std::size_t most_bytes_;
    std::size_t unpacked_size_ = 0;
};

}  // namespace calstation
