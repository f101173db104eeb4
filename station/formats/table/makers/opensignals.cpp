// Two layouts from the makers of BITalino, with their settings in comments.

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "station/core/pattern.hpp"
#include "station/core/text.hpp"
#include "station/formats/table/makers/makers.hpp"
#include "station/formats/table/preamble.hpp"

namespace calstation {
namespace {

/// The member with this name in any letter case; null if there is none.
const nlohmann::ordered_json* member_named(const nlohmann::ordered_json& object, std::string_view name) {
    if (!object.is_object()) return nullptr;
    for (const auto& [key, value] : object.items()) {
        if (is_word(key, name)) return &value;
    }
    return nullptr;
}

/// The JSON in a comment, also after a spreadsheet has put it in quotes.
nlohmann::ordered_json json_in(const Row& row) {
    constexpr std::ptrdiff_t most_brackets = 2000;  // copying nested JSON recurses
    const auto text = row.is_comment ? row.text : row.cell(0);
    const auto open = text.find('{');
    const auto close = text.rfind('}');
    if (open == std::string_view::npos || close == std::string_view::npos || close < open ||
        std::ranges::count(text, '[') + std::ranges::count(text, '{') > most_brackets)
        return {};
    return nlohmann::ordered_json::parse(text.substr(open, close - open + 1), nullptr, false);
}

}  // namespace

/// A line of JSON has the columns and the rate of each device, and the place of its columns among the others.
std::optional<Layout> opensignals_layout(const Head& head) {
    constexpr std::size_t most_titles = 8;
    for (std::size_t row = 0; row < std::min(most_titles, head.rows().size()); ++row) {
        const auto devices = json_in(head.rows()[row]);
        if (!devices.is_object()) continue;
        Layout layout{.has_names = true,
                      .header_line = line_of(head, row),
                      .first_line = line_of(head, first_row_of_numbers(head, row)),
                      .time = {.has_no_column = true}};
        std::multimap<double, const nlohmann::ordered_json*> columns_by_place;
        for (const auto& device : devices) {
            const auto* columns = member_named(device, "column");
            const auto* rate = member_named(device, "sampling rate");
            const auto* place = member_named(device, "position");
            if (columns == nullptr || !columns->is_array() || rate == nullptr || !rate->is_number())
                return {};
            if (*rate > 1e-6 && *rate < 1e9) layout.time.interval = 1 / rate->get<double>();
            columns_by_place.emplace(place != nullptr && place->is_number() ? place->get<double>() : 0,
                                     columns);
        }
        for (const auto& [place, columns] : columns_by_place) {
            for (const auto& name : *columns) {
                if (!name.is_string()) return {};
                if (is_word(name.get<std::string>(), "nSeq"))
                    layout.bookkeeping.insert(layout.columns.size());
                layout.columns.push_back({name.get<std::string>()});
            }
        }
        if (!layout.columns.empty()) return layout;
    }
    return {};
}

/// "# Labels:= ECG EDA" names the columns.
std::optional<Layout> simple_text_layout(const Head& head) {
    static const Pattern labels(R"(# *labels *:=\s*(.*?)[,;\s]*)", Pattern::Case::ignored);
    constexpr std::size_t longest_line = 200;
    const auto first = first_row_of_numbers(head, 0);
    if (first == head.rows().size() || first == 0 || !head.rows()[first - 1].is_comment) return {};
    for (std::size_t row = 0; row < first; ++row) {
        const auto text = head.rows()[row].text;
        const auto parts = text.size() < longest_line ? labels.match(std::string(text)) : std::nullopt;
        if (!parts) continue;
        Row names{.text = (*parts)[1]};
        std::string room;
        cut_row(names, blanks, room);
        Layout layout{.has_names = true,
                      .header_line = line_of(head, row),
                      .first_line = line_of(head, first),
                      .time = time_in_preamble(head, line_of(head, first)),
                      .keeps_letter_case = true};
        if (names.width() + 1 == head.rows()[first].width()) layout.columns.push_back({"time"});
        for (const auto name : names.cells) layout.columns.push_back({std::string(name)});
        if (layout.columns.size() == head.rows()[first].width()) return layout;
    }
    return {};
}

}  // namespace calstation
