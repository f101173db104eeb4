#include "station/formats/workbook/xlsx_strings.hpp"

#include <boost/locale/utf.hpp>
#include <charconv>
#include <optional>

#include "station/formats/streams/spool.hpp"
#include "station/formats/workbook/workbook_fault.hpp"
#include "station/formats/workbook/xml_events.hpp"

namespace calstation {
namespace {

constexpr std::size_t most_xlsx_strings = 30'000'000;
constexpr std::size_t xlsx_escape_length = 7;

/// The UTF-16 unit of the _xHHHH_ that `text` begins with.
std::optional<char16_t> leading_xlsx_escape(std::string_view text) {
    if (text.size() < xlsx_escape_length || !text.starts_with("_x") || text[6] != '_') return std::nullopt;
    unsigned unit = 0;
    if (std::from_chars(&text[2], &text[6], unit, 16).ptr != &text[6]) return std::nullopt;
    return static_cast<char16_t>(unit);
}

void append_xlsx_units(std::string& text, const std::u16string& units) {
    namespace utf = boost::locale::utf;
    for (auto at = units.begin(); at != units.end();) {
        auto point = utf::utf_traits<char16_t>::decode(at, units.end());
        if (point == utf::illegal || point == utf::incomplete) point = 0xFFFD;
        utf::utf_traits<char>::encode(point, std::back_inserter(text));
    }
}

/// Collects the shared strings, each already spelled as a cell.
struct XlsxStringsHandler : XmlHandler {
    std::vector<std::size_t> ends;
    Spool spool;
    std::string collected;
    bool is_in_text = false;

    /// Phonetic runs, rPh, are a guide to reading and no part of the text.
    bool open(std::string_view name, const XmlAttributes& /*attributes*/) override {
        is_in_text = name == "t";
        return is_in_text || name == "si" || name == "r" || name == "sst";
    }

    void text(std::string_view piece) override {
        if (is_in_text) append_to_cell(collected, piece);
    }

    void close(std::string_view name) override {
        is_in_text = false;
        if (name != "si") return;
        spool.append(text_cell(unescape_xlsx_text(collected)).text);
        collected.clear();
        ends.push_back(spool.size());
        limit_workbook_list(ends.size(), most_xlsx_strings, "different texts");
    }
};

}  // namespace

std::string unescape_xlsx_text(std::string_view text) {
    std::string plain;
    while (!text.empty()) {
        std::u16string units;
        while (const auto unit = leading_xlsx_escape(text)) {
            units += *unit;
            text.remove_prefix(xlsx_escape_length);
        }
        append_xlsx_units(plain, units);
        const auto literal = text.substr(0, text.find('_', 1));
        plain += literal;
        text.remove_prefix(literal.size());
    }
    return plain;
}

XlsxStrings::XlsxStrings(const ZipArchive& archive, std::string_view part) {
    XlsxStringsHandler handler;
    read_xml_part(archive, part, handler);
    ends_ = std::move(handler.ends);
    texts_ = handler.spool.finish("a temporary file");
}

SheetCell XlsxStrings::cell(std::size_t index) const {
    if (index >= ends_.size()) refuse_damaged_workbook(fmt::format("shared string {} is missing", index));
    const auto start = index == 0 ? 0 : ends_[index - 1];
    return {texts_.read(start, ends_[index] - start)};
}

}  // namespace calstation
