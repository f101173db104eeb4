#include "station/formats/workbook/xlsx_writer.hpp"

#include <xlsxwriter.h>

#include <algorithm>
#include <clocale>
#include <cmath>
#include <cstdio>
#include <limits>

#include "station/core/error.hpp"
#include "station/core/file_draft.hpp"
#include "station/core/files.hpp"
#include "station/core/text.hpp"
#include "station/formats/workbook/workbook_fault.hpp"
#include "station/formats/workbook/zip_archive.hpp"

namespace calstation {
namespace {

/// libxlsxwriter prints numbers with printf, which would write a decimal comma under some locales.
class XlsxPlainLocale {
public:
    XlsxPlainLocale() {
        static auto* const plain = newlocale(LC_ALL_MASK, "C", nullptr);
        before_ = uselocale(plain);
    }
    ~XlsxPlainLocale() { uselocale(before_); }
    XlsxPlainLocale(const XlsxPlainLocale&) = delete;
    XlsxPlainLocale& operator=(const XlsxPlainLocale&) = delete;

private:
    locale_t before_;
};

/// Frees a workbook without writing it. Only writing would close the files that hold its rows.
void discard_xlsx_workbook(lxw_workbook* workbook) {
    lxw_worksheet* sheet = STAILQ_FIRST(workbook->worksheets);
    if (sheet != nullptr && sheet->optimize_tmpfile != nullptr) std::fclose(sheet->optimize_tmpfile);
    lxw_workbook_free(workbook);
}

std::string xlsx_heading_text(const std::string& heading) {
    // libxlsxwriter would take <r>...</r> for rich text of its own, and write it as markup.
    const bool looks_rich = heading.starts_with("<r>") && heading.ends_with("</r>");
    return valid_utf8(heading) + (looks_rich ? " " : "");
}

/// libxlsxwriter does not notice a full disk while it assembles a sheet, and packs what it got.
bool is_whole_xlsx(const std::filesystem::path& path, std::size_t rows_size) {
    constexpr std::string_view ending = "</worksheet>";
    std::string tail;
    std::size_t size = 0;
    try {
        const ZipArchive archive(Bytes::of_file(path), std::numeric_limits<std::size_t>::max());
        archive.unpack("xl/worksheets/sheet1.xml", [&](std::string_view piece) {
            size += piece.size();
            tail += piece;
            tail.erase(0, tail.size() - std::min(tail.size(), 2 * ending.size()));
            return true;
        });
    } catch (const WorkbookFault&) {
        return false;
    }
    return size > rows_size && trim(tail).ends_with(ending);
}

}  // namespace

/// The workbook while it is written, in a folder of its own.
struct XlsxWriter::Book {
    std::filesystem::path path;
    FileDraft draft;
    TemporaryFolder folder;
    std::filesystem::path packed = folder.path() / "book.xlsx";
    std::unique_ptr<lxw_workbook, void (*)(lxw_workbook*)> workbook{nullptr, discard_xlsx_workbook};
    lxw_worksheet* sheet = nullptr;
    lxw_row_t rows = 0;

    explicit Book(const std::filesystem::path& place) : path(place), draft(place) {}

    [[noreturn]] void refuse(std::string_view reason) const {
        fail(Cause::input, "cannot write {}: {}", path.string(), reason);
    }
    [[noreturn]] void refuse_for_room() const {
        refuse("a workbook needs room in the temporary folder; TMPDIR can name another");
    }
    void check(lxw_error result) const {
        if (result != LXW_NO_ERROR) refuse(lxw_strerror(result));
    }
    void check_width(std::size_t columns) const {
        if (columns > most_columns)
            refuse(fmt::format("a sheet holds at most {} columns, not {}; write it as CSV", most_columns,
                               columns));
    }
    void check_open() const {
        if (!workbook) refuse("it is already finished");
    }
};

XlsxWriter::XlsxWriter(const std::filesystem::path& path, const std::vector<std::string>& headings)
    : book_(std::make_unique<Book>(path)) {
    auto& book = *book_;
    book.check_width(headings.size());
    auto folder = book.folder.path().string();
    lxw_workbook_options options{.constant_memory = LXW_TRUE, .tmpdir = folder.data()};
    book.workbook.reset(workbook_new_opt(book.packed.c_str(), &options));
    if (!book.workbook) book.refuse_for_room();
    book.sheet = workbook_add_worksheet(book.workbook.get(), nullptr);
    lxw_format* bold = workbook_add_format(book.workbook.get());
    if (book.sheet == nullptr || bold == nullptr) book.refuse_for_room();
    format_set_bold(bold);
    worksheet_freeze_panes(book.sheet, 1, 0);

    lxw_col_t column = 0;
    for (const auto& heading : headings) {
        const double width = std::clamp(static_cast<double>(heading.size()) + 3, 14.0, 60.0);
        book.check(worksheet_set_column(book.sheet, column, column, width, nullptr));
        book.check(worksheet_write_string(book.sheet, 0, column, xlsx_heading_text(heading).c_str(), bold));
        ++column;
    }
    book.rows = 1;
}

XlsxWriter::~XlsxWriter() = default;

void XlsxWriter::add_row(std::span<const double> values) {
    auto& book = *book_;
    book.check_open();
    book.check_width(values.size());
    if (book.rows == most_rows)
        book.refuse(fmt::format("a sheet holds at most {} rows; write it as CSV", most_rows));
    const XlsxPlainLocale locale;
    lxw_col_t column = 0;
    for (const double value : values) {
        if (std::isfinite(value)) {
            book.check(worksheet_write_number(book.sheet, book.rows, column, value, nullptr));
        } else if (std::isinf(value)) {
            // As a number it would make Excel refuse the whole file.
            book.check(
                worksheet_write_string(book.sheet, book.rows, column, value > 0 ? "inf" : "-inf", nullptr));
        }
        ++column;
    }
    ++book.rows;
    if (std::ferror(book.sheet->optimize_tmpfile) != 0) book.refuse_for_room();
}

void XlsxWriter::finish() {
    auto& book = *book_;
    book.check_open();
    std::FILE* rows = book.sheet->optimize_tmpfile;
    if (std::fflush(rows) != 0 || std::ferror(rows) != 0) book.refuse_for_room();
    const auto rows_size = static_cast<std::size_t>(std::ftell(rows));
    // Only where a plain ZIP would overflow, since some programs cannot read ZIP64.
    book.workbook->options.use_zip64 = rows_size > 4'000'000'000 ? LXW_TRUE : LXW_FALSE;

    const XlsxPlainLocale locale;
    book.check(workbook_close(book.workbook.release()));
    if (!is_whole_xlsx(book.packed, rows_size)) book.refuse_for_room();
    book.draft.append_file(book.packed);
    book.draft.commit();
}

}  // namespace calstation
