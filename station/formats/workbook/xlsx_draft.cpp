#include "station/formats/workbook/xlsx_draft.hpp"

#include <xlsxwriter.h>

#include <algorithm>
#include <cctype>
#include <chrono>
#include <clocale>
#include <cstdio>
#include <future>
#include <limits>
#include <thread>
#include <vector>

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
    for (auto* sheet = STAILQ_FIRST(workbook->worksheets); sheet != nullptr;
         sheet = STAILQ_NEXT(sheet, list_pointers)) {
        if (sheet->optimize_tmpfile != nullptr) std::fclose(sheet->optimize_tmpfile);
    }
    lxw_workbook_free(workbook);
}

using OwnedXlsxWorkbook = std::unique_ptr<lxw_workbook, void (*)(lxw_workbook*)>;

/// Excel reads _x0041_ as "A", so such an underscore is itself written as an escape.
constexpr std::string_view escaped_xlsx_underscore = "_x005F_";

/// libxlsxwriter writes a control character as an escape, whose underscore would complete this one.
bool begins_like_xlsx_escape(std::string_view text) {
    const auto is_hex = [](unsigned char letter) { return std::isxdigit(letter) != 0; };
    return text.size() >= 7 && text.starts_with("_x") && std::ranges::all_of(text.substr(2, 4), is_hex) &&
           (text[6] == '_' || static_cast<unsigned char>(text[6]) < ' ');
}

/// Does what libxlsxwriter leaves undone. It would pass on U+FFFE and U+FFFF, which XML forbids.
std::string text_for_xlsxwriter(std::string_view text) {
    std::string written;
    written.reserve(text.size());
    while (!text.empty()) {
        const bool is_no_character = text.starts_with("\xEF\xBF\xBE") || text.starts_with("\xEF\xBF\xBF");
        if (is_no_character) {
            written += "\uFFFD";
        } else if (begins_like_xlsx_escape(text)) {
            written += escaped_xlsx_underscore;
        } else {
            written += text.front();
        }
        text.remove_prefix(is_no_character ? 3 : 1);
    }
    return written;
}

/// Packing a million rows takes many seconds, and libxlsxwriter cannot be interrupted. So it packs on a
/// thread that owns the workbook, and is left to itself if `checkpoint` throws.
lxw_error pack_xlsx(OwnedXlsxWorkbook workbook, const std::function<void()>& checkpoint) {
    checkpoint();
    std::packaged_task<lxw_error()> packing([owned = std::move(workbook)]() mutable {
        const XlsxPlainLocale locale;
        return workbook_close(owned.release());
    });
    auto result = packing.get_future();
    std::thread(std::move(packing)).detach();
    while (result.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready) checkpoint();
    return result.get();
}

/// libxlsxwriter does not notice a full disk while it assembles a sheet, and packs what it got.
bool is_whole_xlsx(const std::filesystem::path& path, const std::vector<std::size_t>& sizes_of_rows,
                   const std::function<void()>& checkpoint) {
    constexpr std::string_view ending = "</worksheet>";
    try {
        const ZipArchive archive(Bytes::of_file(path), std::numeric_limits<std::size_t>::max());
        for (int number = 1; const auto rows_size : sizes_of_rows) {
            std::string tail;
            std::size_t size = 0;
            archive.unpack(fmt::format("xl/worksheets/sheet{}.xml", number++), [&](std::string_view piece) {
                checkpoint();
                size += piece.size();
                tail += piece;
                tail.erase(0, tail.size() - std::min(tail.size(), 2 * ending.size()));
                return true;
            });
            if (size <= rows_size || !trim(tail).ends_with(ending)) return false;
        }
    } catch (const WorkbookFault&) {
        return false;
    }
    return true;
}

}  // namespace

/// The workbook while it is written, in a folder of its own.
struct XlsxDraft::Book {
    std::filesystem::path path;
    FileDraft draft;
    TemporaryFolder folder;
    std::filesystem::path packed = folder.path() / "book.xlsx";
    OwnedXlsxWorkbook workbook{nullptr, discard_xlsx_workbook};
    std::vector<lxw_worksheet*> sheets;
    lxw_row_t rows = 0;
    lxw_format* heading_format = nullptr;
    lxw_format* text_format = nullptr;
    lxw_format* whole_format = nullptr;
    lxw_format* time_format = nullptr;

    explicit Book(const std::filesystem::path& place) : path(place), draft(place) {}

    [[noreturn]] void refuse(std::string_view reason) const {
        fail(Cause::input, "cannot write {}: {}", path.string(), reason);
    }
    [[noreturn]] void refuse_for_room(const std::string& reason) const {
        refuse(fmt::format("a workbook needs room in the temporary folder {}: {}; TMPDIR can name another",
                           folder.path().parent_path().string(), reason));
    }
    void check(lxw_error result) const {
        if (result != LXW_NO_ERROR) refuse(lxw_strerror(result));
    }
    void check_open() const {
        if (!workbook) refuse("it is already finished");
    }
    lxw_worksheet* sheet() const {
        check_open();
        return sheets.back();
    }
    lxw_format* add_format(const char* code) const {
        lxw_format* format = workbook_add_format(workbook.get());
        if (format == nullptr) refuse(lxw_strerror(LXW_ERROR_MEMORY_MALLOC_FAILED));
        format_set_num_format(format, code);
        return format;
    }
    lxw_format* format_of(XlsxNumberLook look) const {
        if (look == XlsxNumberLook::general) return nullptr;
        return look == XlsxNumberLook::whole ? whole_format : time_format;
    }
};

XlsxDraft::XlsxDraft(const std::filesystem::path& path) : book_(std::make_unique<Book>(path)) {
    auto& book = *book_;
    auto folder = book.folder.path().string();
    lxw_workbook_options options{.constant_memory = LXW_TRUE, .tmpdir = folder.data()};
    book.workbook.reset(workbook_new_opt(book.packed.c_str(), &options));
    if (!book.workbook) book.refuse_for_room(system_reason());
    // A cell in the format "@" does not become a number or a formula even when it is edited.
    book.heading_format = book.add_format("@");
    format_set_bold(book.heading_format);
    book.text_format = book.add_format("@");
    book.whole_format = book.add_format("0");
    book.time_format = book.add_format(R"(yyyy\-mm\-dd\ hh:mm:ss" UTC")");
}

XlsxDraft::~XlsxDraft() = default;

void XlsxDraft::add_sheet(const std::string& name) {
    auto& book = *book_;
    book.check_open();
    lxw_worksheet* sheet = workbook_add_worksheet(book.workbook.get(), name.c_str());
    if (sheet == nullptr) book.refuse_for_room(system_reason());
    book.sheets.push_back(sheet);
    book.rows = 0;
    worksheet_freeze_panes(sheet, 1, 0);
    // Else Excel offers to turn the serial number 007 into 7.
    book.check(worksheet_ignore_errors(sheet, LXW_IGNORE_NUMBER_STORED_AS_TEXT, "A1:XFD1048576"));
}

void XlsxDraft::put_number(std::size_t column, double number, XlsxNumberLook look) {
    // Rounded to 16 digits, anything larger would be read as infinity.
    constexpr double largest = 1.797693134862315e308;
    const XlsxPlainLocale locale;
    book_->check(worksheet_write_number(book_->sheet(), book_->rows, static_cast<lxw_col_t>(column),
                                        std::clamp(number, -largest, largest), book_->format_of(look)));
}

void XlsxDraft::put_text(std::size_t column, std::string_view text) {
    // The first cell of a row, of any type, has the row before it printed.
    const XlsxPlainLocale locale;
    book_->check(worksheet_write_string(book_->sheet(), book_->rows, static_cast<lxw_col_t>(column),
                                        text_for_xlsxwriter(text).c_str(),
                                        book_->rows == 0 ? book_->heading_format : book_->text_format));
}

void XlsxDraft::put_truth(std::size_t column, bool truth) {
    const XlsxPlainLocale locale;
    book_->check(worksheet_write_boolean(book_->sheet(), book_->rows, static_cast<lxw_col_t>(column),
                                         truth ? 1 : 0, nullptr));
}

void XlsxDraft::end_row() {
    if (std::ferror(book_->sheet()->optimize_tmpfile) != 0) book_->refuse_for_room(system_reason());
    ++book_->rows;
}

std::size_t XlsxDraft::rows() const {
    return book_->rows;
}

void XlsxDraft::set_width(std::size_t column, double characters) {
    const auto place = static_cast<lxw_col_t>(column);
    book_->check(worksheet_set_column(book_->sheet(), place, place, characters, nullptr));
}

void XlsxDraft::add_filter(std::size_t columns) {
    book_->check(
        worksheet_autofilter(book_->sheet(), 0, 0, book_->rows - 1, static_cast<lxw_col_t>(columns - 1)));
}

void XlsxDraft::commit(const std::function<void()>& checkpoint) {
    auto& book = *book_;
    book.check_open();
    std::vector<std::size_t> sizes_of_rows;
    sizes_of_rows.reserve(book.sheets.size());
    for (const auto* sheet : book.sheets) {
        std::FILE* rows = sheet->optimize_tmpfile;
        if (std::fflush(rows) != 0 || std::ferror(rows) != 0) book.refuse_for_room(system_reason());
        sizes_of_rows.push_back(static_cast<std::size_t>(std::ftell(rows)));
        // Only where a plain ZIP would overflow, since some programs cannot read ZIP64.
        if (sizes_of_rows.back() > 4'000'000'000) book.workbook->options.use_zip64 = LXW_TRUE;
    }
    const auto result = pack_xlsx(std::move(book.workbook), checkpoint);
    if (result != LXW_NO_ERROR) book.refuse_for_room(lxw_strerror(result));
    if (!is_whole_xlsx(book.packed, sizes_of_rows, checkpoint)) book.refuse_for_room("a sheet was cut short");
    book.draft.append_file(book.packed);
    book.draft.commit();
}

void XlsxDraft::refuse(std::string_view reason) const {
    book_->refuse(reason);
}

std::string_view xlsx_cell_start(std::string_view text, std::size_t most) {
    // Excel counts as in UTF-16, and libxlsxwriter counts our escapes in full.
    std::size_t units = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const auto byte = static_cast<unsigned char>(text[i]);
        if (begins_like_xlsx_escape(text.substr(i))) {
            units += escaped_xlsx_underscore.size();
        } else if ((byte & 0xC0) != 0x80) {
            units += byte >= 0xF0 ? 2 : 1;
        }
        if (units > most) return text.substr(0, i);
    }
    return text;
}

}  // namespace calstation
