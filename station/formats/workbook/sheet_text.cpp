#include "station/formats/workbook/sheet_text.hpp"

#include "station/core/text.hpp"
#include "station/formats/workbook/sheet_builder.hpp"
#include "station/formats/workbook/sheet_choice.hpp"
#include "station/formats/workbook/workbook_fault.hpp"
#include "station/formats/workbook/zip_archive.hpp"

namespace calstation {
namespace {

std::string describe_other_archive(const ZipArchive& archive) {
    if (archive.has("xl/workbook.bin")) return "it is a binary Excel workbook (.xlsb)";
    if (archive.has("word/document.xml")) return "it is a Word document, not a workbook";
    if (archive.has("ppt/presentation.xml")) return "it is a PowerPoint presentation, not a workbook";
    if (archive.has("Index/Document.iwa") || archive.has("Index.zip"))
        return "it is a document of Apple Numbers, Pages or Keynote";
    if (archive.has("content.xml")) return "it is an OpenDocument file, but not a spreadsheet";
    return "it is a ZIP archive, not a workbook, and must be unpacked first";
}

SheetBuilder build_sheet(Workbook& workbook, std::size_t sheet, std::size_t unpacked_size,
                         std::size_t most_bytes) {
    // Text is shorter than its XML unless repeat counts or shared strings multiply it. Then it is measured
    // before it is written, so that a small file cannot fill the disk on its way to being refused.
    SheetBuilder first(most_bytes, unpacked_size + most_bytes / 128);
    workbook.read(sheet, first);
    if (first.kept_all()) return first;
    SheetBuilder second(most_bytes, most_bytes);
    workbook.read(sheet, second);
    return second;
}

SheetText read_archived_sheet(const Bytes& bytes, const std::string& wanted, std::size_t most_bytes) {
    const ZipArchive archive(bytes, most_bytes);
    std::string format = "xlsx";
    auto workbook = open_xlsx(archive, most_bytes);
    if (!workbook) {
        format = "ods";
        workbook = open_ods(archive);
    }
    if (!workbook) throw WorkbookFault(describe_other_archive(archive));

    const auto sheet = choose_sheet(*workbook, wanted, bytes.name());
    auto others = names_of(workbook->tabs());
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(sheet));
    auto built = build_sheet(*workbook, sheet, archive.unpacked_size(), most_bytes);
    return {format, workbook->tabs()[sheet].name, std::move(others), built.finish(bytes.name()),
            built.merged()};
}

}  // namespace

bool is_archive(const Bytes& bytes) {
    const auto start = bytes.read(0, 4);
    return start == "PK\x03\x04" || start == "PK\x05\x06";  // the second is an empty archive
}

SheetText read_sheet(const Bytes& workbook, const std::string& sheet, std::size_t most_bytes) {
    try {
        return read_archived_sheet(workbook, sheet, most_bytes);
    } catch (const WorkbookFault& fault) {
        fail(Cause::input,
             "cannot read {}: {}; open the table in the program that made it and save it as CSV",
             workbook.name(), fault.what());
    }
}

}  // namespace calstation
