// Finds the parts of an .xlsx workbook, which name each other through relationships.

#include <filesystem>
#include <set>

#include "station/core/text.hpp"
#include "station/formats/workbook/sheet_builder.hpp"
#include "station/formats/workbook/workbook.hpp"
#include "station/formats/workbook/workbook_fault.hpp"
#include "station/formats/workbook/xlsx_sheet.hpp"
#include "station/formats/workbook/xlsx_styles.hpp"
#include "station/formats/workbook/xml_events.hpp"
#include "station/formats/workbook/zip_archive.hpp"

namespace calstation {
namespace {

/// A part that another refers to.
struct XlsxRelationship {
    std::string type;  ///< the last word of its URI, which strict and transitional OOXML share
    std::string part;
};

/// The relationships of one part, by their ids.
struct XlsxRelationships : XmlHandler {
    std::filesystem::path folder;
    std::map<std::string, XlsxRelationship> by_id;

    /// An empty `part` is the package itself.
    XlsxRelationships(const ZipArchive& archive, const std::filesystem::path& part)
        : folder(part.parent_path()) {
        const auto list = (folder / "_rels" / (part.filename().string() + ".rels")).string();
        if (archive.has(list)) read_xml_part(archive, list, *this);
    }

    bool open(std::string_view name, const XmlAttributes& attributes) final {
        if (name != "Relationship") return name == "Relationships";
        const auto type = attributes.get("Type");
        // An absolute target replaces the folder.
        const auto target = (folder / attributes.get("Target")).lexically_normal().relative_path();
        by_id[std::string(attributes.get("Id"))] = {std::string(type.substr(type.rfind('/') + 1)),
                                                    target.string()};
        limit_workbook_list(by_id.size(), 10 * Workbook::most_sheets, "parts");
        return false;
    }

    /// Empty if there is none.
    std::string part_of_type(std::string_view type) const {
        for (const auto& [id, each] : by_id) {
            if (each.type == type) return each.part;
        }
        return {};
    }
};

/// What the main part says: the sheets, and how to read their cells.
struct XlsxContents : XmlHandler {
    std::vector<SheetTab> tabs;
    std::vector<std::string> ids;  ///< the relationship of each tab
    XlsxContext context;
    bool is_workbook = false;

    bool open(std::string_view name, const XmlAttributes& attributes) override {
        if (name == "workbook") is_workbook = true;
        if (name == "workbookPr" && attributes.is_true("date1904")) context.dates = DateSystem::from_1904;
        if (name == "calcPr") context.awaits_calculation = attributes.is_true("fullCalcOnLoad");
        if (name == "sheet") {
            const bool is_hidden = attributes.has("state", "hidden") || attributes.has("state", "veryHidden");
            tabs.push_back({unescape_xlsx_text(attributes.get("name")), is_hidden});
            ids.emplace_back(attributes.get("id"));
            limit_workbook_list(tabs.size(), Workbook::most_sheets, "sheets");
        }
        return name == "workbook" || name == "sheets";
    }
};

/// An .xlsx or .xlsm workbook, each of whose sheets is a part of its own.
class XlsxWorkbook : public Workbook {
public:
    XlsxWorkbook(const ZipArchive& archive, const std::string& main_part, XlsxContents contents,
                 std::size_t most_bytes)
        : archive_(archive),
          tabs_(std::move(contents.tabs)),
          context_(std::move(contents.context)),
          most_bytes_(most_bytes) {
        const XlsxRelationships related(archive, main_part);
        std::set<std::string> seen;
        for (std::size_t sheet = 0; sheet < tabs_.size(); ++sheet) {
            const auto found = related.by_id.find(contents.ids[sheet]);
            if (found == related.by_id.end())
                refuse_damaged_workbook(fmt::format("the sheet '{}' is missing", tabs_[sheet].name));
            const auto& [type, part] = found->second;
            // Or one large part could be searched once for each of thousands of sheets.
            if (!seen.insert(lower(part)).second)
                refuse_damaged_workbook(fmt::format("two sheets share {}", part));
            tabs_[sheet].has_cells = type == "worksheet";
            parts_.push_back(part);
        }
        if (const auto part = related.part_of_type("styles"); !part.empty())
            context_.styles = read_xlsx_styles(archive, part);
        // Some writers name this part without writing it, when no cell needs it.
        if (const auto part = related.part_of_type("sharedStrings"); !part.empty() && archive.has(part))
            context_.strings = XlsxStrings(archive, part);
    }

    const std::vector<SheetTab>& tabs() const override { return tabs_; }

    bool has_number(std::size_t sheet) override {
        bool is_found = false;
        read_xlsx_cells(archive_, parts_[sheet], context_,
                        [&](std::size_t, std::size_t, const SheetCell& cell) {
                            searched_bytes_ += cell.text.size();
                            if (searched_bytes_ > most_bytes_)
                                refuse_large_workbook("the text of its sheets", most_bytes_);
                            is_found = holds_a_number(cell);
                            return !is_found;
                        });
        return is_found;
    }

    void read(std::size_t sheet, SheetBuilder& builder) override {
        const auto merged = read_xlsx_cells(archive_, parts_[sheet], context_,
                                            [&](std::size_t row, std::size_t column, const SheetCell& cell) {
                                                builder.put(row, column, cell.text);
                                                return true;
                                            });
        builder.end_row();
        for (const auto& cells : merged) builder.merge(cells);
    }

private:
    const ZipArchive& archive_;
    std::vector<SheetTab> tabs_;
    std::vector<std::string> parts_;
    XlsxContext context_;
    std::size_t most_bytes_;
    std::size_t searched_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Workbook> open_xlsx(const ZipArchive& archive, std::size_t most_bytes) {
    auto main_part = XlsxRelationships(archive, "").part_of_type("officeDocument");
    if (main_part.empty() && archive.has("xl/workbook.xml")) main_part = "xl/workbook.xml";
    if (main_part.empty() || main_part.ends_with(".bin")) return nullptr;
    XlsxContents contents;
    read_xml_part(archive, main_part, contents);
    if (!contents.is_workbook) return nullptr;
    return std::make_unique<XlsxWorkbook>(archive, main_part, std::move(contents), most_bytes);
}

}  // namespace calstation
