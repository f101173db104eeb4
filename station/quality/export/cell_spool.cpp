#include "station/quality/export/cell_spool.hpp"

#include <cstdint>

#include "station/core/error.hpp"
#include "station/core/files.hpp"

namespace calstation::exporting {

void refuse_for_temporary_room() {
    const auto reason = system_reason();
    fail(Cause::input, "the export needs room in the temporary folder {}: {}; TMPDIR can name another",
         std::filesystem::temp_directory_path().string(), reason);
}

CellSpool::CellSpool() {
    const TemporaryFolder folder;
    file_.open(folder.path() / "rows", std::ios::in | std::ios::out | std::ios::trunc | std::ios::binary);
    if (!file_) refuse_for_temporary_room();
}

template <typename Plain>
void CellSpool::put(const Plain& plain) {
    file_.write(reinterpret_cast<const char*>(&plain), sizeof plain);
}

void CellSpool::put(const std::string& text) {
    put(text.size());
    file_.write(text.data(), std::ssize(text));
}

template <typename Plain>
Plain CellSpool::get() {
    Plain plain{};
    file_.read(reinterpret_cast<char*>(&plain), sizeof plain);
    return plain;
}

std::string CellSpool::get_text() {
    std::string text(get<std::size_t>(), '\0');
    file_.read(text.data(), std::ssize(text));
    return text;
}

Cell CellSpool::get_cell() {
    switch (get<std::uint8_t>()) {  // in the order of Cell's alternatives
        case 0: return get<std::monostate>();
        case 1: return get<double>();
        case 2: return get<bool>();
        case 3: return get_text();
        case 4: return get<std::int64_t>();
        default: return Moment{get_text()};
    }
}

void CellSpool::add(const std::vector<Cell>& cells) {
    put(cells.size());
    for (const auto& cell : cells) {
        put(static_cast<std::uint8_t>(cell.index()));
        std::visit([this](const auto& content) { put(content); }, cell);
    }
    if (!file_) refuse_for_temporary_room();
}

void CellSpool::rewind() {
    if (!file_.flush() || !file_.seekg(0)) refuse_for_temporary_room();
}

std::vector<Cell> CellSpool::take() {
    std::vector<Cell> cells(get<std::size_t>());
    for (auto& cell : cells) cell = get_cell();
    if (!file_) fail(Cause::store, "cannot read the export's temporary file back: {}", system_reason());
    return cells;
}

}  // namespace calstation::exporting
