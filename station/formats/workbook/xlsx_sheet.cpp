#include "station/formats/workbook/xlsx_sheet.hpp"

#include "station/core/text.hpp"
#include "station/formats/workbook/workbook.hpp"
#include "station/formats/workbook/workbook_fault.hpp"
#include "station/formats/workbook/xml_events.hpp"

namespace calstation {
namespace {

/// A cell as the sheet stores it.
struct XlsxStoredCell {
    std::string type;
    std::size_t style = 0;
    std::string value;
    std::string inline_text;
    bool has_value = false;
    bool has_inline_text = false;
    bool has_formula = false;
};

XlsxStyle xlsx_cell_style(const XlsxStoredCell& cell, const XlsxContext& context) {
    if (cell.style < context.styles.size()) return context.styles[cell.style];
    // Without its style, a date or a percentage would pass for a plain number.
    if (cell.style > 0) refuse_damaged_workbook(fmt::format("style {} is missing", cell.style));
    return {};
}

SheetCell spell_xlsx_cell(const XlsxStoredCell& cell, const XlsxContext& context) {
    const std::string_view type = cell.type;
    if (cell.has_inline_text) return text_cell(unescape_xlsx_text(cell.inline_text));
    if (cell.has_value && (type == "str" || type == "inlineStr"))
        return text_cell(unescape_xlsx_text(cell.value));
    if (type == "e") return error_cell(cell.value);

    const auto value = trim(cell.value);
    if (value.empty()) return cell.has_formula ? error_cell(cell_without_value) : SheetCell{};
    // XlsxWriter and its kin store 0 for every result that they cannot work out.
    if (cell.has_formula && context.awaits_calculation && value == "0") return error_cell(cell_without_value);
    if (type == "s") return context.strings.cell(parse_xml_count(value));
    if (type == "b") return boolean_cell(value);

    const auto [format, unit] = xlsx_cell_style(cell, context);
    if (type == "d") return iso_date_cell(value, format);
    if (!type.empty() && type != "n")
        refuse_damaged_workbook(fmt::format("'{}' is not a type of cell", type));
    if (format == CellFormat::plain) return with_shown_unit(number_cell(value), unit);
    if (format == CellFormat::percent) return percent_cell(value);
    return serial_date_cell(value, format, context.dates);
}

/// Follows the rows and cells of one sheet.
class XlsxSheetHandler : public XmlHandler {
public:
    XlsxSheetHandler(const XlsxContext& context, const XlsxCellVisitor& visit)
        : context_(context), visit_(visit) {}

    bool open(std::string_view name, const XmlAttributes& attributes) override {
        collecting_ = nullptr;
        if (is_in_cell_) return open_within_cell(name);
        if (name == "c") {
            open_cell(attributes);
            return true;
        }
        if (name == "row") {
            row_ = attributes.count("r", row_ + 1);
            column_ = 0;
            return true;
        }
        if (name == "mergeCell") add_merged(attributes.get("ref"));
        return name == "worksheet" || name == "sheetData" || name == "mergeCells";
    }

    void text(std::string_view piece) override {
        if (collecting_ != nullptr) append_to_cell(*collecting_, piece);
    }

    void close(std::string_view name) override {
        collecting_ = nullptr;
        if (name != "c") return;
        is_in_cell_ = false;
        const auto cell = spell_xlsx_cell(cell_, context_);
        if (!cell.text.empty()) is_done_ = !visit_(row_ - 1, column_ - 1, cell);
    }

    bool is_done() const override { return is_done_; }

    const std::vector<MergedCells>& merged() const { return merged_; }

private:
    /// `range` is like C2:D3.
    void add_merged(std::string_view range) {
        const auto colon = range.find(':');
        if (colon == std::string_view::npos) return;
        move_to(range.substr(0, colon));
        MergedCells cells{row_ - 1, column_ - 1};
        move_to(range.substr(colon + 1));
        cells.last_row = row_ - 1;
        cells.last_column = column_ - 1;
        merged_.push_back(cells);
        limit_workbook_list(merged_.size(), Workbook::most_merged, "merged cells");
    }

    void open_cell(const XmlAttributes& attributes) {
        const auto reference = attributes.get("r");
        if (reference.empty()) {
            ++column_;
        } else {
            move_to(reference);
        }
        if (row_ == 0) refuse_damaged_workbook("a cell lies before the first row");
        cell_ = {std::string(attributes.get("t")), attributes.count("s", 0)};
        is_in_cell_ = true;
    }

    /// Phonetic runs, rPh, are passed over with all else that is not named here.
    bool open_within_cell(std::string_view name) {
        if (name == "v") {
            if (cell_.has_value)
                refuse_damaged_workbook(fmt::format("a cell of row {} has two values", row_));
            cell_.has_value = true;
            collecting_ = &cell_.value;
        } else if (name == "t") {
            cell_.has_inline_text = true;
            collecting_ = &cell_.inline_text;
        } else if (name == "f") {
            cell_.has_formula = true;
        }
        return collecting_ != nullptr || name == "is" || name == "r";
    }

    /// `reference` is like C7.
    void move_to(std::string_view reference) {
        constexpr std::size_t most_letters = 3;
        std::size_t letters = 0;
        column_ = 0;
        for (const char letter : upper(reference.substr(0, most_letters))) {
            if (letter < 'A' || letter > 'Z') break;
            column_ = column_ * 26 + static_cast<std::size_t>(letter - 'A' + 1);
            ++letters;
        }
        if (letters == 0) refuse_damaged_workbook(fmt::format("'{}' is not the place of a cell", reference));
        if (letters < reference.size()) row_ = parse_xml_count(reference.substr(letters));
    }

    const XlsxContext& context_;
    const XlsxCellVisitor& visit_;
    std::size_t row_ = 0;     ///< from 1
    std::size_t column_ = 0;  ///< from 1
    XlsxStoredCell cell_;
    std::vector<MergedCells> merged_;
    std::string* collecting_ = nullptr;
    bool is_in_cell_ = false;
    bool is_done_ = false;
};

}  // namespace

std::vector<MergedCells> read_xlsx_cells(const ZipArchive& archive, std::string_view part,
                                         const XlsxContext& context, const XlsxCellVisitor& visit) {
    XlsxSheetHandler handler(context, visit);
    read_xml_part(archive, part, handler);
    return handler.merged();
}

}  // namespace calstation
