#include "station/quality/export/workbook_package.hpp"

#include <fmt/format.h>
#include <zip.h>

#include <exception>
#include <map>
#include <memory>

#include "station/core/error.hpp"
#include "station/quality/export/cell_spool.hpp"

namespace calstation::exporting {
namespace {

constexpr std::string_view xml_declaration = R"(<?xml version="1.0" encoding="UTF-8" standalone="yes"?>)";
constexpr std::string_view package_schemas = "http://schemas.openxmlformats.org/package/2006";
constexpr std::string_view relationship_schema =
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

std::string sheet_part(std::size_t number) {
    return fmt::format("worksheets/sheet{}.xml", number);
}

std::string content_types_xml(std::size_t sheets) {
    const auto type_of = [](std::string_view part, std::string_view type) {
        return fmt::format(R"(<Override PartName="/xl/{}" ContentType="{}.{}+xml"/>)", part,
                           "application/vnd.openxmlformats-officedocument.spreadsheetml", type);
    };
    auto types = type_of("workbook.xml", "sheet.main") + type_of("styles.xml", "styles");
    for (std::size_t number = 1; number <= sheets; ++number)
        types += type_of(sheet_part(number), "worksheet");
    return fmt::format(R"({}<Types xmlns="{}/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>{}</Types>)",
                       xml_declaration, package_schemas, types);
}

/// Each is a type and a target. Their ids are rId1, rId2 and so on.
std::string relationships_xml(const std::vector<std::pair<std::string, std::string>>& relationships) {
    std::string listed;
    for (int number = 1; const auto& [type, target] : relationships) {
        listed += fmt::format(R"(<Relationship Id="rId{}" Type="{}/{}" Target="{}"/>)", number++,
                              relationship_schema, type, target);
    }
    return fmt::format(R"({}<Relationships xmlns="{}/relationships">{}</Relationships>)", xml_declaration,
                       package_schemas, listed);
}

std::string workbook_xml(const std::vector<const SheetFile*>& sheets) {
    std::string listed;
    std::string filters;
    for (std::size_t i = 0; i < sheets.size(); ++i) {
        const auto& sheet = *sheets[i];
        listed += fmt::format(R"(<sheet name="{0}" sheetId="{1}" r:id="rId{1}"/>)", sheet.name(), i + 1);
        if (!sheet.has_filter()) continue;
        filters += fmt::format(
            R"(<definedName name="_xlnm._FilterDatabase" localSheetId="{}" hidden="1">'{}'!$A$1:${}${}</definedName>)",
            i, sheet.name(), column_letters(sheet.columns() - 1), sheet.rows());
    }
    return fmt::format(
        R"({}<workbook xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="{}">
<bookViews><workbookView/></bookViews><sheets>{}</sheets>{}</workbook>)",
        xml_declaration, relationship_schema, listed,
        filters.empty() ? "" : "<definedNames>" + filters + "</definedNames>");
}

/// All but the sheets, by name.
std::map<std::string, std::string> small_parts(const std::vector<const SheetFile*>& sheets) {
    std::vector<std::pair<std::string, std::string>> of_workbook;
    of_workbook.reserve(sheets.size() + 1);
    for (std::size_t number = 1; number <= sheets.size(); ++number)
        of_workbook.emplace_back("worksheet", sheet_part(number));
    of_workbook.emplace_back("styles", "styles.xml");
    return {{"[Content_Types].xml", content_types_xml(sheets.size())},
            {"_rels/.rels", relationships_xml({{"officeDocument", "xl/workbook.xml"}})},
            {"xl/_rels/workbook.xml.rels", relationships_xml(of_workbook)},
            {"xl/styles.xml", std::string(styles_xml())},
            {"xl/workbook.xml", workbook_xml(sheets)}};
}

[[noreturn]] void refuse_to_pack(zip_t* archive) {
    fail(Cause::input, "cannot pack the workbook in the temporary folder {}: {}; TMPDIR can name another",
         std::filesystem::temp_directory_path().string(), zip_strerror(archive));
}

void add_zip_part(zip_t* archive, const std::string& name, zip_source_t* source) {
    // libzip's own choice is 9, which takes several times as long.
    constexpr zip_uint32_t compression_level = 3;
    if (source == nullptr) refuse_to_pack(archive);
    const auto index = zip_file_add(archive, name.c_str(), source, 0);
    if (index < 0) {
        zip_source_free(source);
        refuse_to_pack(archive);
    }
    zip_set_file_compression(archive, static_cast<zip_uint64_t>(index), ZIP_CM_DEFLATE, compression_level);
}

/// Lets libzip call a checkpoint, and keeps what that throws out of its C frames.
struct PackingWatch {
    std::function<void()> checkpoint;
    std::exception_ptr failure;

    static int wants_to_cancel(zip_t* /*archive*/, void* self) {
        auto& watch = *static_cast<PackingWatch*>(self);
        try {
            watch.checkpoint();
            return 0;
        } catch (...) {
            watch.failure = std::current_exception();
            return 1;
        }
    }
};

}  // namespace

void pack_workbook(const std::vector<const SheetFile*>& sheets, const std::filesystem::path& path,
                   const std::function<void()>& checkpoint) {
    const auto parts = small_parts(sheets);
    PackingWatch watch{checkpoint};
    std::unique_ptr<zip_t, void (*)(zip_t*)> archive(zip_open(path.c_str(), ZIP_CREATE | ZIP_EXCL, nullptr),
                                                     zip_discard);
    if (!archive) refuse_for_temporary_room();
    for (const auto& [name, xml] : parts)
        add_zip_part(archive.get(), name, zip_source_buffer(archive.get(), xml.data(), xml.size(), 0));
    for (std::size_t number = 1; const auto* sheet : sheets) {
        add_zip_part(archive.get(), fmt::format("xl/{}", sheet_part(number++)),
                     zip_source_file(archive.get(), sheet->path().c_str(), 0, 0));
    }
    zip_register_cancel_callback_with_state(archive.get(), PackingWatch::wants_to_cancel, nullptr, &watch);
    if (zip_close(archive.get()) != 0) {
        if (watch.failure) std::rethrow_exception(watch.failure);
        refuse_to_pack(archive.get());
    }
    // Closing has freed it.
    [[maybe_unused]] const auto* closed = archive.release();
}

}  // namespace calstation::exporting
