#include <fmt/format.h>

#include <algorithm>

#include "station/core/csv.hpp"
#include "station/quality/export/export.hpp"
#include "station/quality/export/layouts.hpp"

namespace calstation {
namespace exporting {
namespace {

/// Writes a table as RFC 4180 has it, in blocks.
class CsvWriter final : public TableWriter {
public:
    CsvWriter(std::function<void(std::string_view)> sink, CsvDialect dialect)
        : sink_(std::move(sink)), has_decimal_comma_(dialect == CsvDialect::decimal_comma) {}

    void begin(const std::vector<std::string>& headings) override {
        // The mark is what tells a spreadsheet that this is UTF-8.
        block_ = "\uFEFF";
        add_row({headings.begin(), headings.end()});
    }

    void add_row(const std::vector<Cell>& cells) override {
        constexpr std::size_t block_size = std::size_t{1} << 16;
        for (const auto& cell : cells) {
            if (&cell != cells.data()) block_ += has_decimal_comma_ ? ';' : ',';
            block_ += text_of(cell);
        }
        block_ += "\r\n";
        if (block_.size() >= block_size) flush();
    }

    void flush() {
        if (!block_.empty()) sink_(block_);
        block_.clear();
    }

private:
    std::string text_of(const Cell& cell) const {
        if (const auto* text = std::get_if<std::string>(&cell)) return csv_text(*text);
        if (const auto* moment = std::get_if<Moment>(&cell)) return csv_text(moment->text);
        if (const auto* whole = std::get_if<std::int64_t>(&cell)) return std::to_string(*whole);
        if (const auto* truth = std::get_if<bool>(&cell)) return *truth ? "true" : "false";
        const auto* number = std::get_if<double>(&cell);
        if (number == nullptr) return "";
        auto digits = fmt::format("{}", *number);
        if (has_decimal_comma_) std::ranges::replace(digits, '.', ',');
        return digits;
    }

    std::function<void(std::string_view)> sink_;
    bool has_decimal_comma_;
    std::string block_;
};

}  // namespace
}  // namespace exporting

ExportCounts export_csv(Results& results, const ExportRequest& request,
                        const std::function<void(std::string_view bytes)>& sink, CsvDialect dialect) {
    exporting::CsvWriter writer(sink, dialect);
    const auto counts = exporting::write_table(results, request, writer);
    writer.flush();
    return counts;
}

}  // namespace calstation
