#include "station/formats/table/summary_labels.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

#include "station/core/text.hpp"
#include "station/formats/table/cells.hpp"
#include "station/formats/table/headings.hpp"
#include "station/signal/statistics.hpp"

namespace calstation {

SummaryLabel summary_label_of(std::string_view cell) {
    static const std::set<std::string> sure = {"mean",       "average",    "averages",
                                               "avg",        "median",     "stdev",
                                               "stddev",     "std",        "standard deviation",
                                               "variance",   "subtotal",   "cpk",
                                               "ppk",        "statistics", "summary",
                                               "mittelwert", "stabw",      "standardabweichung",
                                               "moyenne",    "summe",      "promedio",
                                               "st dev",     "xbar",       "x bar",
                                               "grand"};
    static const std::set<std::string> possible = {
        "min",   "max",    "range", "n",   "count", "sum",       "total",   "totals", "sd",      "s",
        "sigma", "var",    "cv",    "rsd", "rms",   "cp",        "pp",      "r",      "samples", "points",
        "media", "anzahl", "usl",   "lsl", "ucl",   "lcl",       "se",      "sem",    "spread",  "mode",
        "span",  "peak",   "pk",    "ave", "dev",   "deviation", "minimum", "maximum"};
    constexpr std::size_t longest_label = 40;
    if (cell.empty() || is_digit(cell[0]) || cell.size() > longest_label) return SummaryLabel::none;
    const auto words = words_in_name(lower(cell.substr(0, cell.find_first_of("(["))));
    if (words.empty()) return SummaryLabel::none;
    const auto label = join(words, " ");
    if (sure.contains(label) || label == "std dev" || label == "std deviation" || label == "mean value")
        return SummaryLabel::sure;
    const bool has_summary_word = sure.contains(words.front()) || sure.contains(words.back());
    return possible.contains(label) || has_summary_word ? SummaryLabel::possible : SummaryLabel::none;
}

bool is_figure_of(const std::vector<double>& values, double figure, std::string_view label) {
    if (values.size() < 2) return false;
    const auto name = lower(label);
    const auto [least, most] = std::ranges::minmax(values);
    if (name.starts_with("min")) return figure == least;
    if (name.starts_with("max")) return figure == most;
    // Others are worked out, and shown with few digits.
    const auto is_near = [&](double value) { return std::abs(figure - value) <= 0.05 * std::abs(value); };
    const auto count = static_cast<double>(values.size());
    if (name == "n" || name == "count" || name == "samples" || name == "points" || name == "anzahl")
        return figure == count;
    if (name.starts_with("sum") || name.starts_with("total")) return is_near(count * mean(values));
    if (name == "range" || name == "r" || name == "spread") return is_near(most - least);
    const bool is_deviation = name.starts_with("sd") || name.starts_with("std") || name == "s" ||
                              name == "sigma" || name.find("dev") != std::string::npos;
    if (is_deviation) return figure >= 0 && figure <= most - least;
    return (name.find("mean") != std::string::npos || name.find("av") != std::string::npos) &&
           is_near(mean(values));
}

std::size_t place_of_summary_label(const Row& row) {
    // Only the first text counts: a later one is a remark, or a unit.
    const auto first = std::ranges::find_if(row.cells, [](std::string_view cell) {
        return !cell.empty() && std::isalpha(static_cast<unsigned char>(cell[0])) != 0 &&
               !means_no_value(cell);
    });
    const bool is_label = first != row.cells.end() && summary_label_of(*first) != SummaryLabel::none;
    return is_label ? static_cast<std::size_t>(first - row.cells.begin()) : row.cells.size();
}

}  // namespace calstation
