#include "station/formats/workbook/xlsx_styles.hpp"

#include <algorithm>
#include <map>

#include "station/core/text.hpp"
#include "station/formats/table/headings.hpp"
#include "station/formats/workbook/workbook.hpp"
#include "station/formats/workbook/workbook_fault.hpp"
#include "station/formats/workbook/xml_events.hpp"

namespace calstation {
namespace {

/// ECMA-376 part 1, 18.8.30. The numbers from 27 to 36 and from 50 are East Asian and Thai.
CellFormat built_in_xlsx_format(std::size_t id) {
    const auto within = [id](std::size_t first, std::size_t last) { return id >= first && id <= last; };
    if (within(9, 10) || within(67, 68)) return CellFormat::percent;
    if (id == 22 || id == 77) return CellFormat::date_time;
    if (id == 46 || id == 79) return CellFormat::duration;
    if (within(18, 21) || within(32, 33) || within(45, 47) || within(75, 80)) return CellFormat::time;
    if (within(14, 17) || within(27, 36) || within(50, 58) || within(71, 81)) return CellFormat::date;
    return CellFormat::plain;
}

/// The first section of a format code without its literal text, colours and conditions. [h], [m] and [s]
/// each leave a '['.
std::string xlsx_format_symbols(std::string_view code) {
    std::string symbols;
    for (std::size_t at = 0; at < code.size() && code[at] != ';'; ++at) {
        const char letter = code[at];
        if (letter == '\\' || letter == '_' || letter == '*') {
            ++at;
        } else if (letter == '"') {
            at = std::min(code.find('"', at + 1), code.size());
        } else if (letter == '[') {
            const auto end = std::min(code.find(']', at), code.size());
            const auto inside = lower(code.substr(at + 1, end - at - 1));
            if (!inside.empty() && inside.find_first_not_of("hms") == std::string::npos) symbols += '[';
            at = end;
        } else {
            symbols += letter;
        }
    }
    return lower(symbols);
}

CellFormat custom_xlsx_format(std::string_view code) {
    const auto symbols = xlsx_format_symbols(code);
    const auto has_any = [&](const char* letters) {
        return symbols.find_first_of(letters) != std::string::npos;
    };
    if (has_any("[")) return CellFormat::duration;
    if (has_any("%")) return CellFormat::percent;
    // In "0.0 ms" the letters are a unit: a time has its digits only after its seconds.
    if (symbols.find_first_of("0#?") < symbols.find_first_of("ymdhs") || symbols.starts_with("general"))
        return CellFormat::plain;
    if (has_any("hs")) return has_any("yd") ? CellFormat::date_time : CellFormat::time;
    return has_any("ymd") ? CellFormat::date : CellFormat::plain;
}

/// "mV" for 0.0 "mV". There is none if a comma scales the number that is shown, or conditions choose the
/// unit.
std::string unit_in_xlsx_format(std::string_view code) {
    if (code.find("[>") != std::string_view::npos || code.find("[<") != std::string_view::npos) return "";
    code = code.substr(0, code.find(';'));
    const auto digits =
        lower(code).starts_with("general") ? 6 : code.substr(0, code.find('"')).find_last_of("0#?");
    if (digits == std::string_view::npos) return "";
    std::string text(code.substr(digits + 1));
    std::erase_if(text, [](char letter) { return letter == '"' || letter == '\\'; });
    return is_known_unit(trim(text)) ? std::string(trim(text)) : "";
}

/// Collects the number formats, and the one that each cell style uses.
class XlsxStylesHandler : public XmlHandler {
public:
    bool open(std::string_view name, const XmlAttributes& attributes) override {
        if (name == "numFmt") {
            const auto code = attributes.get("formatCode");
            custom_[attributes.count("numFmtId", 0)] = {custom_xlsx_format(code), unit_in_xlsx_format(code)};
        }
        if (name == "xf") ids_.push_back(attributes.count("numFmtId", 0));
        limit_workbook_list(custom_.size() + ids_.size(), Workbook::most_styles, "styles");
        return name == "styleSheet" || name == "numFmts" || name == "cellXfs";
    }

    std::vector<XlsxStyle> formats() const {
        std::vector<XlsxStyle> formats;
        for (const auto id : ids_) {
            const auto found = custom_.find(id);
            formats.push_back(found != custom_.end() ? found->second : XlsxStyle{built_in_xlsx_format(id)});
        }
        return formats;
    }

private:
    std::map<std::size_t, XlsxStyle> custom_;
    std::vector<std::size_t> ids_;
};

}  // namespace

std::vector<XlsxStyle> read_xlsx_styles(const ZipArchive& archive, std::string_view part) {
    XlsxStylesHandler handler;
    read_xml_part(archive, part, handler);
    return handler.formats();
}

}  // namespace calstation
