#include "instruments/kinds/accuracy.hpp"

#include <algorithm>
#include <cmath>

#include "instruments/kinds/multimeter.hpp"
#include "station/core/text.hpp"

namespace calstation {

namespace {

std::optional<double> read_size(const TomlValue& table, const char* key) {
    const auto found = table.find(key);
    if (found && found->number() < 0) found->refuse("it cannot be negative");
    return found ? std::optional(found->number()) : std::nullopt;
}

ErrorLimit read_error_limit(const TomlValue& table, bool has_range) {
    const ErrorLimit limit{read_size(table, "percent").value_or(0),
                           read_size(table, "percent_of_range").value_or(0),
                           read_size(table, "offset").value_or(0), read_size(table, "counts").value_or(0)};
    if (limit.percent + limit.percent_of_range + limit.offset + limit.counts == 0)
        table.refuse("give percent, percent_of_range, offset or counts; no instrument is exact");
    if (limit.percent_of_range > 0 && !has_range) table.refuse("percent_of_range needs a range");
    return limit;
}

std::optional<ErrorLimit> read_further_limit(const TomlValue& accuracy, const char* key) {
    const auto table = accuracy.find(key);
    if (!table) return {};
    if (!table->is_table()) table->refuse("a table such as { percent = 0.01 } is needed here");
    table->allow({"percent", "percent_of_range", "offset"});
    return read_error_limit(*table, accuracy.find("range").has_value());
}

/// `resolution` is the gauge's own, if the fixture gives one.
Accuracy read_accuracy(const TomlValue& table, std::optional<double> resolution) {
    table.allow({"percent", "percent_of_range", "offset", "k", "range", "mode", "linearity", "transfer",
                 "ambient", "per_kelvin", "counts", "resolution", "frequency"});
    const auto range = read_size(table, "range");
    Accuracy entry{read_error_limit(table, range.has_value()), read_size(table, "k"), range,
                   table.text("mode", "")};
    if (entry.k && *entry.k < 1) table.refuse("k is a coverage factor, usually 2");
    if (!entry.mode.empty() && std::ranges::count(Multimeter::modes(), entry.mode) == 0)
        table.refuse(
            fmt::format("there is no mode '{}'; {}", entry.mode, suggest(entry.mode, Multimeter::modes())));

    entry.resolution = table.find("resolution") ? read_size(table, "resolution") : resolution;
    if (entry.limit.counts > 0 && !(entry.resolution > 0.0)) table.refuse("counts need a resolution");
    if (const auto band = table.find("frequency")) {
        const auto ends = band->numbers();
        if (ends.size() != 2 || ends[0] > ends[1]) band->refuse("[lowest, highest] in Hz is needed here");
        entry.frequencies = {ends[0], ends[1]};
    }

    if (table.find("linearity") && table.find("transfer"))
        table.refuse("give linearity or transfer, not both");
    entry.linearity = read_further_limit(table, table.find("transfer") ? "transfer" : "linearity");
    entry.per_kelvin = read_further_limit(table, "per_kelvin");
    if (const auto ambient = table.find("ambient")) {
        const auto ends = ambient->numbers();
        if (ends.size() != 2 || ends[0] > ends[1]) ambient->refuse("[lowest, highest] in °C is needed here");
        entry.ambient = {ends[0], ends[1]};
    }
    if (entry.per_kelvin && !entry.ambient)
        table.refuse("per_kelvin needs ambient, the temperatures beyond which it counts");
    return entry;
}

}  // namespace

std::vector<Accuracy> read_accuracies(const TomlValue& setting, std::optional<double> resolution) {
    std::vector<Accuracy> entries;
    for (const auto& table : setting.is_list() ? setting.list() : std::vector{setting})
        entries.push_back(read_accuracy(table, resolution));
    return entries;
}

double constant_part(const Accuracy& accuracy, const ErrorLimit& limit) {
    return limit.percent_of_range / 100 * accuracy.range.value_or(0) + limit.offset +
           limit.counts * accuracy.resolution.value_or(0);
}

const Accuracy* find_accuracy(const std::vector<Accuracy>& entries, const std::string& mode, double reach,
                              std::optional<double> frequency) {
    const Accuracy* best = nullptr;
    for (const auto& entry : entries) {
        const double range = entry.range.value_or(INFINITY);
        if ((!entry.mode.empty() && entry.mode != mode) || range < reach) continue;
        const auto& band = entry.frequencies;
        if (band && !(frequency >= (*band)[0] && frequency <= (*band)[1])) continue;
        if (best == nullptr || range < best->range.value_or(INFINITY)) best = &entry;
    }
    return best;
}

}  // namespace calstation
