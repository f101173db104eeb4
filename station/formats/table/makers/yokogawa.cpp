#include <algorithm>

#include "station/formats/table/makers/makers.hpp"

namespace calstation {

/// A recorder's text file: rows labelled "Ch", "Tag", "Unit" and "Kind" above "Sampling Data". A value beyond
/// the range is written as nines.
std::optional<Layout> yokogawa_layout(const Head& head) {
    const auto data = head.find_key("Sampling Data");
    const auto numbers = head.find_key("Ch");
    if (!data || !numbers || !head.find_key("Unit")) return {};
    const auto channels = values_after(head, "Ch");
    const auto cell = [&](const char* key, std::size_t channel) {
        const auto values = values_after(head, key, *numbers);
        return channel < values.size() ? values[channel] : "";
    };
    Layout layout{.columns = {{"Time"}},
                  .has_names = true,
                  .header_line = line_of(head, *numbers),
                  .first_line = line_of(head, *data + 1),
                  .time = {.column = 0}};
    for (std::size_t channel = 0; channel < channels.size(); ++channel) {
        auto name = cell("Tag", channel).empty() ? channels[channel] : cell("Tag", channel);
        if (const auto kind = cell("Kind", channel); is_word(kind, "Min") || is_word(kind, "Max"))
            name += " " + kind;
        if (is_word(channels[channel], "Message")) layout.bookkeeping.insert(layout.columns.size());
        layout.columns.push_back({name, cell("Unit", channel)});
    }
    layout.arrange = [](Row& row) {
        std::ranges::replace(row.cells, "999999999", "+OVER");
        std::ranges::replace(row.cells, "-999999999", "-OVER");
        return true;
    };
    return layout;
}

}  // namespace calstation
