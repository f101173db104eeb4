#include "instruments/kinds/accuracy.hpp"

#include <algorithm>
#include <cmath>

#include "instruments/kinds/multimeter.hpp"
#include "station/core/text.hpp"

namespace calstation {

std::vector<Accuracy> read_accuracies(const TomlValue& setting) {
    std::vector<Accuracy> entries;
    for (const auto& table : setting.is_list() ? setting.list() : std::vector{setting}) {
        table.allow({"percent", "percent_of_range", "offset", "k", "range", "mode"});
        const auto size = [&](const char* key) -> std::optional<double> {
            const auto found = table.find(key);
            if (found && found->number() < 0) found->refuse("it cannot be negative");
            return found ? std::optional(found->number()) : std::nullopt;
        };
        const auto& entry = entries.emplace_back(
            Accuracy{size("percent").value_or(0), size("percent_of_range").value_or(0),
                     size("offset").value_or(0), size("k"), size("range"), table.text("mode", "")});
        if (entry.percent + entry.percent_of_range + entry.offset == 0)
            table.refuse("give percent, percent_of_range or offset; no instrument is exact");
        if (entry.percent_of_range > 0 && !entry.range) table.refuse("percent_of_range needs a range");
        if (entry.k && *entry.k < 1) table.refuse("k is a coverage factor, usually 2");
        if (!entry.mode.empty() && std::ranges::count(Multimeter::modes(), entry.mode) == 0) {
            table.refuse(fmt::format("there is no mode '{}'; {}", entry.mode,
                                     suggest(entry.mode, Multimeter::modes())));
        }
    }
    return entries;
}

const Accuracy* find_accuracy(const std::vector<Accuracy>& entries, const std::string& mode, double reach) {
    const Accuracy* best = nullptr;
    for (const auto& entry : entries) {
        const double range = entry.range.value_or(INFINITY);
        if ((!entry.mode.empty() && entry.mode != mode) || range < reach) continue;
        if (best == nullptr || range < best->range.value_or(INFINITY)) best = &entry;
    }
    return best;
}

}  // namespace calstation
