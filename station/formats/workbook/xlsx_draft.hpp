#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace calstation {

/// How a number is shown. A time is given in days since 1900, as spreadsheets count them.
enum class XlsxNumberLook { general, whole, utc_time };

/// Writes a workbook with libxlsxwriter, sheet after sheet and row after row, in little memory. The file
/// appears whole or not at all.
class XlsxDraft {
public:
    explicit XlsxDraft(const std::filesystem::path& path);
    ~XlsxDraft();
    XlsxDraft(const XlsxDraft&) = delete;
    XlsxDraft& operator=(const XlsxDraft&) = delete;

    /// All that follows goes to this sheet. Its first row is bold, and stays in view.
    void add_sheet(const std::string& name);

    /// It must be finite, and keeps 16 significant digits.
    void put_number(std::size_t column, double number, XlsxNumberLook look = XlsxNumberLook::general);
    /// UTF-8, which stays text whatever it looks like.
    void put_text(std::size_t column, std::string_view text);
    void put_truth(std::size_t column, bool truth);
    void end_row();
    /// Those of this sheet that are ended.
    std::size_t rows() const;

    void set_width(std::size_t column, double characters);
    /// Puts buttons that sort and filter over the rows so far.
    void add_filter(std::size_t columns);

    /// `checkpoint` is called now and then. What it throws ends this at once, and leaves no file.
    void commit(const std::function<void()>& checkpoint);

    [[noreturn]] void refuse(std::string_view reason) const;

private:
    struct Book;
    std::unique_ptr<Book> book_;
};

/// As much of the start of a text as takes at most `most` of the characters that a cell can hold.
std::string_view xlsx_cell_start(std::string_view text, std::size_t most);

}  // namespace calstation
