#include "reports/time_chart.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "station/core/text.hpp"
#include "station/core/time_breakdown.hpp"

namespace calstation::report {
namespace {

constexpr std::size_t most_charted_steps = 10;
/// As many as there are colours for.
constexpr std::size_t most_charted_parts = 7;
/// Of the whole. Less is no bar that could be seen.
constexpr double least_charted_share = 0.0005;

/// The unit of the axis.
struct TimeAxisUnit {
    const char* name;
    double seconds;
};

TimeAxisUnit axis_unit_for(double longest) {
    if (longest >= 3 * 3600) return {"h", 3600};
    if (longest >= 5 * 60) return {"min", 60};
    return longest >= 1 ? TimeAxisUnit{"s", 1} : TimeAxisUnit{"ms", 1e-3};
}

/// The longest, and one for all the rest.
std::vector<TimePart> charted_parts(const RunStretch& whole) {
    auto parts = parts_of(whole);
    std::erase_if(parts,
                  [&](const TimePart& part) { return part.seconds < least_charted_share * whole.seconds; });
    if (parts.size() <= most_charted_parts) return parts;
    TimePart rest{fmt::format("{} others", parts.size() - most_charted_parts + 1)};
    for (; parts.size() >= most_charted_parts; parts.pop_back()) rest.seconds += parts.back().seconds;
    parts.push_back(rest);
    return parts;
}

BarChart::Bar time_bar(const RunStretch& stretch, const std::vector<TimePart>& charted, double unit,
                       const SecondsWriter& writer) {
    BarChart::Bar bar{stretch.name, stretch.seconds / unit,
                      fmt::format("{}, {}", writer.time(stretch.seconds), writer.share(stretch.seconds)),
                      std::vector<double>(charted.size())};
    if (stretch.kind == RunStretch::Kind::step && stretch.retries > 0)
        bar.name += fmt::format(" ({})", counted(stretch.retries + 1, "attempt"));
    for (const auto& [name, seconds] : parts_of(stretch)) {
        // What is not charted by name goes to the last part: "others", or else too little to be seen.
        const auto place = std::ranges::find(charted, name, &TimePart::name) - charted.begin();
        bar.parts[std::min(static_cast<std::size_t>(place), charted.size() - 1)] += seconds / unit;
    }
    return bar;
}

}  // namespace

void add_time_chart(Blocks& blocks, const Record& record) {
    if (!record.header.time_account) return;
    const auto breakdown = time_breakdown(record, most_charted_steps);
    const auto& whole = breakdown.whole;
    const auto charted = charted_parts(whole);
    const bool has_only_computed = whole.shares.total() == whole.shares.station;
    if (charted.empty() || breakdown.stretches.empty() || (has_only_computed && whole.seconds < 1)) return;

    const SecondsWriter writer(whole.seconds);
    const auto unit = axis_unit_for(std::ranges::max(breakdown.stretches, {}, &RunStretch::seconds).seconds);
    BarChart chart{fmt::format("{} ({})", breakdown.is_virtual ? "Virtual time" : "Time", unit.name)};
    for (const auto& [name, seconds] : charted)
        chart.part_names.push_back(fmt::format("{}: {}", name, writer.share(seconds)));
    for (const auto& stretch : breakdown.stretches) {
        if (stretch.seconds >= least_charted_share * whole.seconds)
            chart.bars.push_back(time_bar(stretch, charted, unit.seconds, writer));
    }
    const auto caption =
        fmt::format("{} took {}{}. The colours show what it waited for.",
                    breakdown.has_ended ? "The run" : "The run has no end on record; what it finished",
                    writer.time(whole.seconds), breakdown.is_virtual ? " of virtual time" : "");
    blocks.emplace_back(Heading{"Where the time went", 2});
    blocks.emplace_back(Chart{"", std::move(chart), caption});
}

}  // namespace calstation::report
