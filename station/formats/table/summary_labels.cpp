#include "station/formats/table/summary_labels.hpp"

#include <algorithm>
#include <cctype>
#include <set>

#include "station/core/text.hpp"
#include "station/formats/table/cells.hpp"
#include "station/formats/table/headings.hpp"

namespace calstation {

SummaryLabel summary_label_of(std::string_view cell) {
    static const std::set<std::string> sure = {"mean",
                                               "average",
                                               "averages",
                                               "avg",
                                               "median",
                                               "stdev",
                                               "stddev",
                                               "std",
                                               "standard deviation",
                                               "variance",
                                               "minimum",
                                               "maximum",
                                               "subtotal",
                                               "cpk",
                                               "ppk",
                                               "statistics",
                                               "summary",
                                               "mittelwert",
                                               "stabw",
                                               "standardabweichung",
                                               "moyenne",
                                               "summe",
                                               "promedio",
                                               "st dev",
                                               "xbar",
                                               "x bar",
                                               "grand"};
    static const std::set<std::string> possible = {
        "min",     "max",    "range", "n",      "count", "sum", "total", "totals", "sd",
        "s",       "sigma",  "var",   "cv",     "rsd",   "rms", "cp",    "pp",     "r",
        "samples", "points", "media", "anzahl", "usl",   "lsl", "ucl",   "lcl",    "se",
        "sem",     "spread", "mode",  "span",   "peak",  "pk",  "ave",   "dev",    "deviation"};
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
