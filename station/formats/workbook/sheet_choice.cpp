#include "station/formats/workbook/sheet_choice.hpp"

#include <boost/locale/encoding_utf.hpp>
#include <clocale>
#include <cwctype>
#include <optional>

#include "station/core/text.hpp"
#include "station/formats/workbook/workbook_fault.hpp"

namespace calstation {
namespace {

/// Sheets are named in every language, and `lower` knows only ASCII.
std::wstring folded_sheet_name(const std::string& name) {
    static auto* const unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    auto letters = boost::locale::conv::utf_to_utf<wchar_t>(valid_utf8(lower(name)));
    if (unicode == nullptr) return letters;
    for (auto& letter : letters)
        letter = static_cast<wchar_t>(towlower_l(static_cast<wint_t>(letter), unicode));
    return letters;
}

std::optional<std::size_t> find_sheet(const std::vector<SheetTab>& tabs, const std::string& wanted) {
    for (std::size_t sheet = 0; sheet < tabs.size(); ++sheet) {
        if (tabs[sheet].name == wanted) return sheet;
    }
    const auto folded = folded_sheet_name(wanted);
    for (std::size_t sheet = 0; sheet < tabs.size(); ++sheet) {
        if (folded_sheet_name(tabs[sheet].name) == folded) return sheet;
    }
    for (std::size_t sheet = 0; sheet < tabs.size(); ++sheet) {
        if (std::to_string(sheet + 1) == wanted) return sheet;
    }
    return std::nullopt;
}

std::size_t only_sheet_with_table(Workbook& workbook, const std::string& file) {
    const auto& tabs = workbook.tabs();
    std::vector<std::size_t> with_cells;
    for (std::size_t sheet = 0; sheet < tabs.size(); ++sheet) {
        if (tabs[sheet].has_cells) with_cells.push_back(sheet);
    }
    if (with_cells.empty()) throw WorkbookFault("it has no sheet of cells");
    if (with_cells.size() == 1) return with_cells[0];

    auto likely = with_cells;
    std::erase_if(likely,
                  [&](std::size_t sheet) { return tabs[sheet].is_hidden || !workbook.has_number(sheet); });
    if (likely.size() == 1) return likely[0];
    // The last sheet of our own export only says what was chosen.
    if (tabs.front().name == "Results" && tabs.back().name == "Selection" && with_cells.size() == 2 &&
        tabs.size() == 2)
        return 0;

    std::vector<std::string> names;
    for (const auto sheet : likely.empty() ? with_cells : likely)
        names.push_back("'" + printable(tabs[sheet].name) + "'");
    fail(Cause::input, "{} has {} that could hold the table: {}; choose one with --sheet", file,
         counted(names.size(), "sheet"), join(names));
}

}  // namespace

std::size_t choose_sheet(Workbook& workbook, const std::string& wanted, const std::string& file) {
    if (wanted.empty()) return only_sheet_with_table(workbook, file);
    const auto& tabs = workbook.tabs();
    const auto sheet = find_sheet(tabs, wanted);
    if (!sheet)
        fail(Cause::input, "{} has no sheet '{}'; {}", file, printable(wanted),
             printable(suggest(wanted, names_of(tabs))));
    if (!tabs[*sheet].has_cells)
        fail(Cause::input,
             "the sheet '{}' of {} is a chart or a dialog, and has no cells; choose another with --sheet",
             printable(tabs[*sheet].name), file);
    return *sheet;
}

}  // namespace calstation
