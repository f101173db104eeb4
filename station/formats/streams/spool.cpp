#include "station/formats/streams/spool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "station/core/error.hpp"
#include "station/core/files.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_spooled_in_memory = std::size_t{8} << 20;

[[noreturn]] void refuse_spooling() {
    fail(Cause::input, "a large file needs room in the temporary folder: {}; TMPDIR can name another",
         system_reason());
}

std::shared_ptr<const Descriptor> open_nameless_file() {
    const char* folder = std::getenv("TMPDIR");
    auto name = fmt::format("{}/calstation-XXXXXX", folder != nullptr && *folder != '\0' ? folder : "/tmp");
    auto file = std::make_shared<const Descriptor>(mkostemp(name.data(), O_CLOEXEC));
    if (!file->valid()) refuse_spooling();
    unlink(name.c_str());
    return file;
}

}  // namespace

void Spool::append(std::string_view bytes) {
    pending_ += bytes;
    if (pending_.size() > (file_ ? most_spooled_in_memory / 16 : most_spooled_in_memory)) write_pending();
}

void Spool::write_pending() {
    if (!file_) file_ = open_nameless_file();
    for (std::string_view rest = pending_; !rest.empty();) {
        const auto count = write(file_->get(), rest.data(), rest.size());
        if (count < 0) refuse_spooling();
        rest.remove_prefix(static_cast<std::size_t>(count));
    }
    written_ += pending_.size();
    pending_.clear();
}

Bytes Spool::finish(std::string name) {
    if (!file_) return {std::move(pending_), std::move(name)};
    write_pending();
    pending_.shrink_to_fit();
    return {file_, written_, std::move(name)};
}

RowSpool::RowSpool(std::size_t columns)
    : columns_(columns), block_rows_(block_for(columns) / 4), block_(columns * block_rows_) {}

void RowSpool::write_block() {
    spool_.append({reinterpret_cast<const char*>(block_.data()), block_.size() * sizeof(double)});
    rows_in_block_ = 0;
}

std::vector<Series> RowSpool::finish() {
    if (rows_in_block_ > 0) write_block();
    const auto bytes = spool_.finish("a temporary file");
    std::vector<Series> series;
    for (std::size_t column = 0; column < columns_; ++column) {
        series.emplace_back(rows_, [bytes, column, columns = columns_, height = block_rows_](
                                       std::size_t row, std::span<double> into) {
            while (!into.empty()) {
                const auto count = std::min(into.size(), height - row % height);
                const auto place = (row / height * columns + column) * height + row % height;
                const auto stored = bytes.view(place * sizeof(double), count * sizeof(double));
                std::memcpy(into.data(), stored.data(), stored.size());
                into = into.subspan(count);
                row += count;
            }
        });
    }
    return series;
}

}  // namespace calstation
