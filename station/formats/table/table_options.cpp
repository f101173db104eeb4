#include "station/formats/table/table_options.hpp"

#include <algorithm>
#include <map>

#include "station/core/error.hpp"
#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "station/core/units.hpp"
#include "station/formats/table/headings.hpp"

namespace calstation {

const std::vector<TableOptionName>& table_option_names() {
    static const std::vector<TableOptionName> names = {
        {"decimal", "MARK", "The decimal mark, where a file reads both ways", {"point", "comma"}},
        {"encoding", "NAME", "Of a text that is not Unicode or Windows-1252, such as shift-jis or gbk"},
        {"sheet", "NAME|N", "Of a workbook with several tables"},
        {"header_row", "LINE", "The line or row of the headings; 0 if there are none"},
        {"time", "COLUMN", "By name or number; DATE,CLOCK for two columns; or none", {}, true},
        {"time_unit", "UNIT", "Of the time column: ns, us, ms, s, min, h or d", {}, true},
        {"date_order", "ORDER", "Of dates such as 01/02/03", {"dmy", "mdy", "ymd"}, true}};
    return names;
}

std::string with_keys_for_flags(std::string message) {
    static const Pattern with_number(R"( --(time|header-row) (\d+))");
    static const Pattern with_word(
        R"( --(time|time-unit|decimal|date-order|encoding) (none|point|comma|dmy|mdy|ymd|shift-jis|[num]?s|[hd])\b)");
    static const Pattern alone(
        R"( --(time-unit|time|header-row|decimal|date-order|encoding|sheet|rate|resample|from|to)\b)");
    static const Pattern dashed(R"(\b(time|header|date)-(unit|row|order)\b)");
    static const Pattern bridge(" --bridge");
    constexpr std::size_t longest_message = 2000;
    if (message.size() > longest_message || message.find("'convert --") != std::string::npos) return message;
    message = with_word.replace(with_number.replace(message, " $1 = $2"), " $1 = \"$2\"");
    return bridge.replace(dashed.replace(alone.replace(message, " `$1`"), "$1_$2"), " bridge = true");
}

TableOptions read_table_options(
    const std::function<std::optional<std::string>(const TableOptionName&)>& given) {
    std::map<std::string, std::string> texts;
    for (const auto& option : table_option_names()) {
        const auto text = given(option);
        if (!text) continue;
        if (!option.choices.empty() && std::ranges::count(option.choices, *text) == 0)
            fail(Cause::input, "{} is {}, not '{}'", option.key, join(option.choices, " or "), *text);
        texts[option.key] = trim(*text);
    }
    TableOptions options{.encoding = texts["encoding"],
                         .sheet = texts["sheet"],
                         .time = texts["time"],
                         .time_unit = texts["time_unit"]};
    if (texts["decimal"] == "point") options.decimal = Decimal::point;
    if (texts["decimal"] == "comma") options.decimal = Decimal::comma;
    if (texts["date_order"] == "dmy") options.date_order = DateOrder::day_first;
    if (texts["date_order"] == "mdy") options.date_order = DateOrder::month_first;
    if (texts["date_order"] == "ymd") options.date_order = DateOrder::year_first;
    if (const auto& text = texts["header_row"]; !text.empty()) {
        const auto line = parse_whole(text);
        if (!line || *line < 0)
            fail(Cause::input, "the header row is the number of a line, or 0 for none, not '{}'", text);
        options.header_row = static_cast<std::size_t>(*line);
    }
    if (!options.time_unit.empty() && !seconds_in(options.time_unit))
        fail(Cause::input, "'{}' is not a unit of time; use ns, us, ms, s, min, h or d", options.time_unit);
    return options;
}

}  // namespace calstation
