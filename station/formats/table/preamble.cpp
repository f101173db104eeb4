#include "station/formats/table/preamble.hpp"

#include <algorithm>
#include <cmath>

#include "station/core/pattern.hpp"
#include "station/core/text.hpp"

namespace calstation {
namespace {

/// A line of the preamble that gives one number.
struct NumberSetting {
    std::string key;  ///< its words, in lower case
    double value = 0;
    std::string unit;
};

/// With a space between the cells. A value that is repeated for each channel counts once.
std::string as_one_text(const Row& row) {
    std::string text;
    for (std::size_t column = 0; column < row.width(); ++column) {
        if (column == 0 || row.cells[column] != row.cells[column - 1]) text.append(row.cells[column]) += ' ';
    }
    return text;
}

std::optional<NumberSetting> number_setting_in(const std::string& text) {
    static const Pattern setting(
        R"(\W*([a-z][a-z0_ .-]*?) *(?:[(\[]([^)\]]*)[)\]])?[:=,;\s]+([-+]?[\d.,]*\d\.?(?:e[-+]?\d+)?) *([^\s\d,;]*)[,;\s]*)",
        Pattern::Case::ignored);
    constexpr std::size_t longest_setting = 120;
    const auto parts = text.size() < longest_setting ? setting.match(text) : std::nullopt;
    const auto value = parts ? parse_setting_number((*parts)[3]) : std::nullopt;
    if (!value) return {};
    return NumberSetting{join(words_in_name(lower((*parts)[1])), ""), *value,
                         (*parts)[2].empty() ? (*parts)[4] : (*parts)[2]};
}

/// The whole line is tried too, since a comma may be the separator and the value's decimal mark at once.
std::optional<NumberSetting> number_setting_in(const Row& row) {
    if (row.text.find_first_of("0123456789") == std::string_view::npos) return {};
    const auto setting = number_setting_in(as_one_text(row));
    return setting || row.width() > 2 ? setting : number_setting_in(std::string(row.text));
}

std::optional<double> hertz_in(const std::string& unit) {
    static const Pattern rate_unit(
        R"(([kMGK]?)(?:[hH][zZ]|[sS][aA]?/[sS]|[sS][pP][sS]|[sS]amples/s(?:ec(?:ond)?)?))");
    const auto parts = rate_unit.match(unit);
    if (!parts) return {};
    const auto& prefix = (*parts)[1];
    if (prefix.empty()) return 1;
    if (prefix == "G") return 1e9;
    return prefix == "M" ? 1e6 : 1e3;
}

/// 0 if the setting is none that gives the time between rows.
double interval_in(const NumberSetting& setting) {
    static const Pattern sure_rate("(sampl(e|ing)|scan|data|acquisition)(rate|freq(uency)?)|fs|abtastrate");
    static const Pattern sure_interval(
        "(sampl(e|ing)|time|log(ging)?|scan|x)(interval|period|step|inc(rement)?)|increment|tinc|dt|delta["
        "tx]");
    const auto& [key, value, unit] = setting;
    if (!(value > 1e-15 && value < 1e15)) return 0;
    const bool is_rate = sure_rate.match(key).has_value();
    const bool is_interval = sure_interval.match(key).has_value();
    if (unit.empty() && is_rate) return key.starts_with("sampl") ? 1 / value : 0;
    if (unit.empty()) return is_interval ? value : 0;
    if (const auto hertz = is_rate || key == "rate" ? hertz_in(unit) : std::nullopt)
        return 1 / (value * *hertz);
    return is_rate || is_interval || key == "interval" ? value * seconds_in(unit).value_or(0) : 0;
}

}  // namespace

StatedTime time_in_preamble(const Head& head, std::size_t first_line) {
    StatedTime time;
    double start = 0;
    for (const auto& row : head.rows()) {
        if (row.line >= first_line) break;
        const auto setting = number_setting_in(row);
        if (!setting) continue;
        if (time.interval == 0) time.interval = interval_in(*setting);
        const auto& key = setting->key;
        if (key == "start" || key == "starttime" || key == "t0" || key == "x0" || key == "xorg" ||
            key == "xorigin")
            start = setting->value * (setting->unit.empty() ? 1 : seconds_in(setting->unit).value_or(0));
    }
    if (time.interval > 0 && std::abs(start) < 1e12) time.start = start;
    return time;
}

bool is_setting(const Row& row) {
    const auto key = row.cell(0);
    if (key.empty() || is_digit(key[0])) return false;
    if (key.ends_with(':') || key.ends_with('=') || row.cell(1) == "=" || row.cell(1) == ":") return true;
    if (row.width() == 1 &&
        (key.find(": ") != std::string_view::npos || key.find('=') != std::string_view::npos))
        return true;
    const auto setting = row.width() <= 4 ? number_setting_in(row) : std::nullopt;
    return setting && (interval_in(*setting) > 0 || setting->key == "rate" || setting->key == "start");
}

std::optional<double> parse_seconds(std::string_view text) {
    const auto [number, unit] = cut_number_and_unit(trim(text));
    // No interval is written with a mark between thousands, so 0,005 and 1,000 have a decimal comma.
    auto value = parse_setting_number(number);
    if (!value) value = parse_cell_number(number, Decimal::comma);
    const auto seconds = unit.empty() ? 1 : seconds_in(unit);
    if (!value || !seconds || std::abs(*value) > 1e12) return {};
    return *value * *seconds;
}

}  // namespace calstation
