// A ZIP's checksums would stop every mutation, so an input that begins with x or o is the XML parts of an
// .xlsx or an .ods workbook, cut at form feeds, and is packed here. Any other input is the file itself.

#include <zip.h>

#include <vector>

#include "station/core/text.hpp"
#include "station/formats/workbook/sheet_text.hpp"
#include "tests/fuzz/target.hpp"

namespace calstation::fuzz {
namespace {

std::string pack(const std::vector<const char*>& names, const std::vector<std::string>& parts) {
    zip_source_t* memory = zip_source_buffer_create(nullptr, 0, 0, nullptr);
    zip_t* archive = zip_open_from_source(memory, ZIP_TRUNCATE, nullptr);
    require(archive != nullptr);
    zip_source_keep(memory);
    for (std::size_t i = 0; i < names.size() && i < parts.size(); ++i) {
        const auto index = zip_file_add(archive, names[i],
                                        zip_source_buffer(archive, parts[i].data(), parts[i].size(), 0), 0);
        require(index >= 0);
        zip_set_file_compression(archive, static_cast<zip_uint64_t>(index), ZIP_CM_STORE, 0);
    }
    require(zip_close(archive) == 0);

    zip_stat_t facts;
    require(zip_source_stat(memory, &facts) == 0 && zip_source_open(memory) == 0);
    std::string bytes(facts.size, '\0');
    zip_source_read(memory, bytes.data(), bytes.size());
    zip_source_close(memory);
    zip_source_free(memory);
    return bytes;
}

std::string file_from(std::string_view bytes) {
    if (bytes.starts_with('x')) {
        return pack({"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/1.xml", "xl/styles.xml",
                     "xl/strings.xml", "xl/2.xml", "_rels/.rels"},
                    split(bytes.substr(1), '\f'));
    }
    if (bytes.starts_with('o'))
        return pack({"content.xml", "styles.xml", "META-INF/manifest.xml"}, split(bytes.substr(1), '\f'));
    return std::string(bytes);
}

}  // namespace

void feed(std::string_view bytes) {
    constexpr std::size_t most_bytes = std::size_t{1} << 18;
    const Bytes file(file_from(bytes), "book");
    // Some lengths name a sheet, so that both ways of choosing one are reached.
    const auto text = read_sheet(file, bytes.size() % 4 == 0 ? "2" : "", most_bytes).text.whole();
    require(text.size() <= most_bytes && valid_utf8(text) == text);
    require(text.empty() || text.ends_with("\t\n"));
    char before = '\n';
    for (const char letter : text) {
        const bool ends_line = letter == '\n' && (before == '\t' || before == '\n');
        require(static_cast<unsigned char>(letter) >= ' ' || letter == '\t' || ends_line);
        before = letter;
    }
}

}  // namespace calstation::fuzz
