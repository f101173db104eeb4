#include "station/standards/corrections.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "station/core/unit_table.hpp"

namespace calstation {
namespace {

using CorrectionPoints = std::vector<CorrectionPoint>;

/// Makers name one range 3.3 V or 3.299999 V.
bool is_same_setting(double first, double second) {
    return std::abs(first - second) <= 0.01 * std::abs(first);
}

/// `factor` takes the unit of the use to that of the table.
bool is_table_for(const CorrectionTable& table, const StandardUse& use, double factor) {
    // Lines with no mode are for what the instrument plainly reads, and say nothing of AC.
    const bool takes_any = !use.needs_own_mode && (!use.mode.starts_with("ac_") || table.frequency);
    if (table.channel != use.channel || !(table.mode.empty() ? takes_any : table.mode == use.mode))
        return false;
    if (table.frequency && !(use.frequency && is_same_setting(*table.frequency, *use.frequency)))
        return false;
    return !table.range || !use.range || is_same_setting(*table.range, *use.range * factor);
}

/// A reading never lands exactly on the first or the last line.
double reach_beyond(const CorrectionPoint& end, const CorrectionPoints& points) {
    if (points.size() == 1) return std::max(0.002 * std::abs(end.at), 20 * end.standard_uncertainty);
    const auto& neighbour = &end == &points.front() ? points[1] : points[points.size() - 2];
    return 0.02 * std::abs(end.at - neighbour.at);
}

/// The second divided difference of the corrections, over three lines from `first`.
double bend_of(const CorrectionPoints& points, std::size_t first) {
    const auto slope = [&](std::size_t i) {
        return (points[i + 1].correction - points[i].correction) / (points[i + 1].at - points[i].at);
    };
    return std::abs(slope(first + 1) - slope(first)) / (points[first + 2].at - points[first].at);
}

/// In the table's unit.
std::optional<Correction> interpolate(const CorrectionTable& table, double value) {
    const auto& points = table.points;
    Correction found{.table = &table, .drift = table.drift};
    found.is_listed = std::ranges::any_of(points, [&](const CorrectionPoint& each) {
        return std::abs(each.at - value) <= 1e-9 * std::abs(value);
    });
    if (value <= points.front().at || value >= points.back().at) {
        const auto& end = value <= points.front().at ? points.front() : points.back();
        if (std::abs(value - end.at) > reach_beyond(end, points)) return {};
        found.value = end.correction;
        found.standard_uncertainty = end.standard_uncertainty;
        return found;
    }
    const auto next = static_cast<std::size_t>(
        std::ranges::upper_bound(points, value, {}, &CorrectionPoint::at) - points.begin());
    const auto& below = points[next - 1];
    const auto& above = points[next];
    const double share = (value - below.at) / (above.at - below.at);
    found.value = std::lerp(below.correction, above.correction, share);
    // Both were measured against the same references, so their errors do not average out.
    found.standard_uncertainty = std::lerp(below.standard_uncertainty, above.standard_uncertainty, share);
    const double bend = std::max(next >= 2 ? bend_of(points, next - 2) : 0,
                                 next + 1 < points.size() ? bend_of(points, next - 1) : 0);
    found.interpolation_limit = found.is_listed ? 0 : bend * (value - below.at) * (above.at - value);
    return found;
}

/// The one that says more of where it holds; else that of the lower range.
bool is_closer_table(const CorrectionTable& first, const CorrectionTable& second) {
    const auto rank = [](const CorrectionTable& table) {
        return std::tuple(table.mode.empty(), !table.frequency, table.range.value_or(INFINITY));
    };
    return rank(first) < rank(second);
}

}  // namespace

std::optional<Correction> find_correction(const StandardCertificate& certificate, const StandardUse& use) {
    std::optional<Correction> best;
    for (const auto& table : certificate.tables) {
        const auto to_table = find_conversion(use.unit, table.unit);
        if (!to_table || !is_table_for(table, use, to_table->factor)) continue;
        if (best && !is_closer_table(table, *best->table)) continue;
        const double value = (*to_table)(use.value);
        auto found = interpolate(table, value);
        if (!found) continue;
        // On another scale of temperature, a percentage of the value is not the same.
        if (auto& drift = found->drift; drift && to_table->offset != 0)
            drift = {0, drift->offset + drift->percent / 100 * std::abs(value)};
        if (found->drift) found->drift->offset /= to_table->factor;
        found->value /= to_table->factor;
        found->standard_uncertainty /= to_table->factor;
        found->interpolation_limit /= to_table->factor;
        best = found;
    }
    return best;
}

}  // namespace calstation
