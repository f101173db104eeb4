#include "station/formats/workbook/zip_archive.hpp"

#include <zip.h>

#include <algorithm>
#include <cerrno>
#include <exception>

#include "station/core/text.hpp"
#include "station/formats/workbook/workbook_fault.hpp"

namespace calstation {
namespace {

/// Some Windows programs write backslashes.
std::string zip_part_key(std::string_view name) {
    auto key = lower(name);
    std::ranges::replace(key, '\\', '/');
    if (key.starts_with('/')) key.erase(0, 1);
    return key;
}

}  // namespace

/// Serves `Bytes` to libzip, and keeps an exception out of its C frames.
struct ZipArchive::Source {
    Bytes bytes;
    zip_uint64_t at = 0;
    zip_error_t error{};
    std::exception_ptr failure;

    static zip_int64_t serve(void* self, void* data, zip_uint64_t length, zip_source_cmd_t command) {
        auto& source = *static_cast<Source*>(self);
        try {
            return source.answer(data, length, command);
        } catch (...) {
            source.failure = std::current_exception();
            zip_error_set(&source.error, ZIP_ER_READ, EIO);
            return -1;
        }
    }

    zip_int64_t answer(void* data, zip_uint64_t length, zip_source_cmd_t command) {
        switch (command) {
            case ZIP_SOURCE_SUPPORTS: return ZIP_SOURCE_SUPPORTS_SEEKABLE;
            case ZIP_SOURCE_OPEN: at = 0; return 0;
            case ZIP_SOURCE_CLOSE:
            case ZIP_SOURCE_FREE: return 0;
            case ZIP_SOURCE_TELL: return static_cast<zip_int64_t>(at);
            case ZIP_SOURCE_ERROR: return zip_error_to_data(&error, data, length);
            case ZIP_SOURCE_READ: {
                const auto count = bytes.view(at, length).copy(static_cast<char*>(data), length);
                at += count;
                return static_cast<zip_int64_t>(count);
            }
            case ZIP_SOURCE_SEEK: {
                const auto place = zip_source_seek_compute_offset(at, bytes.size(), data, length, &error);
                if (place < 0) return -1;
                at = static_cast<zip_uint64_t>(place);
                return 0;
            }
            case ZIP_SOURCE_STAT: {
                auto* facts = static_cast<zip_stat_t*>(data);
                zip_stat_init(facts);
                facts->size = bytes.size();
                facts->valid = ZIP_STAT_SIZE;
                return sizeof(zip_stat_t);
            }
            default: zip_error_set(&error, ZIP_ER_OPNOTSUPP, 0); return -1;
        }
    }

    /// A disk that fails is no fault of the archive.
    void rethrow_failure() const {
        if (failure) std::rethrow_exception(failure);
    }
};

ZipArchive::ZipArchive(const Bytes& bytes, std::size_t most_bytes)
    : source_(std::make_unique<Source>(Source{bytes})),
      archive_(nullptr, zip_discard),
      most_bytes_(most_bytes) {
    open();
    list_parts();
}

ZipArchive::~ZipArchive() = default;

void ZipArchive::open() {
    zip_source_t* source = zip_source_function_create(Source::serve, source_.get(), nullptr);
    if (source == nullptr) throw std::bad_alloc();
    archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (archive_) return;
    zip_source_free(source);
    source_->rethrow_failure();
    throw WorkbookFault("it is a workbook or another ZIP archive that is cut short or damaged");
}

void ZipArchive::list_parts() {
    const auto count = static_cast<zip_uint64_t>(zip_get_num_entries(archive_.get(), 0));
    for (zip_uint64_t index = 0; index < count; ++index) {
        zip_stat_t facts;
        if (zip_stat_index(archive_.get(), index, 0, &facts) != 0)
            refuse_damaged_workbook(zip_strerror(archive_.get()));
        if (facts.encryption_method != ZIP_EM_NONE) refuse_locked_workbook();
        if (facts.size > most_bytes_ - unpacked_size_)
            refuse_large_workbook("its unpacked size", most_bytes_);
        unpacked_size_ += facts.size;
        // A spreadsheet program might show the one and we read the other.
        if (!parts_.emplace(zip_part_key(facts.name), Entry{index, facts.size}).second && facts.size > 0)
            refuse_damaged_workbook(fmt::format("it holds {} twice", facts.name));
    }
}

bool ZipArchive::has(std::string_view part) const {
    return parts_.contains(zip_part_key(part));
}

void ZipArchive::unpack(std::string_view part, const std::function<bool(std::string_view)>& take) const {
    const auto found = parts_.find(zip_part_key(part));
    if (found == parts_.end()) refuse_damaged_workbook(fmt::format("{} is missing", part));
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen_index(archive_.get(), found->second.index, 0), zip_fclose);
    source_->rethrow_failure();
    if (!file) refuse_damaged_workbook(fmt::format("{}: {}", part, zip_strerror(archive_.get())));

    std::string piece(std::size_t{1} << 16, '\0');
    auto left = found->second.size;
    while (const auto result = zip_fread(file.get(), piece.data(), piece.size())) {
        source_->rethrow_failure();
        if (result < 0) refuse_damaged_workbook(fmt::format("{}: {}", part, zip_file_strerror(file.get())));
        const auto count = static_cast<std::size_t>(result);
        if (count > left)
            refuse_large_workbook(
                fmt::format("{} is larger than it declares, so nothing says whether it", printable(part)),
                most_bytes_);
        left -= count;
        if (!take({piece.data(), count})) return;
    }
    if (left > 0) refuse_damaged_workbook(fmt::format("{} is cut short", part));
}

}  // namespace calstation
