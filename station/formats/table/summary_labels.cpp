#include "station/formats/table/summary_labels.hpp"

#include <algorithm>
#include <set>

#include "station/core/text.hpp"
#include "station/formats/table/cells.hpp"
#include "station/formats/table/headings.hpp"

namespace calstation {

SummaryLabel summary_label_of(const Row& row) {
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
    const auto first = std::ranges::find_if(row.cells, [](std::string_view cell) { return !cell.empty(); });
    if (first == row.cells.end() || is_digit(first->front()) || first->size() > longest_label)
        return SummaryLabel::none;
    const auto words = words_in_name(lower(parse_heading(*first).name));
    if (words.empty()) return SummaryLabel::none;
    const auto label = join(words, " ");
    if (sure.contains(label) || label == "std dev" || label == "std deviation" || label == "mean value")
        return SummaryLabel::sure;
    const bool has_summary_word = sure.contains(words.front()) || sure.contains(words.back());
    return possible.contains(label) || has_summary_word ? SummaryLabel::possible : SummaryLabel::none;
}

}  // namespace calstation
