// Follows the sheets, rows and cells of an .ods workbook, which all lie in content.xml.

#include <algorithm>
#include <optional>

#include "station/formats/workbook/ods_cell.hpp"
#include "station/formats/workbook/ods_styles.hpp"
#include "station/formats/workbook/sheet_builder.hpp"
#include "station/formats/workbook/workbook.hpp"
#include "station/formats/workbook/workbook_fault.hpp"
#include "station/formats/workbook/zip_archive.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_ods_column_runs = 100'000;

std::size_t ods_repeats(const XmlAttributes& attributes, std::string_view name) {
    const auto times = attributes.count(name, 1);
    if (times == 0) refuse_damaged_workbook("a row or a cell is repeated 0 times");
    return times;
}

/// Stops far beyond any limit, so that a sum of repeat counts cannot wrap around to a place in the sheet.
std::size_t ods_place_after(std::size_t place, std::size_t times) {
    return std::min(place + times, std::size_t{1} << 60);
}

/// Walks through content.xml, and tells a derived class of each sheet and each cell that is not empty.
class OdsWalker : public XmlHandler {
public:
    explicit OdsWalker(const OdsStyles& styles) : styles_(styles) {}

    bool open(std::string_view name, const XmlAttributes& attributes) final {
        if (cell_) return cell_->open(name, attributes);
        if (name == "table") return open_sheet(attributes);
        if (!is_in_sheet_) {
            if (name == "spreadsheet") is_spreadsheet_ = true;
            return name == "document-content" || name == "body" || name == "spreadsheet";
        }
        if (!wants_cells()) return false;
        if (name == "table-cell" || name == "covered-table-cell") return open_cell(name, attributes);
        if (name == "table-row") return open_row(attributes);
        if (name == "table-column") add_columns(attributes);
        return name == "table-rows" || name == "table-header-rows" || name == "table-row-group" ||
               name == "table-columns" || name == "table-header-columns" || name == "table-column-group";
    }

    void text(std::string_view piece) final {
        if (cell_) cell_->text(piece);
    }

    void close(std::string_view name) final {
        if (cell_ && cell_->has_open_element()) {
            cell_->close();
        } else if (cell_) {
            close_cell();
        } else if (name == "table-row") {
            end_row(row_repeats_);
            row_ = ods_place_after(row_, row_repeats_);
            is_in_row_ = false;
        } else if (name == "table") {
            is_in_sheet_ = false;
        }
    }

    bool is_spreadsheet() const { return is_spreadsheet_; }

private:
    /// Neighbouring columns whose cells have one format, unless they name a style of their own.
    struct ColumnRun {
        std::size_t end;
        CellFormat format;
    };

    virtual void begin_sheet(SheetTab tab) = 0;
    virtual bool wants_cells() const = 0;
    virtual void take_cell(std::size_t row, std::size_t column, const SheetCell& cell, std::size_t times) = 0;
    virtual void end_row(std::size_t /*times*/) {}
    virtual void take_merged(const MergedCells& /*cells*/) {}

    bool open_sheet(const XmlAttributes& attributes) {
        if (is_in_sheet_) return false;
        begin_sheet({std::string(attributes.get("name")), styles_.hides_sheet(attributes.get("style-name"))});
        is_in_sheet_ = true;
        row_ = 0;
        columns_.clear();
        return true;
    }

    void add_columns(const XmlAttributes& attributes) {
        const auto start = columns_.empty() ? 0 : columns_.back().end;
        columns_.push_back({ods_place_after(start, ods_repeats(attributes, "number-columns-repeated")),
                            styles_.format_of(attributes.get("default-cell-style-name"))});
        limit_workbook_list(columns_.size(), most_ods_column_runs, "columns");
    }

    bool open_row(const XmlAttributes& attributes) {
        if (is_in_row_) refuse_damaged_workbook("a row lies within a row");
        is_in_row_ = true;
        row_repeats_ = ods_repeats(attributes, "number-rows-repeated");
        row_style_ = attributes.get("default-cell-style-name");
        column_ = 0;
        return true;
    }

    bool open_cell(std::string_view name, const XmlAttributes& attributes) {
        if (!is_in_row_) refuse_damaged_workbook("a cell lies outside the rows");
        cell_repeats_ = ods_repeats(attributes, "number-columns-repeated");
        // What a merged cell covers cannot be seen in the sheet, so it counts as empty.
        if (name == "covered-table-cell") {
            column_ = ods_place_after(column_, cell_repeats_);
            return false;
        }
        const auto rows = ods_repeats(attributes, "number-rows-spanned");
        const auto columns = ods_repeats(attributes, "number-columns-spanned");
        if (rows > 1 || columns > 1) take_merged({row_, column_, row_ + rows - 1, column_ + columns - 1});
        cell_.emplace(attributes);
        cell_format_ =
            cell_->is_date_or_time() ? format_here(attributes.get("style-name")) : CellFormat::plain;
        return true;
    }

    CellFormat format_here(std::string_view own_style) const {
        if (!own_style.empty()) return styles_.format_of(own_style);
        if (!row_style_.empty()) return styles_.format_of(row_style_);
        const auto run = std::ranges::upper_bound(columns_, column_, {}, &ColumnRun::end);
        return run != columns_.end() ? run->format : CellFormat::plain;
    }

    void close_cell() {
        const auto cell = cell_->spell(cell_format_);
        cell_.reset();
        if (!cell.text.empty()) take_cell(row_, column_, cell, cell_repeats_);
        column_ = ods_place_after(column_, cell_repeats_);
    }

    const OdsStyles& styles_;
    std::vector<ColumnRun> columns_;
    std::optional<OdsCell> cell_;
    CellFormat cell_format_ = CellFormat::plain;
    std::string row_style_;
    std::size_t row_ = 0;
    std::size_t column_ = 0;
    std::size_t row_repeats_ = 1;
    std::size_t cell_repeats_ = 1;
    bool is_spreadsheet_ = false;
    bool is_in_sheet_ = false;
    bool is_in_row_ = false;
};

/// Lists the sheets, and looks at the cells of each only until one holds a number.
class OdsSurvey : public OdsWalker {
public:
    using OdsWalker::OdsWalker;

    std::vector<SheetTab> tabs;
    std::vector<bool> has_number;

private:
    void begin_sheet(SheetTab tab) override {
        tabs.push_back(std::move(tab));
        has_number.push_back(false);
        limit_workbook_list(tabs.size(), Workbook::most_sheets, "sheets");
    }
    bool wants_cells() const override { return !has_number.back(); }
    void take_cell(std::size_t /*row*/, std::size_t /*column*/, const SheetCell& cell,
                   std::size_t /*times*/) override {
        has_number.back() = holds_a_number(cell);
    }
};

/// Gives the cells of one sheet to a builder.
class OdsSheetCopier : public OdsWalker {
public:
    OdsSheetCopier(const OdsStyles& styles, std::size_t sheet, SheetBuilder& builder)
        : OdsWalker(styles), sheet_(sheet), builder_(builder) {}

    /// The survey has read to the end, and so compared the checksum.
    bool is_done() const override { return sheets_begun_ > sheet_ + 1; }

private:
    void begin_sheet(SheetTab /*tab*/) override { ++sheets_begun_; }
    bool wants_cells() const override { return sheets_begun_ == sheet_ + 1; }
    void take_cell(std::size_t row, std::size_t column, const SheetCell& cell, std::size_t times) override {
        builder_.put(row, column, cell.text, times);
    }
    void end_row(std::size_t times) override { builder_.end_row(times); }
    void take_merged(const MergedCells& cells) override { builder_.merge(cells); }

    std::size_t sheet_;
    SheetBuilder& builder_;
    std::size_t sheets_begun_ = 0;
};

/// An .ods workbook, which is read once to list its sheets and once more for the one that is chosen.
class OdsWorkbook : public Workbook {
public:
    explicit OdsWorkbook(const ZipArchive& archive) : archive_(archive), styles_(archive), survey_(styles_) {
        read_xml_part(archive_, "content.xml", survey_);
    }

    bool is_spreadsheet() const { return survey_.is_spreadsheet(); }
    const std::vector<SheetTab>& tabs() const override { return survey_.tabs; }
    bool has_number(std::size_t sheet) override { return survey_.has_number[sheet]; }
    void read(std::size_t sheet, SheetBuilder& builder) override {
        OdsSheetCopier copier(styles_, sheet, builder);
        read_xml_part(archive_, "content.xml", copier);
    }

private:
    const ZipArchive& archive_;
    OdsStyles styles_;
    OdsSurvey survey_;
};

/// ODF encrypts its parts by itself, and says so only in its manifest.
void refuse_encrypted_ods(const ZipArchive& archive) {
    constexpr std::string_view manifest = "META-INF/manifest.xml";
    constexpr std::string_view mark = ":encryption-data";
    if (!archive.has(manifest)) return;
    // Searched as text, because the manifests of older writers have a DTD.
    archive.unpack(manifest, [&](std::string_view start) {
        if (start.find(mark) != std::string_view::npos) refuse_locked_workbook();
        return false;
    });
}

}  // namespace

std::unique_ptr<Workbook> open_ods(const ZipArchive& archive) {
    refuse_encrypted_ods(archive);
    if (!archive.has("content.xml")) return nullptr;
    auto workbook = std::make_unique<OdsWorkbook>(archive);
    if (!workbook->is_spreadsheet()) return nullptr;
    return workbook;
}

}  // namespace calstation
